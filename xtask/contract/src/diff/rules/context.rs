//! The context of an error type, at any depth.

use view_error::contract::{Change, ChangeKind, Comparer, Detail};

use super::body;
use crate::diff::comparison::Comparison;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const DROPPED: Rule = Rule {
    id: "context-key-dropped",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "A context key is gone. Code that reads it gets nothing, and translations show \
                  the bare placeholder.",
};

pub(crate) const RETYPED: Rule = Rule {
    id: "context-key-retyped",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "A context key can hold a JSON type that it could not before, `null` included.",
};

pub(crate) const MADE_OPTIONAL: Rule = Rule {
    id: "context-key-optional",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "A context key that was always there can now be absent.",
};

pub(crate) const ADDED: Rule = Rule {
    id: "context-key-added",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "A context has a new key, which clients may ignore.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let (mut found, mut comparer) = (Vec::new(), Comparer::new(Detail::Everything));
    for (old, new) in &comparison.pairs {
        let error_type = old.error_type;
        let changes = match old.is_legacy() == new.is_legacy() {
            true => comparer.context_changes(&old.context, &new.context),
            false => old.context_changes(new),
        };
        for Change { path, kind } in changes {
            let rule = match &kind {
                ChangeKind::Added => &ADDED,
                ChangeKind::Dropped => &DROPPED,
                ChangeKind::MadeOptional => &MADE_OPTIONAL,
                ChangeKind::Retyped { .. } => &RETYPED,
                // Data, unlike a code, may well take fewer values.
                ChangeKind::Values { new, .. } if new.is_empty() => continue,
                other => body::rule_for(other),
            };
            // The context as a whole is a key of the body.
            if path.is_empty() && !old.keys.is_empty() {
                continue;
            }
            let what = body::wording(&kind);
            found.push(rule.on(
                error_type,
                format!("`{path}` in the context of `{error_type}` {what}"),
            ));
        }
    }
    found
}
