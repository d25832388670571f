//! A document that lists only errors, as `infer` writes it.

use serde_json::{Value, json};

use crate::inputs::*;

fn coded(code: u32, message: Value) -> Value {
    object(json!({"code": {"type": "integer", "enum": [code]}, "message": message}))
}

fn fixed(text: &str) -> Value {
    json!({"type": "string", "enum": [text]})
}

/// With one component for each, all under the 400.
fn inferred(cases: &[(&str, Value)]) -> Value {
    let members = Value::from_iter(cases.iter().map(|(name, _)| named(name)));
    let responses =
        json!({"400": {"content": {"application/json": {"schema": {"anyOf": members}}}}});
    json!({
        "openapi": "3.1.0",
        "paths": {
            "/a": {"get": {"x-errors-complete": true, "responses": responses}},
            "/health": {"get": {"x-errors-complete": true}},
        },
        "components": {"schemas": Value::from_iter(cases.iter().cloned())},
    })
}

#[test]
fn a_constant_that_changes_is_seen_beside_cases_that_take_anything() {
    let others = [
        (
            "Loose",
            object(json!({"code": "integer", "message": "string"})),
        ),
        ("Unknown", json!({})),
        ("Late", coded(2, fixed("late"))),
    ];
    let with =
        |name, code, text| inferred(&[&others[..], &[(name, coded(code, fixed(text)))]].concat());
    let old = with("Bad", 1, "bad");
    Folder::of(&old).expect("check api.json", &[]);
    for new in [
        with("Bad", 3, "bad"),
        with("Bad", 2, "bad"),
        with("Bad", 1, "worse"),
        with("Worse", 3, "bad"),
    ] {
        diff(&old, &new, &["value-changed GET /a"]);
    }
    diff(&old, &with("Renamed", 1, "bad"), &[]);
}

#[test]
fn a_complete_list_that_opens_or_grows_fails() {
    let old = inferred(&[("Bad", coded(1, "string".into()))]);
    let with = |path: &str, key: &str, value: Value| {
        let mut new = old.clone();
        new["paths"][path]["get"][key] = value;
        new
    };
    let open = with("/a", "x-errors-complete", false.into());
    diff(&old, &open, &["endpoint-opened GET /a"]);
    diff(&open, &old, &[]);
    diff(
        &old,
        &with("/health", "responses", json!({"503": {}})),
        &["status-added GET /health"],
    );
}

#[test]
fn a_text_that_changes_fails_even_where_the_list_is_open() {
    let with = |text| {
        let mut document = inferred(&[("Bad", fixed(text)), ("Other", json!({"type": "string"}))]);
        let operation = &mut document["paths"]["/a"]["get"];
        operation["x-errors-complete"] = false.into();
        operation["responses"]["404"] =
            json!({"content": {"text/plain": {"schema": fixed("bad")}}});
        document
    };
    diff(
        &with("bad"),
        &with("worse"),
        &["case-added worse GET /a", "type-added worse"],
    );
}

#[test]
fn one_error_type_may_be_sent_with_two_statuses() {
    let mut document = inferred(&[("Bad", exact("A", 400, json!({})))]);
    document["paths"]["/a"]["get"]["responses"]["410"] =
        json!({"content": {"application/json": {"schema": exact("A", 410, json!({}))}}});
    Folder::of(&document).expect("check api.json", &[]);
    diff(&document, &document, &[]);
}
