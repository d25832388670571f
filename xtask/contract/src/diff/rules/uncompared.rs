//! The error responses that could not be compared.

use std::collections::HashMap;

use crate::diff::comparison::Comparison;
use crate::findings::{Finding, Input, Rule, Severity};
use crate::understood::{self, Obstacle, Tally};

pub(crate) const NOT_COMPARED: Rule = Rule {
    id: "response-not-compared",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "An error response is malformed, or has a reference that cannot be followed. A \
                  break in it would go unseen.",
};

pub(crate) const NOTHING_COMPARED: Rule = Rule {
    id: "nothing-compared",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "The documents have no error response and no error type to compare, so the \
                  absence of findings proves nothing.",
};

/// `is_silent` says that the other rules found nothing.
pub(in crate::diff) fn find(comparison: &Comparison<'_>, is_silent: bool) -> (Tally, Vec<Finding>) {
    let (old, new) = (comparison.old.contract, comparison.new.contract);
    let pairs = comparison.endpoints.iter();
    let successors: HashMap<_, _> = pairs
        .map(|pair| (pair.old.name(), pair.new.name()))
        .collect();
    let (mut responses, mut tally) = (understood::survey(new), Tally::default());
    let mut gone = Vec::new();
    for ((endpoint, status), obstacle) in understood::survey(old) {
        let endpoint = match successors.get(&endpoint) {
            None if status.is_some() => {
                gone.push((endpoint, status));
                continue;
            }
            successor => successor.cloned().unwrap_or(endpoint),
        };
        let known = responses.entry((endpoint, status)).or_default();
        *known = known.take().into_iter().chain(obstacle).min();
    }
    let mut found = Vec::new();
    for ((endpoint, status), obstacle) in responses {
        if let Some(obstacle) = obstacle
            .as_ref()
            .filter(|o| !matches!(o, Obstacle::Uninterpreted(_)))
        {
            found.push(NOT_COMPARED.on_response(&endpoint, status.as_deref(), &obstacle.reason()));
        }
        tally.add((endpoint, status), obstacle.as_ref().map(Obstacle::reason));
    }
    for place in gone {
        tally.add(place, Some("is not in the new document".to_owned()));
    }
    let has_compared = !comparison.pairs.is_empty()
        || (!old.catch_all_keys.is_empty() && !new.catch_all_keys.is_empty())
        || (comparison.endpoints.iter()).any(|pair| pair.responses().next().is_some());
    if is_silent && found.is_empty() && !has_compared {
        let message =
            "no error response is in both documents; document the errors, or check the paths";
        found.push(NOTHING_COMPARED.general(message.to_owned()));
    }
    (tally, found)
}
