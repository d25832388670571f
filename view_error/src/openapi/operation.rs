//! Files cases under the responses of one operation.

use serde_json::{Map, Value, json};

use super::marker::Marker;
use super::schema;
use crate::cases::{BodySchema, Listed, list};
use crate::contract::{NAMED_CASES, NamedCase, OPEN_ENDED, StatusKey, reference};
use crate::status::reason;
use crate::{Case, Settings};

/// Adds to what `responses` lists already.
pub(crate) fn add_cases(responses: &mut Map<String, Value>, cases: &[Listed]) {
    let cases = &with_open_payloads(cases);
    for key in cases.iter().flat_map(own_keys) {
        if !responses.contains_key(&key.to_string()) {
            let response = new_response(responses, key);
            responses.insert(key.to_string(), response);
        }
    }
    for (key, response) in responses {
        let Some(key) = StatusKey::parse(key).filter(|_| response.get("$ref").is_none()) else {
            continue;
        };
        for listed in cases.iter().filter(|listed| belongs_under(listed, key)) {
            if let Some((media_type, body)) = schema::of_body(listed) {
                add_alternative(&mut response["content"][media_type]["schema"], body);
            }
            if !schema::is_payload(listed) {
                name_case(response, listed);
            }
            for name in listed.case.headers {
                response["headers"][*name] = json!({ "schema": { "type": "string" } });
            }
        }
        describe_named_cases(response);
    }
}

/// A new key hides its range and `default`, so its response starts as a copy of the nearer one.
pub(crate) fn new_response(responses: &Map<String, Value>, key: StatusKey) -> Value {
    let wider = (responses.get(&key.range().to_string())).or(responses.get("default"));
    let mut response = wider.cloned().unwrap_or_else(|| json!({}));
    response["description"] = describe(key).into();
    response
}

/// An open-ended case of unknown body can have the status of any other. Where those are payloads, it
/// is one too, or else their schemas would rule it out.
fn with_open_payloads(cases: &[Listed]) -> Vec<Listed> {
    let (has_payload, mut cases) = (cases.iter().any(schema::is_payload), cases.to_vec());
    for listed in &mut cases {
        if has_payload && listed.body == BodySchema::Absent && listed.case.error_type.is_none() {
            listed.body = BodySchema::Settings;
        }
    }
    cases
}

/// For an operation that lists no case, and so may have a legacy handler.
pub(crate) fn add_unlisted(responses: &mut Map<String, Value>) {
    static UNLISTED: Case = Case::open_ended("AnyUnlistedError")
        .description("The operation does not list its handler's errors. This can be any of them.");
    if !responses.contains_key("default") {
        add_cases(responses, &list(|cases| _ = cases.add(&UNLISTED)));
    }
}

/// Only the payload is sure to tell its case, so any other body has its cases listed beside it.
fn name_case(response: &mut Value, listed: &Listed) {
    let case = NamedCase {
        name: listed.component_name(),
        error_type: listed.error_type(),
        description: listed.case.description.to_owned(),
    };
    let mut cases = NamedCase::of(response);
    if !cases.contains(&case) {
        cases.push(case);
    }
    response[NAMED_CASES] = json!(cases);
}

/// For people, whose viewers show no extension.
fn describe_named_cases(response: &mut Value) {
    let cases = NamedCase::of(response);
    if cases.is_empty() {
        return;
    }
    let written = response["description"].as_str().unwrap_or_default();
    let mut text = written
        .split("\n\n- `")
        .next()
        .unwrap_or_default()
        .to_owned()
        + "\n";
    for case in cases {
        text += &format!("\n- `{}`", case.name);
        if !case.description.is_empty() {
            text += &format!(": {}", case.description.replace('\n', "\n  "));
        }
    }
    response["description"] = text.into();
}

/// The fewest response keys that cover a case's statuses.
fn own_keys(listed: &Listed) -> Vec<StatusKey> {
    let statuses = listed.case.statuses;
    let mut keys = Vec::new();
    for hundreds in [4, 5] {
        let range = hundreds * 100..(hundreds + 1) * 100;
        if range.clone().all(|status| statuses.contains(status)) {
            keys.push(StatusKey::Range(hundreds));
        } else {
            keys.extend(
                range
                    .filter(|s| statuses.contains(*s))
                    .map(StatusKey::Exact),
            );
        }
    }
    keys
}

fn belongs_under(listed: &Listed, key: StatusKey) -> bool {
    match key {
        StatusKey::Exact(status) => listed.case.statuses.contains(status),
        _ => own_keys(listed).contains(&key),
    }
}

fn describe(key: StatusKey) -> &'static str {
    match key {
        StatusKey::Exact(status) => http::StatusCode::from_u16(status).map_or("Error", reason),
        StatusKey::Range(4) => "Any other client error",
        _ => "Any other server error",
    }
}

fn add_alternative(schema: &mut Value, case: Value) {
    let mut alternatives = alternatives(schema.take());
    // The same component, from before the document was finished.
    let is_lifted = |name: &str| alternatives.contains(&reference(name));
    let is_shared = matches!(Marker::of(&case), Some(Marker::Type { name }) if is_lifted(&name));
    if !alternatives.contains(&case) && !is_shared {
        alternatives.push(case);
    }
    // Generated clients take the first that fits.
    alternatives.sort_by_key(|alternative| alternative.get(OPEN_ENDED).is_some());
    *schema = union(alternatives);
}

fn alternatives(schema: Value) -> Vec<Value> {
    let union = schema.as_object().filter(|schema| schema.len() == 1);
    match union.and_then(|union| union.get("oneOf").or(union.get("anyOf"))?.as_array()) {
        Some(alternatives) => alternatives.clone(),
        None if schema.is_null() => Vec::new(),
        None => vec![schema],
    }
}

/// A payload must match exactly one member of a `oneOf`. That holds only while each member has an
/// error type of its own; any other union is an `anyOf`.
fn union(mut alternatives: Vec<Value>) -> Value {
    if alternatives.len() == 1 {
        return alternatives.remove(0);
    }
    let mut error_types = std::collections::BTreeSet::new();
    let has_own_error_type = |alternative: &Value| match Marker::of(alternative) {
        Some(Marker::Case { error_type, .. }) => {
            alternative.get(OPEN_ENDED).is_none() && error_types.insert(error_type)
        }
        _ => false,
    };
    let exclusive =
        Settings::current().body_names_error_type() && alternatives.iter().all(has_own_error_type);
    json!({ if exclusive { "oneOf" } else { "anyOf" }: alternatives })
}
