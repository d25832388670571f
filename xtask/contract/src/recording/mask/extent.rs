//! How much of an answer its masks keep from being compared.

use serde_json::Value;

use super::pattern::{self, Mask};
use crate::recording::exchange::{Answer, Body};
use crate::recording::number;

/// The values of a recorded answer that are not compared exactly.
pub(in crate::recording) fn masked_values(recorded: &Answer) -> usize {
    let in_headers: usize = recorded
        .headers
        .values()
        .map(|value| masks(value).count())
        .sum();
    in_headers
        + match &recorded.body {
            Body::Json(value) => {
                count_in_json(value, &|mask| mask != Mask::Unordered) + number::count_rounded(value)
            }
            Body::Text(text) => masks(text).count(),
            Body::Empty | Body::Digest(_) | Body::Dropped => 0,
        }
}

/// Whether over half of a body is under masks that take anything.
pub(in crate::recording) fn hides_most(recorded: &Body, sent: &Body) -> bool {
    let is_wide = |mask| matches!(mask, Mask::Any | Mask::Array | Mask::Object);
    match (recorded, sent) {
        (Body::Digest(digest), _) => masks(digest).next().is_some(),
        (Body::Text(kept), Body::Text(whole)) => {
            let length: usize = pattern::pieces(kept)
                .map(|(literal, _)| literal.len())
                .sum();
            masks(kept).any(|mask| matches!(mask, Mask::String | Mask::Any))
                && length * 2 < whole.len()
        }
        (Body::Json(kept), Body::Json(whole)) => {
            count_in_json(kept, &is_wide) > 0
                && (kept.is_string() || kept.to_string().len() * 2 < whole.to_string().len())
        }
        _ => false,
    }
}

fn masks(text: &str) -> impl Iterator<Item = Mask> {
    pattern::pieces(text).filter_map(|(_, mask)| mask)
}

fn count_in_json(value: &Value, counts: &impl Fn(Mask) -> bool) -> usize {
    match value {
        Value::String(text) => masks(text).filter(|mask| counts(*mask)).count(),
        Value::Array(items) => items.iter().map(|item| count_in_json(item, counts)).sum(),
        Value::Object(map) => map.values().map(|inner| count_in_json(inner, counts)).sum(),
        _ => 0,
    }
}
