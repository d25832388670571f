//! The errors that each endpoint lists.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use view_error::contract::Endpoint;

use super::status;
use crate::diff::comparison::Comparison;
use crate::diff::lost_types::Loss;
use crate::diff::side::Side;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const ADDED: Rule = Rule {
    id: "case-added",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "An endpoint that listed all its errors has a new one. An exhaustive client \
                  does not handle it.",
};

pub(crate) const OPENED: Rule = Rule {
    id: "endpoint-opened",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "An endpoint that listed all its errors now allows any, or lists none.",
};

pub(crate) const LISTED: Rule = Rule {
    id: "case-listed",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An endpoint that could return any error now names this one, as it does when it \
                  migrates.",
};

pub(crate) const REMOVED: Rule = Rule {
    id: "case-removed",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An endpoint no longer lists an error that is still declared.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let endpoints = &comparison.new.contract.endpoints;
    let by_path: HashMap<_, _> = endpoints.iter().map(|e| ((e.method, e.path), e)).collect();
    let mut by_route = None;
    let mut found = Vec::new();
    for old in &comparison.old.contract.endpoints {
        let new = by_path.get(&(old.method, old.path)).or_else(|| {
            let index = || {
                endpoints
                    .iter()
                    .map(|e| (route(e), e))
                    .collect::<HashMap<_, _>>()
            };
            by_route.get_or_insert_with(index).get(&route(old))
        });
        if let Some(new) = new {
            let changes = compare(comparison, old, new).into_iter();
            found.extend(changes.map(|finding| finding.on_endpoint(new.name())));
        }
    }
    found
}

/// Clients do not see the names of path parameters.
fn route<'a>(endpoint: &Endpoint<'a>) -> (&'a str, Vec<&'a str>) {
    (
        endpoint.method,
        endpoint.path.split(['{', '}']).step_by(2).collect(),
    )
}

/// Each error type that an endpoint lists, with the exact statuses that it sits under.
fn cases<'a>(side: &Side<'a>, endpoint: &Endpoint<'_>) -> BTreeMap<&'a str, BTreeSet<u16>> {
    let mut cases: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for response in endpoint.responses.iter().filter(|r| r.key.is_error()) {
        for case in &response.cases {
            let error_type = side.contract.declarations[*case].error_type;
            cases
                .entry(error_type)
                .or_default()
                .extend(response.key.exact());
        }
    }
    cases
}

fn compare(comparison: &Comparison<'_>, old: &Endpoint<'_>, new: &Endpoint<'_>) -> Vec<Finding> {
    let (was, mut is) = (cases(&comparison.old, old), cases(&comparison.new, new));
    let is_open = |endpoint: &Endpoint<'_>| {
        endpoint
            .responses
            .iter()
            .any(|r| r.open && r.key.is_error())
    };
    let was_closed = !was.is_empty() && !is_open(old);
    let mut found = Vec::new();
    if was_closed && (is.is_empty() || is_open(new)) {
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
                if let (Some(from), Some(to)) = (
                    before.difference(&after).next(),
                    after.difference(&before).next(),
                ) && declared(&comparison.old) == declared(&comparison.new)
                {
                    let message = format!(
                        "`{error_type}` moved from the {from} to the {to} of {}",
                        new.name()
                    );
                    found.push(status::CHANGED.on(error_type, message));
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
