//! Hides what changes from one answer to the next.
//!
//! Comparing is masking too: an answer is the same as the recorded one if it is equal to it once
//! it has taken on the masks that fit it.

pub(super) mod clock;
pub(super) mod extent;
pub(super) mod pattern;

use serde_json::Value;

use super::exchange::{Answer, Body, Digests};
use super::number;
use pattern::Mask;

/// One answer that stands for both. `None` if so little is alike that it would check nothing.
pub(super) fn merge(first: &Answer, second: &Answer) -> Option<Answer> {
    if first == second {
        return Some(first.clone());
    } else if (first.status, first.error_type()) != (second.status, second.error_type())
        || !first.headers.keys().eq(second.headers.keys())
    {
        return None;
    }
    let mut body = match (&first.body, &second.body) {
        (Body::Json(a), Body::Json(b)) => Body::Json(merge_json(a, b)),
        (Body::Text(a), Body::Text(b)) => Body::Text(merge_text(a, b)),
        (Body::Digest(a), Body::Digest(b)) if a == b => first.body.clone(),
        (Body::Digest(_), Body::Digest(_)) => Body::Digest(Mask::String.text().to_owned()),
        (Body::Empty, Body::Empty) => Body::Empty,
        _ => return None,
    };
    // What little two long or binary bodies share, they share by chance.
    if first.digests.decoded.is_some() && extent::hides_most(&body, &first.body) {
        body = Body::Digest(Mask::String.text().to_owned());
    }
    let whole = match &body {
        Body::Json(Value::String(text)) | Body::Text(text) => text.as_str(),
        _ => "",
    };
    let hides_all =
        matches!(pattern::pieces(whole).next(), Some(("", Some(mask))) if mask.text() == whole);
    if first.is_error() && hides_all {
        return None;
    }
    let values = first.headers.iter().zip(second.headers.values());
    Some(Answer {
        status: first.status,
        headers: (values.map(|((name, a), b)| (name.clone(), merge_text(a, b)))).collect(),
        body,
        digests: Digests::default(),
    })
}

fn merge_text(first: &str, second: &str) -> String {
    match first == second {
        true => first.to_owned(),
        false => pattern::covering(first, second),
    }
}

fn merge_json(first: &Value, second: &Value) -> Value {
    match (first, second) {
        _ if first == second => first.clone(),
        (Value::String(a), Value::String(b))
            if [first, second].map(Mask::of) == [Mask::String; 2] =>
        {
            pattern::covering(a, b).into()
        }
        // A coincidence in one place would otherwise pass for a fixed value.
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() && sorted(a) == sorted(b) => {
            let items = sorted(a).into_iter().cloned();
            [Mask::Unordered.text().into()]
                .into_iter()
                .chain(items)
                .collect()
        }
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).map(|(a, b)| merge_json(a, b)).collect()
        }
        (Value::Object(a), Value::Object(b)) if a.keys().eq(b.keys()) => {
            let values = a.iter().zip(b.values());
            (values.map(|((key, a), b)| (key.clone(), merge_json(a, b)))).collect()
        }
        _ if Mask::of(first) == Mask::of(second) => Mask::of(first).text().into(),
        _ => Mask::Any.text().into(),
    }
}

fn sorted(items: &[Value]) -> Vec<&Value> {
    let mut sorted = Vec::from_iter(items);
    sorted.sort_by_cached_key(|item| item.to_string());
    sorted
}

/// Gives an answer each mask of the model that fits the value in the same place.
pub(super) fn adopt(answer: &mut Answer, model: &Answer) {
    adopt_headers(answer, model);
    match (&mut answer.body, &model.body) {
        (Body::Json(value), Body::Json(model)) => adopt_json(value, model),
        (Body::Text(text), Body::Text(model)) | (Body::Digest(text), Body::Digest(model)) => {
            adopt_text(text, model);
        }
        _ => {}
    }
}

pub(super) fn adopt_headers(answer: &mut Answer, model: &Answer) {
    for (name, value) in &mut answer.headers {
        if let Some(model) = model.headers.get(name) {
            adopt_text(value, model);
        }
    }
}

