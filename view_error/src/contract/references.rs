//! The `$ref`s of a document.

use serde_json::Value;

/// Calls `visit` with each reference, and the keys that lead to it.
pub fn each_reference<'a>(document: &'a Value, visit: &mut dyn FnMut(&'a str, &[&'a str])) {
    walk(document, &mut Vec::new(), visit);
}

fn walk<'a>(value: &'a Value, path: &mut Vec<&'a str>, visit: &mut dyn FnMut(&'a str, &[&'a str])) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| walk(item, path, visit)),
        Value::Object(map) => {
            for (key, inner) in map {
                match inner {
                    Value::String(reference) if key == "$ref" => visit(reference, path),
                    Value::Array(_) | Value::Object(_)
                        if !super::holds_data(path.last().copied(), key) =>
                    {
                        path.push(key);
                        walk(inner, path, visit);
                        path.pop();
                    }
                    _ => {}
                }
            }
        }
        _ => {}
    }
}
