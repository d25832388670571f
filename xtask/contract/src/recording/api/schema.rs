//! Checks a body against a schema of OpenAPI 3.0 or 3.1.
//!
//! A full JSON Schema validator takes longer to compile than the rest of the tool. This one knows
//! the keywords that generated documents use, and says so when it meets another.

use serde_json::{Map, Value};
use view_error::contract::resolve;

use super::{Document, entries};

/// These constrain a value, and are not checked.
const NOT_KNOWN: [&str; 8] = [
    "contains",
    "dependentRequired",
    "dependentSchemas",
    "if",
    "multipleOf",
    "patternProperties",
    "unevaluatedItems",
    "unevaluatedProperties",
];
/// Ends a schema that includes itself.
const DEEPEST: usize = 400;
const MOST_STEPS: usize = 5_000_000;

pub(in crate::recording) enum Fault {
    /// Says where and why, and quotes no value.
    Body(String),
    /// The schema cannot be used.
    Schema(String),
}

type Checked = Result<(), Fault>;

pub(in crate::recording) fn check(document: Document, schema: &Value, body: &Value) -> Checked {
    let mut checker = Checker {
        document,
        place: Vec::new(),
        depth: 0,
        steps: 0,
    };
    checker.value(schema, body)
}

struct Checker {
    document: Document,
    /// The keys from the body down to the value at hand.
    place: Vec<String>,
    depth: usize,
    steps: usize,
}

impl Checker {
    fn value(&mut self, schema: &Value, value: &Value) -> Checked {
        self.steps += 1;
        if self.depth > DEEPEST || self.steps > MOST_STEPS {
            return Err(Fault::Schema("it includes itself".to_owned()));
        } else if value.is_null() && schema["nullable"] == true {
            return Ok(());
        }
        self.require(*schema != false, || "is not allowed".to_owned())?;
        self.depth += 1;
        let mut keywords = entries(schema);
        let checked = keywords.try_for_each(|(key, rule)| self.keyword(schema, key, rule, value));
        self.depth -= 1;
        checked
    }

    fn keyword(&mut self, schema: &Value, key: &str, rule: &Value, value: &Value) -> Checked {
        let list = rule
            .as_array()
            .map_or(std::slice::from_ref(rule), Vec::as_slice);
        match (key, value) {
            ("$ref", _) => match rule.as_str().and_then(|to| resolve(self.document.0, to)) {
                Some(target) => self.value(target, value),
                None => Err(Fault::Schema(format!("{rule} does not resolve"))),
            },
            ("type", _) => self.require(list.iter().any(|kind| has_type(value, kind)), || {
                format!("is not of the type {rule}")
            }),
            ("const", _) => self.require(same(rule, value), || format!("is not {rule}")),
            ("enum", _) => self.require(list.iter().any(|one| same(one, value)), || match list {
                [only] => format!("is not {only}"),
                _ => "is none of the listed values".to_owned(),
            }),
            ("allOf", _) => list.iter().try_for_each(|part| self.value(part, value)),
            ("anyOf" | "oneOf", _) if list.len() == 1 => self.value(&list[0], value),
            ("anyOf" | "oneOf", _) => {
                let fitting = self.count_fitting(list, value)?;
                self.require(fitting > 0, || "fits none of its alternatives".to_owned())?;
                self.require(fitting == 1 || key == "anyOf", || {
                    format!("fits {fitting} alternatives of a `oneOf`")
                })
            }
            ("not", _) => {
                let fitting = self.count_fitting(list, value)?;
                self.require(fitting == 0, || "fits what `not` forbids".to_owned())
            }
            (_, Value::Object(map)) if is_about_keys(key) => self.object(schema, key, list, map),
            ("items" | "prefixItems", Value::Array(items)) => {
                let prefix = schema["prefixItems"]
                    .as_array()
                    .map_or(&[][..], Vec::as_slice);
                let rule_of = |index| match key {
                    "items" => (index >= prefix.len()).then_some(rule),
                    _ => prefix.get(index),
                };
                let mut items = items.iter().enumerate();
                items.try_for_each(|(index, item)| {
                    self.inside(&index.to_string(), rule_of(index), item)
                })
            }
            ("uniqueItems", Value::Array(items)) if *rule == true => {
                let distinct = std::collections::HashSet::<_>::from_iter(items);
                self.require(distinct.len() == items.len(), || {
                    "repeats an item".to_owned()
                })
            }
            ("pattern", Value::String(text)) => {
                let pattern = regex_lite::Regex::new(rule.as_str().unwrap_or_default())
                    .map_err(|_| Fault::Schema(format!("the pattern {rule} is not understood")))?;
                self.require(pattern.is_match(text), || format!("does not match {rule}"))
            }
            _ if NOT_KNOWN.contains(&key) => Err(Fault::Schema(format!("`{key}` is not checked"))),
            _ => self.require(is_within(schema, key, rule, value).unwrap_or(true), || {
                format!("is beyond its `{key}` of {rule}")
            }),
        }
    }

