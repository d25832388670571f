//! The status of an error type.

use view_error::contract::Origin;

use crate::diff::comparison::Comparison;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const CHANGED: Rule = Rule {
    id: "status-changed",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "An error has another status. Clients branch, retry and sign out on \
                  statuses.",
};

pub(crate) const NOW_COMPUTED: Rule = Rule {
    id: "status-now-computed",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An error has one status in the old shared error list, and several in its new \
                  schema. That is harmless if it always computed its status, and a change \
                  otherwise.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let changes = comparison.pairs.iter().filter_map(|(old, new)| {
        let (error_type, was, is) = (old.error_type, &old.statuses, &new.statuses);
        let rule = match old.agrees_on_status(new) {
            // A body that many responses share has all their statuses, which says nothing of a case.
            _ if old.origin == Origin::Guessed || new.origin == Origin::Guessed => return None,
            _ if was == is || was.0.is_empty() => return None,
            true if !is.0.is_empty() => &NOW_COMPUTED,
            _ => &CHANGED,
        };
        Some(rule.on(
            error_type,
            format!("the status of `{error_type}` was {was}, and is now {is}"),
        ))
    });
    changes.collect()
}
