//! The context of an error type, at any depth.

use view_error::contract::{Change, ChangeKind};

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
    let mut found = Vec::new();
    for (old, new) in &comparison.pairs {
        let error_type = old.error_type;
        for Change { path, kind } in old.context_changes(new) {
            let (rule, what) = match kind {
                ChangeKind::Added => (&ADDED, "is new".to_owned()),
                ChangeKind::Dropped => (&DROPPED, "is gone".to_owned()),
                ChangeKind::MadeOptional => (&MADE_OPTIONAL, "is now optional".to_owned()),
                ChangeKind::Retyped { from, to } => {
                    (&RETYPED, format!("was {from}, and is now {to}"))
                }
            };
            found.push(rule.on(
                error_type,
                format!("`{path}` in the context of `{error_type}` {what}"),
            ));
        }
    }
    found
}
