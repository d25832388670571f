//! The errors that each endpoint lists.

use std::collections::{BTreeMap, BTreeSet};

use view_error::contract::{Endpoint, Origin, StatusKey};

use super::status;
use crate::diff::comparison::Comparison;
use crate::diff::endpoints::{EndpointPair, errors, response_for};
use crate::diff::lost_types::Loss;
use crate::diff::side::Side;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const ADDED: Rule = Rule {
    id: "case-added",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "An endpoint that listed its errors now has a new one. A client that handles each \
                  listed error does not handle this one.",
};

pub(crate) const OPENED: Rule = Rule {
    id: "endpoint-opened",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "An endpoint used to list all its errors, and its list is no longer complete.",
};

pub(crate) const LISTED: Rule = Rule {
    id: "case-listed",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An endpoint whose list of errors was not complete now names this error, as \
                  happens when it is migrated.",
};

pub(crate) const REMOVED: Rule = Rule {
    id: "case-removed",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An endpoint no longer lists an error, which the document still declares \
                  elsewhere.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let mut found = Vec::new();
    for pair in &comparison.endpoints {
        // A migration lists exact cases beside a body's own names, which it leaves as they are.
        let changes = [false, true].map(|guessed| compare(comparison, pair, guessed));
        found.extend(
            (changes.into_iter().flatten()).map(|finding| finding.on_listing(pair.new.name())),
        );
    }
    found
}

/// Each error type that an endpoint lists, with the keys that it sits under.
fn cases<'a>(
    side: &Side<'a>,
    endpoint: &'a Endpoint<'a>,
    guessed: bool,
) -> BTreeMap<&'a str, BTreeSet<StatusKey>> {
    let mut cases: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for response in errors(endpoint) {
        let listed = response
            .cases
            .iter()
            .map(|case| &side.contract.declarations[*case]);
        for case in listed.filter(|case| (case.origin == Origin::Guessed) == guessed) {
            cases
                .entry(case.error_type)
                .or_default()
                .insert(response.key);
        }
    }
    cases
}

/// The first of `keys` that shares no status with any of `others`.
fn apart(keys: &BTreeSet<StatusKey>, others: &BTreeSet<StatusKey>) -> Option<StatusKey> {
    let is_apart = |key: &StatusKey| {
        !others
            .iter()
            .any(|other| other.includes(*key) || key.includes(*other))
    };
    keys.iter().copied().find(is_apart)
}

fn compare<'a>(
    comparison: &Comparison<'a>,
    pair: &EndpointPair<'a>,
    guessed: bool,
) -> Vec<Finding> {
    let EndpointPair { old, new } = *pair;
    let (was, mut is) = (
        cases(&comparison.old, old, guessed),
        cases(&comparison.new, new, guessed),
    );
    let is_open = |endpoint: &Endpoint<'_>| {
        endpoint
            .responses
            .iter()
            .any(|r| r.open && r.key.is_error())
    };
    let seemed_closed = !was.is_empty() && (guessed || !is_open(old));
    let was_closed = seemed_closed || old.is_complete == Some(true);
    let has_opened = match new.is_complete {
        Some(is_complete) => !is_complete,
        None => old.is_complete.is_some() || is.is_empty() || is_open(new),
    };
    let mut found = Vec::new();
    if !guessed && old.is_complete.unwrap_or(seemed_closed) && has_opened {
        found.push(OPENED.general(format!("{} no longer lists all its errors", new.name())));
    }
    for (error_type, before) in was {
        let declared = |side: &Side<'_>| side.types[error_type][0].statuses.clone();
        match (comparison.lost_types.get(error_type), is.remove(error_type)) {
            // A rename is reported once, and not again on each endpoint.
            (Some(Loss::Renamed(successor)), _) => drop(is.remove(successor)),
            (Some(_), _) => {}
            (None, None) => found.push(REMOVED.on(
                error_type,
                format!("{} no longer lists `{error_type}`", new.name()),
            )),
            // So is a status that changes in the schema.
            (None, Some(after)) => {
                let Some(to) = apart(&after, &before) else {
                    continue;
                };
                let from = apart(&before, &after).filter(|from| match guessed {
                    // A status that is gone altogether is reported once, and not for each name.
                    true => response_for(new, *from).is_some(),
                    false => {
                        let (was, is) = (declared(&comparison.old), declared(&comparison.new));
                        was == is || was.0.is_empty()
                    }
                });
                if let Some(from) = from {
                    let message = format!(
                        "`{error_type}` moved from the {from} to the {to} of {}",
                        new.name()
                    );
                    found.push(status::CHANGED.on(error_type, message));
                } else if guessed && response_for(old, to).is_some() {
                    let message = format!("{} can now return `{error_type}` as a {to}", new.name());
                    found.push(ADDED.on(error_type, message));
                }
            }
        }
    }
    let (rule, verb) = if was_closed {
        (&ADDED, "can now return")
    } else {
        (&LISTED, "now lists")
    };
    found.extend(
        is.keys()
            .map(|case| rule.on(case, format!("{} {verb} `{case}`", new.name()))),
    );
    found
}
