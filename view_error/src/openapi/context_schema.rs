//! The schema of a context type, made to stand alone: utoipa registers no component for it.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::marker::Marker;
use super::walk::for_each_schema;
use crate::Schema;
use crate::cases::ContextSchema;

type Definitions = BTreeMap<String, Vec<Value>>;

impl Schema {
    /// From a schema and the named types that it refers to.
    #[cfg(any(feature = "aide", feature = "aide014", feature = "utoipa4"))]
    pub(super) fn referring(
        rust_type: &'static str,
        mut json: Value,
        nested: Vec<(String, Value)>,
    ) -> Self {
        let definitions = nested
            .into_iter()
            .map(|(name, schema)| (name, vec![schema]));
        inline(&mut json, &definitions.collect(), &mut Vec::new());
        Self { json, rust_type }
    }

    /// Builds on what `ToSchema` gives: the type's schema, the Rust name and the schema name of the
    /// type itself or of one that it contains, and the types that it refers to.
    #[cfg_attr(
        not(any(feature = "utoipa4", feature = "utoipa5", feature = "utoipa6")),
        allow(dead_code)
    )]
    pub(super) fn new(
        rust_type: &'static str,
        (named_type, name): (&str, &str),
        mut json: Value,
        nested: impl FnOnce() -> Vec<(String, Value)>,
    ) -> Self {
        allow_any_key(&mut json);
        let (element, element_type) = element(&mut json, rust_type);
        let name = match element_type.rsplit_once("::") {
            Some((_, last)) if element_type != named_type => last,
            _ => name,
        };
        let is_named = element_type.contains("::")
            && !element_type.contains(['<', '(', '['])
            && ["properties", "enum", "oneOf", "allOf"]
                .iter()
                .any(|key| element.get(key).is_some());

        // `ToSchema::schemas` overflows the stack on a type that contains itself and lacks
        // `no_recursion`, so it is only called when another type is referred to.
        let mut definitions = Definitions::new();
        if refers_to_other_than(element, name) {
            for (name, mut schema) in nested() {
                allow_any_key(&mut schema);
                let versions = definitions.entry(name).or_default();
                if !versions.contains(&schema) {
                    versions.push(schema);
                }
            }
        }
        let mut open = Vec::new();
        if is_named {
            // A `$ref` to the type's own name means the type itself, unless another has that name.
            let versions = definitions.entry(name.to_owned()).or_default();
            if versions.iter().all(|version| version == element) {
                open.push(name.to_owned());
            }
        }
        inline(element, &definitions, &mut open);
        if is_named {
            let name = name.to_owned();
            *element = Marker::Type { name }.put_on(element.take());
        }
        Self { json, rust_type }
    }
}

/// The schema of a case's whole context.
pub(super) fn of_context(context: &ContextSchema) -> Value {
    match context {
        ContextSchema::Whole(schema) if schema.json != json!({}) => schema.json.clone(),
        ContextSchema::Whole(_) => json!({ "type": "object", "additionalProperties": true }),
        ContextSchema::Fields(fields) => {
            let mut context = json!({ "type": "object", "additionalProperties": false });
            if !fields.is_empty() {
                let mut keys: Vec<_> = fields.iter().map(|(key, _)| *key).collect();
                keys.sort_unstable();
                context["required"] = keys.into();
            }
            for (key, schema) in fields {
                context["properties"][*key] = schema.json.clone();
            }
            context
        }
    }
}

/// utoipa gives the keys of a `HashMap<i64, T>` the type `integer`, which no key of JSON has.
fn allow_any_key(schema: &mut Value) {
    for_each_schema(schema, &mut |schema| {
        let kind = schema
            .get("propertyNames")
            .and_then(|keys| keys.get("type"));
        if kind.is_some_and(|kind| kind != "string") {
            schema.remove("propertyNames");
        }
    });
}

