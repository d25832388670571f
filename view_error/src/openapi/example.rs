//! Gives each case of a response a named example, which is how viewers show it.

use http::StatusCode;
use serde_json::{Value, json};

use super::own_body::SHARED_SCHEMA;
use super::sample::fitting;
use super::walk::{entries, error_responses};
use crate::Settings;
use crate::body::Part;
use crate::contract::{COMPONENTS, Contract, NamedCase, OPEN_ENDED, StatusKey};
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
        let named = NamedCase::of(response);
        for (media_type, media) in entries(response.get_mut("content")) {
            // OpenAPI allows only one of `example` and `examples`.
            if media.get("example").is_some()
                || media.get("examples").is_some_and(|all| !all.is_object())
            {
                continue;
            }
            let schema = media["schema"].clone();
            for (case, schema) in cases_of(&schemas, &named, media_type, &schema) {
                let Some(example) = example(&schemas, &case, schema, key) else {
                    continue;
                };
                let (name, is_open_ended) = (case.name, case.error_type.is_none());
                // A case with several statuses has an example for each.
                let free = [name.clone(), format!("{name}{key}")]
                    .into_iter()
                    .find(|name| shared.get(name).is_none_or(|other| *other == example));
                // Keys are sorted, and viewers show the first: lower case puts an open-ended one last.
                let key = if is_open_ended {
                    format!("other{name}")
                } else {
                    name
                };
                media["examples"][key] = match free {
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

/// Each case in the schema of a media type, with its own schema.
fn cases_of<'a>(
    schemas: &'a Value,
    named: &[NamedCase],
    media_type: &str,
    schema: &'a Value,
) -> Vec<(NamedCase, &'a Value)> {
    let own = Settings::current().body();
    let component = |member: &'a Value| member["$ref"].as_str()?.strip_prefix(COMPONENTS);
    if own.is_some_and(|own| own.is_text() && own.media_type() == media_type)
        || component(schema) == Some(SHARED_SCHEMA)
    {
        return named.iter().map(|case| (case.clone(), schema)).collect();
    }
    let members = schema["oneOf"].as_array().or(schema["anyOf"].as_array());
    let members = members.map_or(std::slice::from_ref(schema), Vec::as_slice);
    let case = |name: &str| {
        let schema = &schemas["components"]["schemas"][name];
        let error_type = match Contract::error_types_of(schemas, schema)[..] {
            [error_type] => Some(error_type.to_owned()),
            _ => schema.get(OPEN_ENDED).map(|_| None)?,
        };
        let description = schema["description"]
            .as_str()
            .unwrap_or_default()
            .to_owned();
        Some((
            NamedCase {
                name: name.to_owned(),
                error_type,
                description,
            },
            schema,
        ))
    };
    members
        .iter()
        .filter_map(component)
        .filter_map(case)
        .collect()
}

/// Says better than the schema can what stands in a body under this status.
fn example(schemas: &Value, case: &NamedCase, schema: &Value, key: StatusKey) -> Option<Value> {
    let mut value = fitting(schemas, schema)?;
    let status = match key {
        StatusKey::Exact(status) => Some(status),
        StatusKey::Range(hundreds) => Some(hundreds * 100),
        StatusKey::Default => None,
    };
    let reason = status
        .and_then(|status| StatusCode::from_u16(status).ok())
        .map(reason);
    let settings = Settings::current();
    let mut set = |part: Part, payload_keys: &[&str], new: Option<Value>| {
        let in_payload = || payload_keys.iter().map(|key| format!("/{key}")).collect();
        for pointer in settings
            .body()
            .map_or_else(in_payload, |own| own.pointers_to(&part))
        {
            if let Some((old, new)) = value.pointer_mut(&pointer).zip(new.clone()) {
                *old = new;
            }
        }
    };
    let summary = case
        .description
        .lines()
        .next()
        .filter(|_| case.error_type.is_some());
    set(Part::Status, &["status"], status.map(Value::from));
    set(Part::Reason, &[], reason.map(Value::from));
    set(
        Part::Message,
        &["message"],
        summary.or(reason).map(Value::from),
    );
    if case.error_type.is_none() {
        let error_type = format!("{}SomeError", settings.separated_prefix());
        set(Part::ErrorType, &TYPE_KEYS, Some(error_type.into()));
    }
    let mut example =
        json!({ "summary": case.error_type.as_ref().unwrap_or(&case.name), "value": value });
    if !case.description.is_empty() {
        example["description"] = case.description.as_str().into();
    }
    Some(example)
}
