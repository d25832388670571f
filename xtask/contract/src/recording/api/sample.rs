//! Makes up values for schemas: the least that fits, and what does not fit.

use serde_json::{Map, Value, json};

use super::ids::{self, IdShape};
use super::{Document, entries};
use crate::recording::credentials::is_credential;

const MISSING_NUMBER: i64 = 987_654_321;
/// A schema may require itself, or a huge array.
const MOST_VALUES: usize = 500;
const DEEPEST: usize = 16;

pub(in crate::recording) struct Sampler {
    document: Document,
    left: usize,
    /// Whether a value so far names something that does not exist.
    pub(in crate::recording) has_missing_id: bool,
    /// How many of those are texts of which the schema gives no form.
    pub(in crate::recording) formless_ids: usize,
    /// The form that each of them gets, in turn. The last holds for the rest.
    shapes: Vec<IdShape>,
}

impl Sampler {
    pub(in crate::recording) fn new(document: Document, shapes: &[IdShape]) -> Self {
        Self {
            document,
            left: MOST_VALUES,
            has_missing_id: false,
            formless_ids: 0,
            shapes: shapes.to_vec(),
        }
    }

    /// A value that fits, for the field or parameter of this name.
    pub(in crate::recording) fn valid(&mut self, name: &str, schema: &'static Value) -> Value {
        let mut value = self.value(name, schema, is_id(name), 0);
        value.sort_all_objects();
        value
    }

    /// The same, but never an empty list or object, which most styles spell as nothing at all.
    pub(in crate::recording) fn parameter(&mut self, name: &str, schema: &'static Value) -> Value {
        let parts = parts(self.document, schema);
        let items = parts.iter().find_map(|part| part.get("items"));
        let first_key = parts
            .iter()
            .find_map(|part| entries(&part["properties"]).next());
        match (self.valid(name, schema), items, first_key) {
            (Value::Array(list), Some(items), _) if list.is_empty() => {
                json!([self.valid(name, items)])
            }
            (Value::Object(map), _, Some((key, inner))) if map.is_empty() => {
                json!({key: self.valid(key, inner)})
            }
            (value, ..) => value,
        }
    }

    /// A value that fits and names nothing. No example is used, since an example may exist.
    pub(in crate::recording) fn missing(&mut self, name: &str, schema: &'static Value) -> Value {
        self.value(name, schema, true, 0)
    }

    fn value(&mut self, name: &str, schema: &'static Value, is_id: bool, depth: usize) -> Value {
        if self.left == 0 || depth > DEEPEST {
            return Value::Null;
        }
        self.left -= 1;
        let parts = parts(self.document, schema);
        let keyword = |key: &str| parts.iter().find_map(|part| part.get(key));
        let first = |key: &str| keyword(key).and_then(|list| list.get(0));
        let example = (keyword("example")
            .or(first("examples"))
            .or(keyword("default")))
        .filter(|example| !is_id && !is_credential(name) && !example.is_null())
        // The service might call a URL, or write to an address.
        .filter(|example| !example.to_string().contains(['@', '/']));
        if let Some(fixed) = keyword("const").or(first("enum")) {
            return fixed.clone();
        }
        let limit = |key: &str| keyword(key).and_then(Value::as_f64).map(|n| n as i64);
        let length = |key: &str| limit(key).map(|n| n.clamp(0, MOST_VALUES as i64) as usize);
        let format = keyword("format")
            .and_then(Value::as_str)
            .unwrap_or_default();
        match (kind(&parts), example) {
            (Some("object"), _) => {
                let required = parts.iter().filter_map(|part| part["required"].as_array());
                let fields = required.flatten().filter_map(Value::as_str).map(|key| {
                    let schema = parts.iter().rev().find_map(|p| p["properties"].get(key));
                    let schema = schema.unwrap_or(&Value::Null);
                    (
                        key.to_owned(),
                        self.value(key, schema, self::is_id(key), depth + 1),
                    )
                });
                Value::Object(Map::from_iter(fields))
            }
            (Some("array"), _) => {
                let items = keyword("items").unwrap_or(&Value::Null);
                let count = length("minItems").unwrap_or(0).max(usize::from(is_id));
                ((0..count).map(|_| self.value(name, items, is_id, depth + 1))).collect()
            }
            (_, Some(example)) => example.clone(),
            (Some("boolean"), _) => false.into(),
            (Some("integer" | "number"), _) => {
                self.has_missing_id |= is_id;
                let widest = match format.trim_start_matches('u') {
                    "int8" => i8::MAX.into(),
                    "int16" => i16::MAX.into(),
                    _ => i64::MAX,
                };
                let past = |key, step| limit(key).map(|n: i64| n.saturating_add(step));
                let most = limit("maximum").or(past("exclusiveMaximum", -1));
                let least = limit("minimum").or(past("exclusiveMinimum", 1));
                let wanted = if is_id { MISSING_NUMBER } else { 1 };
                json!((wanted.min(most.unwrap_or(widest))).max(least.unwrap_or(i64::MIN)))
            }
            _ => {
                self.has_missing_id |= is_id;
                let (least, most) = (length("minLength"), length("maxLength"));
                let (least, most) = (least.unwrap_or(0), most.unwrap_or(usize::MAX));
                let pattern = keyword("pattern").and_then(Value::as_str);
                let text = match ids::of_format(format)
                    .or(ids::of_format("email").filter(|_| name.ends_with("email")))
                {
                    Some(text) => text,
                    None if is_id && pattern.is_none() => self.next_shape().text(),
                    None => IdShape::Name.text(),
                };
                let text = String::from_iter(format!("{text:x<least$}").chars().take(most));
                let matching =
                    pattern.and_then(|pattern| ids::matching(pattern, least..=most, &text));
                matching.unwrap_or(text).into()
            }
        }
    }

