//! What can change in a body, and the bodies of the error types that have a schema to themselves.

use view_error::contract::{Change, ChangeKind, Comparer, Declaration, Detail};

use crate::diff::comparison::Comparison;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const DROPPED: Rule = Rule {
    id: "body-key-dropped",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "A key of an error's body is gone. Code that reads it gets nothing.",
};

pub(crate) const RETYPED: Rule = Rule {
    id: "body-retyped",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "An error's body, or a key in it, can hold a JSON type that it could not before, \
                  or any value where it had a list of them.",
};

pub(crate) const MADE_OPTIONAL: Rule = Rule {
    id: "body-key-optional",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "A key that was always in an error's body can now be absent.",
};

pub(crate) const ADDED: Rule = Rule {
    id: "body-key-added",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An error's body has a new key, which clients may ignore.",
};

pub(crate) const VALUE_CHANGED: Rule = Rule {
    id: "value-changed",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "A listed value, such as a numeric code, is replaced by another. Clients that \
                  match on the old value will no longer receive it.",
};

pub(crate) const VALUES_DIFFER: Rule = Rule {
    id: "values-differ",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "A list of possible values has gained or lost one. A client that handles each \
                  listed value does not handle a new one.",
};

pub(crate) const LOOSENED: Rule = Rule {
    id: "limit-loosened",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "A bound, a `pattern` or a `format` is gone or has changed, so a value can be \
                  what it could not before. Only a client that checks its input notices.",
};

pub(crate) const NOT_UNDERSTOOD: Rule = Rule {
    id: "change-not-understood",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "The documents differ in a part that `diff` does not interpret, such as `not` or \
                  `if`. Compare that part yourself.",
};

pub(super) fn rule_for(kind: &ChangeKind) -> &'static Rule {
    match kind {
        ChangeKind::Added => &ADDED,
        ChangeKind::Dropped => &DROPPED,
        ChangeKind::MadeOptional => &MADE_OPTIONAL,
        ChangeKind::Retyped { .. } => &RETYPED,
        ChangeKind::Values { gone, new } if gone.is_empty() || new.is_empty() => &VALUES_DIFFER,
        ChangeKind::Values { .. } => &VALUE_CHANGED,
        ChangeKind::Loosened(_) => &LOOSENED,
        ChangeKind::Unread(_) => &NOT_UNDERSTOOD,
    }
}

/// It follows the name of what changed.
pub(super) fn wording(kind: &ChangeKind) -> String {
    let list = |values: &[String]| format!("`{}`", values.join("`, `"));
    match kind {
        ChangeKind::Added => "is new".to_owned(),
        ChangeKind::Dropped => "is gone".to_owned(),
        ChangeKind::MadeOptional => "is now optional".to_owned(),
        ChangeKind::Retyped { from, to } => format!("was {from}, and is now {to}"),
        ChangeKind::Values { gone, new } => match (&gone[..], &new[..]) {
            ([], _) => format!("can now be {}", list(new)),
            (_, []) => format!("can no longer be {}", list(gone)),
            _ => format!("can be {} in place of {}", list(new), list(gone)),
        },
        ChangeKind::Loosened(keyword) => format!("is no longer held to its `{keyword}`"),
        ChangeKind::Unread(what) if what.contains(' ') => format!("differs in {what}"),
        ChangeKind::Unread(keyword) => format!("differs in `{keyword}`"),
    }
}

/// Such as "a body whose `code` is gone".
pub(super) fn describe(change: &Change) -> String {
    match change.path.as_str() {
        "" => format!("a body that {}", wording(&change.kind)),
        path => format!("a body whose `{path}` {}", wording(&change.kind)),
    }
}

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let (mut found, mut comparer) = (Vec::new(), Comparer::new(Detail::Everything));
    for (old, new) in &comparison.pairs {
        let (Some(was), Some(is)) = (&old.body, &new.body) else {
            continue;
        };
        // A heap's entry beside an exact schema takes nothing from it.
        if new.is_legacy()
            && !old.is_legacy()
            && !comparison.new.types[new.error_type][0].is_legacy()
        {
            continue;
        }
        let changes = comparer.changes(std::slice::from_ref(was), std::slice::from_ref(is));
        for change in changes
            .iter()
            .filter(|change| !has_its_own_rule(change, old, new))
        {
            let (subject, what) = (
                format!("`{}`", old.error_type),
                format!("has {}", describe(change)),
            );
            found.push(Finding {
                error_type: Some(old.error_type.to_owned()),
                ..rule_for(&change.kind).about(&subject, &what)
            });
        }
    }
    found
}

fn has_its_own_rule(change: &Change, old: &Declaration<'_>, new: &Declaration<'_>) -> bool {
    let path = change.path.as_str();
    if old.keys.is_empty() || new.keys.is_empty() {
        return (old.context_changes(new).iter())
            .any(|inner| inner.kind == change.kind && path.ends_with(&format!(".{}", inner.path)));
    }
    let is_about_values = match &change.kind {
        ChangeKind::Values { .. } | ChangeKind::Loosened(_) => true,
        ChangeKind::Retyped { to, .. } => to.starts_with("any "),
        _ => false,
    };
    let is_type_key = old.keys.contains(&path) || new.keys.contains(&path);
    let is_presence = matches!(change.kind, ChangeKind::Added | ChangeKind::Dropped);
    path.starts_with("context.")
        || (is_about_values && (is_type_key || path == "status"))
        || (is_presence && is_type_key)
}
