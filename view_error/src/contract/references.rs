//! The `$ref`s of a document.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::Keys;

/// Ends a chain of references that loops.
const MOST_REFERENCES: usize = 64;

/// A reference to the schema of this name.
pub(crate) fn reference(name: &str) -> Value {
    json!({ "$ref": format!("{}{name}", super::COMPONENTS) })
}

/// What a local reference points at.
pub fn resolve<'a>(document: &'a Value, reference: &str) -> Option<&'a Value> {
    let pointer = reference.strip_prefix('#')?;
    let plain = reference.strip_prefix(super::COMPONENTS);
    let plain = plain.and_then(|name| document["components"]["schemas"].get(name));
    plain.or_else(|| document.pointer(&percent_decode(pointer)?))
}

/// The end of a chain of references. `Null` if one does not resolve, or if they loop.
pub fn follow<'a>(document: &'a Value, node: &'a Value) -> &'a Value {
    step(document, node, |_, _| true)
}

/// A node, and each that its references lead to in turn.
pub fn reference_chain<'a>(
    document: &'a Value,
    node: &'a Value,
) -> impl Iterator<Item = &'a Value> {
    let next = |node: &&'a Value| resolve(document, node["$ref"].as_str()?);
    std::iter::successors(Some(node), next).take(MOST_REFERENCES)
}

/// Follows references for as long as `passes`, which is given each node with its reference.
pub(super) fn step<'a>(
    document: &'a Value,
    mut node: &'a Value,
    mut passes: impl FnMut(&'a Value, &'a str) -> bool,
) -> &'a Value {
    for _ in 0..=MOST_REFERENCES {
        match node["$ref"].as_str() {
            Some(reference) if passes(node, reference) => {
                node = resolve(document, reference).unwrap_or(&Value::Null);
            }
            _ => return node,
        }
    }
    &Value::Null
}

/// The members of a mapping, which may be behind a reference.
pub fn entries<'a>(
    document: &'a Value,
    node: &'a Value,
) -> impl Iterator<Item = (&'a str, &'a Value)> {
    let entries = follow(document, node).as_object().into_iter().flatten();
    entries.map(|(key, value)| (key.as_str(), value))
}

/// Whether two values, each after its document, are equal with their references followed.
pub fn are_same((old, a): (&Value, &Value), (new, b): (&Value, &Value)) -> bool {
    let (mut waiting, mut seen) = (vec![(a, b)], HashSet::new());
    while let Some((a, b)) = waiting.pop() {
        if let (Some(_), Some(_)) = (a.get("$ref"), b.get("$ref")) {
            let beside = |node: &'_ Value| node.as_object().map_or(0, |map| map.len());
            if beside(a) != beside(b) {
                return false;
            }
            let siblings = a.as_object().into_iter().flatten();
            waiting.extend((siblings.filter(|(key, _)| *key != "$ref")).map(|(k, v)| (v, &b[k])));
        }
        let (a, b) = (follow(old, a), follow(new, b));
        if !seen.insert((std::ptr::from_ref(a), std::ptr::from_ref(b))) {
            continue;
        }
        match (a, b) {
            (Value::Object(a), Value::Object(b))
                if a.len() == b.len() && a.keys().all(|key| b.contains_key(key)) =>
            {
                waiting.extend(a.iter().map(|(key, a)| (a, &b[key])));
            }
            (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
                waiting.extend(a.iter().zip(b))
            }
            _ if a != b => return false,
            _ => {}
        }
    }
    true
}

/// Calls `visit` with each reference, and the keys that lead to it.
pub(super) fn each_reference<'a>(document: &'a Value, visit: &mut dyn FnMut(&'a str, &[&'a str])) {
    walk(document, Keys::Keywords, &mut Vec::new(), visit);
}

fn walk<'a>(
    value: &'a Value,
    keys: Keys,
    path: &mut Vec<&'a str>,
    visit: &mut dyn FnMut(&'a str, &[&'a str]),
) {
    match value {
        // In a schema, `examples` is a list of values.
        Value::Array(_) if path.last() == Some(&"examples") => {}
        Value::Array(items) => {
            (items.iter()).for_each(|item| walk(item, Keys::Keywords, path, visit))
        }
        Value::Object(map) => {
            for (key, inner) in map {
                match inner {
                    Value::String(reference) if key == "$ref" => visit(reference, path),
                    Value::Array(_) | Value::Object(_) => {
                        if let Some(keys) = keys.under(key) {
                            path.push(key);
                            walk(inner, keys, path, visit);
                            path.pop();
                        }
                    }
                    _ => {}
                }
            }
        }
        _ => {}
    }
}

pub fn percent_decode(text: &str) -> Option<String> {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (hex, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(hex, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}
