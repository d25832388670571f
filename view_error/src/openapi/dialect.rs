//! Rewrites the schemas of OpenAPI 3.1 for 3.0.

use serde_json::{Map, Value, json};

use super::walk::for_each_schema;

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
