//! The prefix that all error types of a service share.

use std::collections::BTreeMap;

use view_error::contract::{Contract, Declaration, Origin, Shape, entries, follow};

use crate::check::declared::Declared;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const MISSING_PREFIX: Rule = Rule {
    id: "missing-prefix",
    severity: Severity::Warning,
    needs: Input::Document,
    explanation: "An error type does not start with the prefix that the others share, so a \
                  frontend looks for its translation in the wrong place.",
};

pub(crate) const NO_ERRORS: Rule = Rule {
    id: "no-errors",
    severity: Severity::Info,
    needs: Input::Document,
    explanation: "The document declares no error type, so most rules have nothing to check.",
};

/// The prefix with its `:`. Unless named, it is the library's default if any error type has that,
/// else the first segment that most have, and else there is none.
pub(in crate::check) fn choose(
    named: Option<&str>,
    types: &BTreeMap<&str, Vec<&Declaration<'_>>>,
) -> String {
    // The names in another kind of body owe nothing to the library.
    let ours = types
        .iter()
        .filter(|(_, declarations)| !is_guessed(declarations));
    let mut counts = BTreeMap::<_, usize>::new();
    for (first, rest) in ours.clone().filter_map(|(name, _)| name.split_once(':')) {
        // RFC 9457 has a URI for a type.
        if !rest.starts_with("//") && !["urn", "tag", "about"].contains(&first) {
            *counts.entry(first).or_default() += 1;
        }
    }
    let (defaults, total) = (view_error::Settings::new(), ours.count());
    // With no error type at all, only the source has any, and the library gives those its default.
    let default =
        Some(defaults.prefix()).filter(|own| types.is_empty() || counts.contains_key(own));
    let most = (counts.iter()).find_map(|(first, count)| (count * 2 > total).then_some(*first));
    match named
        .or(default)
        .or(most)
        .unwrap_or_default()
        .trim_end_matches(':')
    {
        "" => String::new(),
        prefix => format!("{prefix}:"),
    }
}

pub(super) fn find(declared: &Declared<'_>) -> Vec<Finding> {
    if declared.types.is_empty() && !has_constants(declared.contract) {
        let message = "no error body has a key with listed values that says which error it is";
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

/// A numeric code is no error type, and still says which error it is.
fn has_constants(contract: &Contract<'_>) -> bool {
    let document = contract.document;
    let responses = contract
        .endpoints
        .iter()
        .flat_map(|endpoint| &endpoint.responses);
    (responses.filter(|response| response.key.is_error()))
        .flat_map(|response| entries(document, &follow(document, response.node)["content"]))
        .flat_map(|(_, media)| {
            Shape::new(document, &follow(document, media)["schema"]).alternatives()
        })
        .any(|body| !body.constants().is_empty())
}