    fn object(
        &mut self,
        schema: &Value,
        keyword: &str,
        list: &[Value],
        map: &Map<String, Value>,
    ) -> Checked {
        if keyword == "required" {
            return list.iter().filter_map(Value::as_str).try_for_each(|key| {
                let is_never_sent = schema["properties"][key]["writeOnly"] == true;
                self.require(map.contains_key(key) || is_never_sent, || {
                    format!("has no `{key}`")
                })
            });
        }
        map.iter().try_for_each(
            |(key, value)| match (keyword, schema["properties"].get(key)) {
                ("properties", declared) => self.inside(key, declared, value),
                ("propertyNames", _) => self.inside(key, list.first(), &key.as_str().into()),
                (_, None) if schema.get("patternProperties").is_none() => {
                    self.inside(key, list.first(), value)
                }
                _ => Ok(()),
            },
        )
    }

    fn inside(&mut self, key: &str, schema: Option<&Value>, value: &Value) -> Checked {
        let Some(schema) = schema else { return Ok(()) };
        self.place.push(key.to_owned());
        let checked = self.value(schema, value);
        self.place.pop();
        checked
    }

    fn count_fitting(&mut self, schemas: &[Value], value: &Value) -> Result<usize, Fault> {
        schemas
            .iter()
            .try_fold(0, |count, schema| match self.value(schema, value) {
                Ok(()) => Ok(count + 1),
                Err(Fault::Body(_)) => Ok(count),
                Err(fault) => Err(fault),
            })
    }

    fn require(&self, holds: bool, otherwise: impl FnOnce() -> String) -> Checked {
        match self.place.as_slice() {
            _ if holds => Ok(()),
            [] => Err(Fault::Body(format!("the body {}", otherwise()))),
            place => Err(Fault::Body(format!(
                "`{}` {}",
                place.join("."),
                otherwise()
            ))),
        }
    }
}

fn is_about_keys(keyword: &str) -> bool {
    matches!(
        keyword,
        "required" | "properties" | "additionalProperties" | "propertyNames"
    )
}

fn has_type(value: &Value, kind: &Value) -> bool {
    match kind.as_str().unwrap_or("null") {
        "null" => value.is_null(),
        "boolean" => value.is_boolean(),
        "integer" => value.as_f64().is_some_and(|number| number.fract() == 0.0),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "array" => value.is_array(),
        "object" => value.is_object(),
        _ => true,
    }
}

/// To a schema, 404 and 404.0 are one number.
fn same(a: &Value, b: &Value) -> bool {
    a == b || (a.is_f64() || b.is_f64()) && a.as_f64() == b.as_f64()
}

/// `None` if the keyword is no bound on a value of this type.
fn is_within(schema: &Value, key: &str, bound: &Value, value: &Value) -> Option<bool> {
    let size = match (key, value) {
        ("minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum", _) => value.as_f64()?,
        ("minLength" | "maxLength", Value::String(text)) => text.chars().count() as f64,
        ("minItems" | "maxItems", Value::Array(items)) => items.len() as f64,
        ("minProperties" | "maxProperties", Value::Object(map)) => map.len() as f64,
        _ => return None,
    };
    // In OpenAPI 3.0, the exclusive keywords are flags on the other two.
    let limit = |inclusive: &str| {
        if *bound == true {
            schema[inclusive].as_f64()
        } else {
            bound.as_f64()
        }
    };
    Some(match key {
        "exclusiveMinimum" => size > limit("minimum")?,
        "exclusiveMaximum" => size < limit("maximum")?,
        _ if key.starts_with("min") => size >= bound.as_f64()?,
        _ => size <= bound.as_f64()?,
    })
}
