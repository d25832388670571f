//! The statuses that an endpoint documents, where no error type accounts for them.

use view_error::contract::{Endpoint, Origin, Response, entries, follow};

use super::status;
use crate::diff::comparison::Comparison;
use crate::diff::endpoints::{EndpointPair, errors, response_for};
use crate::diff::side::Side;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const ADDED: Rule = Rule {
    id: "status-added",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "An endpoint that documented its error statuses has a new one, which its clients \
                  do not expect.",
};

pub(crate) const REMOVED: Rule = Rule {
    id: "status-removed",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "An endpoint no longer documents an error status. That failure now has another, \
                  or went undocumented.",
};

pub(crate) const DOCUMENTED: Rule = Rule {
    id: "status-documented",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An endpoint documents its error statuses for the first time, or named errors \
                  replace a status that had no body.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let pairs = comparison.endpoints.iter();
    pairs.flat_map(|pair| compare(comparison, pair)).collect()
}

fn compare<'a>(comparison: &Comparison<'a>, pair: &EndpointPair<'a>) -> Vec<Finding> {
    let only_in = |one: &'a Endpoint<'a>, other: &'a Endpoint<'a>| {
        Vec::from_iter(errors(one).filter(|response| response_for(other, response.key).is_none()))
    };
    let (mut gone, mut added) = (only_in(pair.old, pair.new), only_in(pair.new, pair.old));
    if gone.is_empty() && added.is_empty() {
        return Vec::new();
    }
    let name = pair.new.name();
    let finding = |rule: &'static Rule, what: String| rule.on_response(&name, None, &what);
    // A range or a default that gives way to statuses within it is only narrowed.
    gone.retain(|old| {
        !errors(pair.new)
            .any(|new| old.key.includes(new.key) && !errors(pair.old).any(|r| r.key == new.key))
    });
    // An open-ended payload has no case whose move would be reported.
    let is_bare =
        |response: &&&Response<'_>| response.cases.is_empty() && response.key.exact().is_some();
    if let (Some(old), Some(new)) = (gone.iter().find(is_bare), added.iter().find(is_bare))
        && old.open
        && new.open
    {
        let what = format!("answered {}, and now answers {}", old.key, new.key);
        return vec![finding(&status::CHANGED, what)];
    }
    gone.retain(|response| !is_typed(&comparison.old, response));
    added.retain(|response| !is_typed(&comparison.new, response));
    if !gone.is_empty() && !added.is_empty() {
        let keys = |list: &[&Response<'_>]| {
            Vec::from_iter(list.iter().map(|r| r.key.to_string())).join(", ")
        };
        let what = format!("answered {}, and now answers {}", keys(&gone), keys(&added));
        return vec![finding(&status::CHANGED, what)];
    }
    let has_migrated = errors(pair.new).any(|response| is_typed(&comparison.new, response))
        && !errors(pair.old).any(|response| is_typed(&comparison.old, response));
    let gone = gone.iter().map(|response| {
        let document = comparison.old.contract.document;
        let mut bodies = entries(document, &follow(document, response.node)["content"]);
        let rule = if has_migrated && bodies.next().is_none() {
            &DOCUMENTED
        } else {
            &REMOVED
        };
        finding(rule, format!("no longer documents {}", response.key))
    });
    let rule = if pair.old.is_complete == Some(true) || errors(pair.old).next().is_some() {
        &ADDED
    } else {
        &DOCUMENTED
    };
    let added = added
        .iter()
        .map(|response| finding(rule, format!("now documents {}", response.key)));
    gone.chain(added).collect()
}

/// The rules on cases say what becomes of such a response.
fn is_typed(side: &Side<'_>, response: &Response<'_>) -> bool {
    let mut cases = response.cases.iter();
    response.open || cases.any(|case| side.contract.declarations[*case].origin != Origin::Guessed)
}