    fn next_shape(&mut self) -> IdShape {
        let shape = self.shapes.get(self.formless_ids).or(self.shapes.last());
        self.formless_ids += 1;
        shape.copied().unwrap_or(IdShape::Name)
    }
}

/// Text that a parameter of this schema cannot be, if there is any.
pub(in crate::recording) fn wrong_text(
    document: Document,
    schema: &'static Value,
) -> Option<&'static str> {
    let mut parts = parts(document, schema);
    if let Some(items) = parts.iter().find_map(|part| part.get("items")) {
        parts = self::parts(document, items);
    }
    let has = |key: &str| parts.iter().any(|part| part.get(key).is_some());
    match kind(&parts) {
        Some("integer" | "number") => Some("not-a-number"),
        Some("boolean") => Some("not-a-boolean"),
        _ if has("enum") || has("const") => Some("not-listed"),
        _ if has("pattern") => Some("not valid!"),
        _ => {
            let format = parts.iter().find_map(|part| part["format"].as_str())?;
            ids::of_format(format).map(|_| "not-valid")
        }
    }
}

/// Whether the schema says nothing of its type.
pub(in crate::recording) fn is_untyped(document: Document, schema: &'static Value) -> bool {
    kind(&parts(document, schema)).is_none()
}

/// A schema, all that its `allOf` includes, and the first choice of each union that is not `null`.
fn parts(document: Document, schema: &'static Value) -> Vec<&'static Value> {
    let (mut parts, mut next) = (vec![document.follow(schema)], 0);
    while let Some(part) = parts.get(next).copied() {
        next += 1;
        let members = |key: &str| {
            let list = part[key].as_array().into_iter().flatten();
            list.map(|member| document.follow(member))
        };
        let choices = members("oneOf").chain(members("anyOf"));
        let choice = choices.filter(|member| member["type"] != "null").take(1);
        for member in members("allOf").chain(choice) {
            if !parts.iter().any(|known| std::ptr::eq(*known, member)) {
                parts.push(member);
            }
        }
    }
    parts
}

fn kind(parts: &[&'static Value]) -> Option<&'static str> {
    parts.iter().find_map(|part| match &part["type"] {
        Value::String(kind) => Some(kind.as_str()),
        Value::Array(kinds) => {
            (kinds.iter().filter_map(Value::as_str)).find(|kind| *kind != "null")
        }
        _ if part["pattern"].is_string() || part["format"].is_string() => Some("string"),
        _ => entries(&part["properties"]).next().map(|_| "object"),
    })
}

fn is_id(name: &str) -> bool {
    let name = name.strip_suffix('s').unwrap_or(name);
    name == "id"
        || ["_id", "-id", "Id", "ID", "uuid"]
            .iter()
            .any(|end| name.ends_with(end))
}
