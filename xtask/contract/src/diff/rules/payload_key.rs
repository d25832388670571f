//! The key that holds the error type: `error_type`, `type`, or both.

use std::collections::BTreeMap;

use crate::diff::comparison::Comparison;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const CHANGED: Rule = Rule {
    id: "payload-key-changed",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "The payload lost a key that held the error type. Clients that read it \
                  recognise no error at all.",
};

pub(crate) const ADDED: Rule = Rule {
    id: "payload-key-added",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "The payload holds the error type under a second key as well.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let mut changes: BTreeMap<(&[&str], &[&str]), Vec<&str>> = BTreeMap::new();
    for (old, new) in comparison
        .pairs
        .iter()
        .filter(|(old, new)| old.keys != new.keys && !old.keys.is_empty() && !new.keys.is_empty())
    {
        changes
            .entry((&old.keys, &new.keys))
            .or_default()
            .push(old.error_type);
    }
    let [was, is] = [&comparison.old, &comparison.new]
        .map(|side| Vec::from_iter(side.contract.catch_all_keys.iter().copied()));
    if was != is && !was.is_empty() && !is.is_empty() {
        changes.entry((&was, &is)).or_default();
    }
    let mut found = Vec::new();
    for ((was, is), error_types) in changes {
        let rule = if was.iter().all(|key| is.contains(key)) {
            &ADDED
        } else {
            &CHANGED
        };
        let change = format!(
            "was under `{}`, and is now under `{}`",
            was.join("` and `"),
            is.join("` and `")
        );
        // The key is one setting of the service, so it mostly changes for all errors at once.
        if error_types.is_empty() || error_types.len() == comparison.pairs.len() {
            found.push(rule.general(format!("the error type {change}")));
        } else {
            found.extend(
                error_types
                    .iter()
                    .map(|name| rule.on(name, format!("`{name}` {change}"))),
            );
        }
    }
    found
}