fn adopt_text(text: &mut String, model: &str) {
    if text != model && model.contains("{{") && pattern::matches(model, text) {
        model.clone_into(text);
    }
}

fn adopt_json(value: &mut Value, model: &Value) {
    match (value, model) {
        (value, Value::String(mask))
            if mask == Mask::Any.text() || mask == Mask::of(value).text() =>
        {
            value.clone_from(model);
        }
        (value, _) if number::exact(value).is_some() => {}
        (Value::String(text), Value::String(model)) => adopt_text(text, model),
        (Value::Array(items), Value::Array(model)) if is_unordered(model) => {
            adopt_order(items, model);
        }
        (Value::Array(items), Value::Array(model)) => {
            for (item, model) in items.iter_mut().zip(model) {
                adopt_json(item, model);
            }
        }
        (Value::Object(map), Value::Object(model)) => {
            for (key, value) in map {
                if let Some(model) = model.get(key) {
                    adopt_json(value, model);
                }
            }
        }
        _ => {}
    }
}

fn is_unordered(items: &[Value]) -> bool {
    items
        .first()
        .is_some_and(|first| first == Mask::Unordered.text())
}

/// The items that the model has come first, in its order.
fn adopt_order(items: &mut Vec<Value>, model: &[Value]) {
    let mut left = std::mem::take(items);
    if !is_unordered(&left) {
        items.push(Mask::Unordered.text().into());
    }
    for wanted in model {
        let fits = |item: &Value| {
            let mut masked = item.clone();
            adopt_json(&mut masked, wanted);
            masked == *wanted
        };
        let equal = left.iter().position(|item| item == wanted);
        if let Some(found) = equal.or_else(|| left.iter().position(fits)) {
            left.remove(found);
            items.push(wanted.clone());
        }
    }
    items.extend(sorted(&left).into_iter().cloned());
}

/// For an answer whose body has masks: a hash of the body changes with what they hide.
pub(super) fn mask_hashes(answer: &mut Answer) {
    const NAMES: [&str; 8] = [
        "etag", "digest", "checksum", "hash", "md5", "sha", "crc", "hmac",
    ];
    // Shorter words say how it was made, as `W/` does.
    const SHORTEST: usize = 6;
    let is_hash = |word: &str| {
        NAMES.contains(&word) || NAMES.contains(&word.trim_end_matches(char::is_numeric))
    };
    for (name, value) in &mut answer.headers {
        if name.split('-').any(is_hash) && !value.contains("{{") {
            let mask = |token: &str| {
                if token.len() < SHORTEST {
                    token.to_owned()
                } else {
                    Mask::Word.text().to_owned()
                }
            };
            *value = pattern::tokens(value).map(mask).collect();
        }
    }
}

/// What an answer holds, for a pass that masks by content.
pub(super) enum Part<'a> {
    Text(&'a mut String),
    /// Any other JSON value, before what is inside it.
    Value(&'a mut Value),
}

/// Visits each part with the header name or the key that it is under.
pub(super) fn each_part(answer: &mut Answer, visit: &mut impl FnMut(&str, Part<'_>)) {
    for (name, value) in &mut answer.headers {
        visit(name, Part::Text(value));
    }
    match &mut answer.body {
        Body::Json(value) => each_json_part("", value, visit),
        Body::Text(text) => visit("", Part::Text(text)),
        Body::Empty | Body::Digest(_) | Body::Dropped => {}
    }
}

fn each_json_part(key: &str, value: &mut Value, visit: &mut impl FnMut(&str, Part<'_>)) {
    if number::exact(value).is_none()
        && let Value::String(text) = value
    {
        return visit(key, Part::Text(text));
    }
    visit(key, Part::Value(value));
    match value {
        Value::Array(items) => (items.iter_mut()).for_each(|item| each_json_part(key, item, visit)),
        Value::Object(map) => {
            (map.iter_mut()).for_each(|(key, value)| each_json_part(key, value, visit));
        }
        _ => {}
    }
}
