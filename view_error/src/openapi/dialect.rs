//! Walks schemas, and rewrites those of OpenAPI 3.1 for 3.0.

use serde_json::{Map, Value, json};

/// The members of an object, if it is one.
pub(crate) fn entries(object: Option<&mut Value>) -> impl Iterator<Item = (&String, &mut Value)> {
    object.and_then(Value::as_object_mut).into_iter().flatten()
}

/// The schema of each media type of a response.
#[cfg(any(feature = "utoipa4", feature = "utoipa5", feature = "utoipa6"))]
pub(super) fn schemas_of(response: &mut Value) -> impl Iterator<Item = &mut Value> {
    entries(response.get_mut("content")).filter_map(|(_, media)| media.get_mut("schema"))
}

/// Visits a schema, and then those inside it.
pub(super) fn for_each_schema(schema: &mut Value, visit: &mut dyn FnMut(&mut Map<String, Value>)) {
    if *schema == true {
        *schema = json!({});
    }
    let Some(schema) = schema.as_object_mut() else {
        return;
    };
    visit(schema);
    for (key, inner) in schema {
        match (key.as_str(), inner) {
            ("properties", Value::Object(map)) => {
                (map.values_mut()).for_each(|inner| for_each_schema(inner, visit));
            }
            ("oneOf" | "anyOf" | "allOf" | "prefixItems" | "items", Value::Array(items)) => {
                (items.iter_mut()).for_each(|inner| for_each_schema(inner, visit));
            }
            ("additionalProperties", Value::Bool(_)) => {}
            ("items" | "additionalProperties" | "propertyNames" | "contentSchema", inner) => {
                for_each_schema(inner, visit);
            }
            _ => {}
        }
    }
}

/// What 3.0 cannot say is loosened. A schema that is 3.0 already stays as it is.
pub(super) fn to_3_0(schema: &mut Value) {
    for_each_schema(schema, &mut |schema| {
        spell_null(schema);
        if let Some(only) = schema.remove("const") {
            schema.insert("enum".to_owned(), json!([only]));
        }
        if let Some(first) = (schema.remove("examples")).and_then(|all| all.get(0).cloned()) {
            schema.insert("example".to_owned(), first);
        }
        let positions = schema
            .get("items")
            .filter(|items| items.is_array())
            .cloned();
        if let Some(positions) = schema.remove("prefixItems").or(positions) {
            schema.insert("items".to_owned(), json!({ "anyOf": positions }));
        }
        for key in [
            "propertyNames",
            "patternProperties",
            "contentEncoding",
            "contentMediaType",
        ] {
            schema.remove(key);
        }
        if schema.get("type").is_some_and(|kind| kind == "array") {
            schema.entry("items").or_insert(json!({}));
        }
    });
}

/// 3.0 has one `type` for a schema, and `nullable` in place of the type `null`.
fn spell_null(schema: &mut Map<String, Value>) {
    let mut nullable = false;
    if let Some(kinds) = schema.remove("type") {
        let mut kinds = kinds.as_array().cloned().unwrap_or_else(|| vec![kinds]);
        nullable = kinds.contains(&"null".into());
        kinds.retain(|kind| kind != "null");
        match &kinds[..] {
            [] => schema.insert("enum".to_owned(), json!([null])),
            [only] => schema.insert("type".to_owned(), only.clone()),
            _ => {
                let members = kinds.iter().map(|kind| json!({ "type": kind }));
                schema.insert("anyOf".to_owned(), members.collect())
            }
        };
    }
    for key in ["oneOf", "anyOf"] {
        let Some(Value::Array(members)) = schema.get_mut(key) else {
            continue;
        };
        if members.len() > 1 && members.iter().any(|member| member["type"] == "null") {
            nullable = true;
            members.retain(|member| member["type"] != "null");
            if members.len() == 1 {
                let only = schema.remove(key).unwrap_or_default();
                schema.insert("allOf".to_owned(), only);
            }
        }
    }
    if nullable {
        schema.insert("nullable".to_owned(), true.into());
    }
}
