//! Goes through the parts of a document.

use serde_json::{Map, Value, json};

use crate::contract::{METHODS, StatusKey};

pub(crate) fn error_responses(
    document: &mut Value,
) -> impl Iterator<Item = (StatusKey, &mut Value)> {
    (entries(document.get_mut("paths")).flat_map(|(_, item)| entries(Some(item))))
        .filter(|(key, _)| METHODS.contains(&key.as_str()))
        .flat_map(|(_, operation)| entries(operation.get_mut("responses")))
        .filter_map(|(key, response)| Some((StatusKey::parse(key)?, response)))
        .filter(|(key, _)| key.is_error())
}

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
