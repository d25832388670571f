//! Makes up a value that fits a schema.

use serde_json::{Map, Value, json};

use crate::contract::follow;

/// `None` if no value can be made up, as for a `pattern`.
pub(super) fn fitting(document: &Value, schema: &Value) -> Option<Value> {
    Sampler {
        document,
        within: Vec::new(),
    }
    .fitting(schema)
}

struct Sampler<'a> {
    document: &'a Value,
    /// The schemas around the current one, since a type may contain itself.
    within: Vec<*const Value>,
}

impl Sampler<'_> {
    fn fitting(&mut self, schema: &Value) -> Option<Value> {
        let schema = follow(self.document, schema);
        if self.within.contains(&std::ptr::from_ref(schema)) {
            return None;
        }
        self.within.push(schema);
        let value = self.of_keywords(schema);
        self.within.pop();
        value
    }

    fn of_keywords(&mut self, schema: &Value) -> Option<Value> {
        let given = ["/const", "/example", "/examples/0", "/enum/0", "/default"];
        if let Some(value) = given.iter().find_map(|pointer| schema.pointer(pointer)) {
            return Some(value.clone());
        }
        if let Some(members) = schema["oneOf"].as_array().or(schema["anyOf"].as_array()) {
            let values = members.iter().filter_map(|member| self.fitting(member));
            return values.min_by_key(Value::is_null);
        }
        if let Some(parts) = schema["allOf"].as_array() {
            let parts: Vec<_> = parts
                .iter()
                .map(|part| self.fitting(part))
                .collect::<Option<_>>()?;
            return parts.into_iter().reduce(|mut all, part| {
                if let (Some(all), Value::Object(part)) = (all.as_object_mut(), part) {
                    all.extend(part);
                }
                all
            });
        }
        match &schema["type"] {
            Value::Array(kinds) => (kinds.iter())
                .filter_map(|kind| self.of_type(schema, kind.as_str()?))
                .min_by_key(Value::is_null),
            kind => self.of_type(schema, kind.as_str().unwrap_or("object")),
        }
    }

    fn of_type(&mut self, schema: &Value, kind: &str) -> Option<Value> {
        let least = |key: &str| schema[key].as_u64().unwrap_or_default().min(1000) as usize;
        let most = |key: &str| schema[key].as_u64().map_or(usize::MAX, |n| n as usize);
        Some(match kind {
            "null" => Value::Null,
            "boolean" => true.into(),
            "integer" | "number" => number(schema)?,
            "string" if schema.get("pattern").is_some() => return None,
            "string" => match schema["format"].as_str() {
                Some("date-time") => "2026-01-01T00:00:00Z".into(),
                Some("date") => "2026-01-01".into(),
                Some("uuid") => "00000000-0000-4000-8000-000000000000".into(),
                Some("email") => "name@example.com".into(),
                Some("uri") => "https://example.com/".into(),
                _ => {
                    let length = 4.max(least("minLength")).min(most("maxLength"));
                    String::from_iter("text".chars().cycle().take(length)).into()
                }
            },
            "array" => match schema["prefixItems"]
                .as_array()
                .or(schema["items"].as_array())
            {
                Some(positions) => positions
                    .iter()
                    .map(|part| self.fitting(part))
                    .collect::<Option<_>>()?,
                None if schema["uniqueItems"] == true && least("minItems") > 1 => return None,
                None => match self.fitting(&schema["items"]) {
                    Some(item) => vec![item; least("minItems").max(1).min(most("maxItems"))].into(),
                    None => (least("minItems") == 0).then(|| json!([]))?,
                },
            },
            _ if least("minProperties") > 0 => return None,
            _ => {
                let required = schema["required"].as_array().into_iter().flatten();
                let members = (required.filter_map(Value::as_str))
                    .map(|key| Some((key.to_owned(), self.fitting(&schema["properties"][key])?)));
                members.collect::<Option<Map<_, _>>>()?.into()
            }
        })
    }
}

/// The whole number nearest to 1.
fn number(schema: &Value) -> Option<Value> {
    let bound = |key: &str| schema[key].as_f64();
    let above = bound("exclusiveMinimum").map(|n| n.floor() + 1.0);
    let below = bound("exclusiveMaximum").map(|n| n.ceil() - 1.0);
    let least = above.or(bound("minimum").map(f64::ceil));
    let most = below.or(bound("maximum").map(f64::floor));
    let value = 1_f64
        .max(least.unwrap_or(1.0))
        .min(most.unwrap_or(f64::MAX));
    let fits = least.is_none_or(|least| value >= least)
        && bound("multipleOf").is_none_or(|step| value % step == 0.0);
    fits.then(|| (value as i64).into())
}
