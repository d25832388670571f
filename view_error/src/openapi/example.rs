//! Gives each case of a response a named example, which is how viewers show it.

use serde_json::{Value, json};

use super::dialect::entries;
use super::finish::error_responses;
use super::sample::fitting;
use crate::Settings;
use crate::contract::{COMPONENTS, Contract, OPEN_ENDED, StatusKey};
use crate::payload::TYPE_KEYS;
use crate::status::reason;

/// The document's cases are components by now. Their examples become components too.
pub(super) fn add(document: &mut Value) {
    let schemas = json!({ "components": { "schemas": document["components"]["schemas"] } });
    let mut shared = document["components"]
        .get("examples")
        .filter(|all| all.is_object())
        .cloned()
        .unwrap_or_default();
    for (key, response) in error_responses(document) {
        for (_, media) in entries(response.get_mut("content")) {
            // OpenAPI allows only one of `example` and `examples`.
            if media.get("example").is_some()
                || media.get("examples").is_some_and(|all| !all.is_object())
            {
                continue;
            }
            for (name, example) in of_schema(&schemas, &media["schema"], key) {
                // A case with several statuses has an example for each.
                let free = [name.clone(), format!("{name}{key}")]
                    .into_iter()
                    .find(|name| shared.get(name).is_none_or(|other| *other == example));
                media["examples"][name] = match free {
                    Some(free) => {
                        shared[&free] = example;
                        json!({ "$ref": format!("#/components/examples/{free}") })
                    }
                    None => example,
                };
            }
        }
    }
    if !shared.is_null() {
        document["components"]["examples"] = shared;
    }
}

fn of_schema(schemas: &Value, schema: &Value, key: StatusKey) -> Vec<(String, Value)> {
    let members = schema["oneOf"].as_array().or(schema["anyOf"].as_array());
    let members = members.map_or(std::slice::from_ref(schema), Vec::as_slice);
    let example = |member: &Value| {
        let name = member["$ref"].as_str()?.strip_prefix(COMPONENTS)?;
        let schema = &schemas["components"]["schemas"][name];
        let summary = match Contract::error_types_of(schemas, schema)[..] {
            [error_type] => error_type,
            _ => schema.get(OPEN_ENDED).map(|_| name)?,
        };
        let description = schema["description"].as_str().unwrap_or_default();
        let mut value = fitting(schemas, schema)?;
        fill(&mut value, schema, key, description);
        let mut example = json!({ "summary": summary, "value": value });
        if !description.is_empty() {
            example["description"] = description.into();
        }
        Some((name.to_owned(), example))
    };
    members.iter().filter_map(example).collect()
}

/// Says better than the schema can what stands in a body under this status.
fn fill(value: &mut Value, schema: &Value, key: StatusKey, description: &str) {
    let status = match key {
        StatusKey::Exact(status) => status,
        StatusKey::Range(hundreds) => hundreds * 100,
        StatusKey::Default => value["status"].as_u64().map_or(500, |status| status as u16),
    };
    let reason = http::StatusCode::from_u16(status).map_or("Error", reason);
    let message = description
        .lines()
        .next()
        .filter(|_| schema.get(OPEN_ENDED).is_none());
    let mut set = |pointer: &str, new: Value| {
        if let Some(old) = value.pointer_mut(pointer) {
            *old = new;
        }
    };
    set("/status", status.into());
    set("/message", message.unwrap_or(reason).into());
    if schema.get(OPEN_ENDED).is_some() {
        let error_type = format!("{}SomeError", Settings::current().separated_prefix());
        TYPE_KEYS
            .iter()
            .for_each(|key| set(&format!("/{key}"), error_type.as_str().into()));
    }
}
