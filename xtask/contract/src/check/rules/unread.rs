//! Error responses that cannot be checked.

use view_error::contract::Contract;

use crate::findings::{Finding, Input, Rule, Severity};
use crate::understood::{self, Obstacle, Surveyed, Tally};

pub(crate) const NOT_READ: Rule = Rule {
    id: "response-not-read",
    severity: Severity::Warning,
    needs: Input::Document,
    explanation: "An error response is malformed or refers to a URL, or no error response at all \
                  is understood, so its errors are not checked. Correct it, or put what it refers \
                  to in a local file.",
};

pub(in crate::check) fn find(contract: &Contract<'_>) -> (Tally, Vec<Finding>) {
    let (mut tally, mut found) = (Tally::default(), Vec::new());
    let mut has_a_rule = false;
    for ((endpoint, status), Surveyed { obstacle, .. }) in understood::survey(contract) {
        // A reference that does not resolve has a rule of its own.
        if let Some(obstacle @ (Obstacle::Malformed(_) | Obstacle::Remote(_))) = &obstacle {
            found.push(NOT_READ.on_response(&endpoint, status.as_deref(), &obstacle.reason()));
        }
        has_a_rule |= matches!(obstacle, Some(Obstacle::Unresolved(_)));
        tally.add((endpoint, status), obstacle.as_ref().map(Obstacle::reason));
    }
    if tally.total > 0 && tally.understood == 0 && found.is_empty() && !has_a_rule {
        found.push(NOT_READ.general("no error response is understood in full".to_owned()));
    }
    (tally, found)
}