/// utoipa inlines the `T` of `Vec<T>`, `Option<T>` or a map; this finds its schema and its name.
fn element<'a, 'b>(schema: &'a mut Value, rust_type: &'b str) -> (&'a mut Value, &'b str) {
    let rust_type = rust_type.trim_start_matches('&');
    let Some((container, arguments)) =
        (rust_type.strip_suffix('>')).and_then(|t| t.split_once('<'))
    else {
        return (schema, rust_type);
    };
    let (pointer, inner) = match container.rsplit("::").next() {
        Some("Box" | "Arc" | "Rc") => ("", arguments),
        // A `null` that matched both members of the `oneOf` would be refused.
        Some("Option") if schema.pointer("/oneOf/1").is_some_and(allows_null) => {
            *schema = schema["oneOf"][1].take();
            ("", arguments)
        }
        Some("Option") => ("/oneOf/1", arguments),
        Some("Vec" | "HashSet" | "BTreeSet") => ("/items", arguments),
        Some("HashMap" | "BTreeMap") => {
            let value = arguments.split_once(", ").map(|(_, value)| value);
            ("/additionalProperties", value.unwrap_or(arguments))
        }
        _ => return (schema, rust_type),
    };
    if schema.pointer(pointer).is_none() {
        return (schema, rust_type);
    }
    element(schema.pointer_mut(pointer).expect("checked above"), inner)
}

/// Errs towards `false`.
fn allows_null(schema: &Value) -> bool {
    let members = schema["oneOf"].as_array().or(schema["anyOf"].as_array());
    match (&schema["type"], members) {
        (Value::Null, Some(members)) => members.iter().any(allows_null),
        (Value::Null, None) => ["$ref", "allOf", "enum"]
            .iter()
            .all(|key| schema[key].is_null()),
        (Value::Array(kinds), _) => kinds.iter().any(|kind| kind == "null"),
        (kind, _) => kind == "null",
    }
}

fn referred_name(schema: &Value) -> Option<&str> {
    let reference = schema.get("$ref")?.as_str()?;
    reference.strip_prefix(crate::contract::COMPONENTS)
}

fn refers_to_other_than(schema: &Value, own: &str) -> bool {
    referred_name(schema).is_some_and(|name| name != own)
        || match schema {
            Value::Object(map) => map.values().any(|inner| refers_to_other_than(inner, own)),
            Value::Array(items) => items.iter().any(|inner| refers_to_other_than(inner, own)),
            _ => false,
        }
}

/// Replaces each `$ref` by what it names. `open` are the types being inlined around it.
fn inline(schema: &mut Value, definitions: &Definitions, open: &mut Vec<String>) {
    let Some(name) = referred_name(schema).map(str::to_owned) else {
        match schema {
            Value::Object(map) => map.values_mut().for_each(|v| inline(v, definitions, open)),
            Value::Array(items) => items.iter_mut().for_each(|v| inline(v, definitions, open)),
            _ => {}
        }
        keep_null_apart(schema);
        return;
    };
    let versions = definitions.get(&name).filter(|_| !open.contains(&name));
    let mut versions = versions.cloned().unwrap_or_default();
    open.push(name.clone());
    for version in &mut versions {
        inline(version, definitions, open);
        *version = Marker::Type { name: name.clone() }.put_on(version.take());
    }
    open.pop();
    *schema = match versions.len() {
        0 => Marker::Reference { name }.put_on(json!({})),
        1 => versions.remove(0),
        // Two types share the name, and a `$ref` does not say which it means. `lift` refuses this.
        _ => json!({ "anyOf": versions }),
    };
}

/// The stand-in for a type that contains itself allows anything, so in the `oneOf` of an `Option` a
/// `null` would match twice.
fn keep_null_apart(schema: &mut Value) {
    let Some(Value::Array(members)) = schema.get_mut("oneOf") else {
        return;
    };
    if members.iter().any(|member| member["type"] == "null") {
        for member in members
            .iter_mut()
            .filter(|member| Marker::is_stand_in(member))
        {
            member["type"] = json!(["object", "array", "string", "number", "boolean"]);
        }
    }
}
