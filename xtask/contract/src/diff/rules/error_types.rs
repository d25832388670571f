//! Error types that come and go.

use std::collections::BTreeSet;

use view_error::contract::Origin;

use crate::diff::comparison::Comparison;
use crate::diff::lost_types::Loss;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const REMOVED: Rule = Rule {
    id: "type-removed",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "An error type is gone. Clients that match on it, or translate it, will no longer \
                  receive it.",
};

pub(crate) const RENAMED: Rule = Rule {
    id: "type-renamed",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "An error type is gone, and a new one seems to take its place: it has the same \
                  schema name, the same last segment, or the same status and context.",
};

pub(crate) const ADDED: Rule = Rule {
    id: "type-added",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An error type is new, or is declared for the first time. It needs \
                  translations.",
};

pub(crate) const FORWARD_DROPPED: Rule = Rule {
    id: "forward-dropped",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An entry with no context left the shared error list as its enum was migrated. \
                  That is harmless if it was a `forward` variant, and a removed error otherwise.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let (mut found, mut successors) = (Vec::new(), BTreeSet::new());
    for (old, loss) in &comparison.lost_types {
        found.push(match loss {
            Loss::Renamed(new) => {
                successors.insert(new);
                let advice = match comparison.new.types[new][0].origin {
                    Origin::Guessed => "",
                    _ => "; keep the old one with `error_type` or `base_id`",
                };
                RENAMED.on(old, format!("`{old}` is now `{new}`{advice}"))
            }
            Loss::Forward => FORWARD_DROPPED.on(
                old,
                format!(
                    "`{old}` is no longer declared; no client notices if it was a `forward` variant"
                ),
            ),
            Loss::Removed => REMOVED.on(old, format!("`{old}` is no longer declared")),
        });
    }
    let is_new =
        |name: &&&str| !comparison.old.types.contains_key(**name) && !successors.contains(name);
    let added = comparison.new.types.keys().filter(is_new);
    found.extend(added.map(|new| ADDED.on(new, format!("`{new}` is newly declared"))));
    found
}
