//! The error responses that could not be compared.

use std::collections::HashMap;

use serde_json::Value;
use view_error::contract::are_same;

use super::body;
use crate::diff::comparison::Comparison;
use crate::findings::{Finding, Input, Rule, Severity};
use crate::understood::{self, Obstacle, Surveyed, Tally};

pub(crate) const NOT_COMPARED: Rule = Rule {
    id: "response-not-compared",
    severity: Severity::Warning,
    needs: Input::TwoDocuments,
    explanation: "An error response is malformed, or has a reference that cannot be followed, so a \
                  change in it would not be seen. Correct it, or put what it refers to in a local \
                  file.",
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
    let (mut gone, mut found, mut earlier) = (Vec::new(), Vec::new(), HashMap::new());
    for ((endpoint, status), before) in understood::survey(old) {
        let successor = successors.get(&endpoint);
        let place = (successor.cloned().unwrap_or(endpoint), status);
        if successor.is_none() && place.1.is_some() && !responses.contains_key(&place) {
            gone.push(place);
            continue;
        }
        let after = responses.entry(place.clone()).or_default();
        after.obstacle = after
            .obstacle
            .take()
            .into_iter()
            .chain(before.obstacle)
            .min();
        earlier.insert(place, before.unknown);
    }
    for (place, Surveyed { obstacle, unknown }) in responses {
        let before = earlier.remove(&place).unwrap_or_default();
        let (endpoint, status) = place;
        let is_same = |(was, is): (&(&str, &Value), &(&str, &Value))| {
            was.0 == is.0 && are_same((old.document, was.1), (new.document, is.1))
        };
        let common = before
            .iter()
            .zip(&unknown)
            .take_while(|pair| is_same(*pair))
            .count();
        if let Some((key, _)) = unknown.get(common).or(before.get(common))
            && matches!(obstacle, Some(Obstacle::Uninterpreted(_)))
        {
            let what = format!("differs in `{key}`");
            found.push(body::NOT_UNDERSTOOD.on_response(&endpoint, status.as_deref(), &what));
        }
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
        || (comparison.endpoints.iter())
            .any(|pair| pair.old.is_complete == Some(true) || pair.responses().next().is_some());
    if is_silent && found.is_empty() && !has_compared {
        let message =
            "no error response is in both documents; document the errors, or check the paths";
        found.push(NOTHING_COMPARED.general(message.to_owned()));
    }
    (tally, found)
}
