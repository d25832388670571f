//! The prefix that all error types of a service share.

use std::collections::BTreeMap;

use view_error::contract::{Declaration, Origin};

use crate::check::declared::Declared;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const MISSING_PREFIX: Rule = Rule {
    id: "missing-prefix",
    severity: Severity::Warning,
    needs: Input::Document,
    explanation: "An error type lacks the service's prefix, so frontends look for its \
                  translation elsewhere.",
};

pub(crate) const NO_ERRORS: Rule = Rule {
    id: "no-errors",
    severity: Severity::Info,
    needs: Input::Document,
    explanation: "The document declares no error type, so most rules have nothing to check.",
};

/// The prefix with its `:`. Unless named, it is the library's default if any error type has that,
/// and else the first segment that most have.
pub(in crate::check) fn choose(
    named: Option<&str>,
    types: &BTreeMap<&str, Vec<&Declaration<'_>>>,
) -> String {
    let ours = types
        .iter()
        .filter(|(_, declarations)| !is_guessed(declarations));
    let error_types = Vec::from_iter(ours.map(|(name, _)| *name));
    // The names in another kind of body owe nothing to the library's default.
    let named = named.or((error_types.is_empty() && !types.is_empty()).then_some(""));
    let defaults = view_error::Settings::new();
    let (total, mut counts) = (error_types.len(), BTreeMap::<_, usize>::new());
    for (first, _) in error_types
        .iter()
        .filter_map(|error_type| error_type.split_once(':'))
    {
        *counts.entry(first).or_default() += 1;
    }
    let most = counts
        .iter()
        .find(|(_, count)| **count * 2 > total)
        .map(|(first, _)| *first);
    let inferred = most.filter(|_| !counts.contains_key(defaults.prefix()));
    match named
        .or(inferred)
        .unwrap_or(defaults.prefix())
        .trim_end_matches(':')
    {
        "" => String::new(),
        prefix => format!("{prefix}:"),
    }
}

pub(super) fn find(declared: &Declared<'_>) -> Vec<Finding> {
    if declared.types.is_empty() {
        let message = "no error body has a property of listed values that names its case";
        return vec![NO_ERRORS.general(message.to_owned())];
    }
    let prefix = &declared.prefix;
    let is_all_guessed = declared
        .types
        .values()
        .all(|declarations| is_guessed(declarations));
    let without = declared
        .types
        .iter()
        .filter(|(name, declarations)| {
            !name.starts_with(prefix) && (is_all_guessed || !is_guessed(declarations))
        })
        .map(|(name, _)| name);
    let finding = |name: &&str| {
        let message = format!(
            "`{name}` does not start with `{prefix}`; add it, or name another with --prefix"
        );
        MISSING_PREFIX.on(name, message)
    };
    without.map(finding).collect()
}

fn is_guessed(declarations: &[&Declaration<'_>]) -> bool {
    declarations[0].origin == Origin::Guessed
}
