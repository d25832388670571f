//! The bounds, patterns and formats that narrow the values of one type.

use serde_json::Value;

use crate::contract::{Keyword, Shape, are_same};

/// The keywords of `old` that `new` has dropped, widened or replaced.
pub(super) fn loosened<'a>(old: &Shape<'a>, new: &Shape<'_>) -> Vec<&'a str> {
    // A list of values is narrower than any limit, and is compared by itself.
    if new.values().is_some() {
        return Vec::new();
    }
    let is_kept = |key: &str, was: &Value| {
        new.keywords(key)
            .any(|is| match (was.as_f64(), is.as_f64()) {
                (Some(was), Some(is)) if key.starts_with("min") || key == "exclusiveMinimum" => {
                    is >= was
                }
                (Some(was), Some(is)) if key.starts_with("max") || key == "exclusiveMaximum" => {
                    is <= was
                }
                _ => are_same((old.document, was), (new.document, is)),
            })
    };
    let limits = old.keywords_of(Keyword::Limit);
    let mut loosened =
        Vec::from_iter(limits.filter_map(|(key, was)| (!is_kept(key, was)).then_some(key)));
    for key in ["additionalProperties", "items"] {
        let forbids = |shape: &Shape<'_>| shape.keywords(key).any(|value| *value == false);
        loosened.extend((forbids(old) && !forbids(new)).then_some(key));
    }
    loosened
}
