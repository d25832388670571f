//! Whatever `diff` does not know to compare or to pass over, it names.

use serde_json::{Value, json};

use crate::inputs::*;

const RESPONSE: &str = "/paths/~1a~1{id}/get/responses/404";

fn with_body(body: Value) -> Value {
    document(json!({"Text": {"type": "string"}}), json!({"404": body}))
}

fn with_key(schema: Value) -> Value {
    with_body(object(json!({"hint": schema})))
}

/// With `key` set in the mapping at `pointer`.
fn with_entry(pointer: &str, key: &str, value: Value) -> Value {
    let mut document = with_key("string".into());
    document.pointer_mut(pointer).unwrap()[key] = value;
    document
}

fn failing(kind: &str) -> Value {
    json!({"responses": {"409": {"content": {"application/json": {"schema": object(json!({"why": kind}))}}}}})
}

fn not_understood(document: &Value) -> Value {
    let output = Folder::of(document).run("diff api.json api.json --format json");
    output.json()["responses"]["not_understood"].take()
}

#[test]
fn a_key_that_is_not_known_is_listed_and_compared_for_equality() {
    let media = format!("{RESPONSE}/content/application~1json");
    let (schema, hint) = (
        format!("{media}/schema"),
        format!("{media}/schema/properties/hint"),
    );
    for (pointer, key, endpoint) in [
        (&*schema, "unevaluatedProperties", "GET /a/{id}"),
        (&hint, "contentSchema", "GET /a/{id}"),
        (&hint, "madeUp", "GET /a/{id}"),
        (&media, "itemSchema", "GET /a/{id}"),
        (RESPONSE, "contents", "GET /a/{id}"),
        ("/paths/~1a~1{id}/get", "response", "GET /a/{id}"),
        ("/paths/~1a~1{id}", "POST", "/a/{id}"),
        ("/paths/~1a~1{id}", "x-any-method", "/a/{id}"),
    ] {
        let [old, new] = ["string", "array"].map(|kind| with_entry(pointer, key, failing(kind)));
        diff(&old, &new, &[&format!("change-not-understood {endpoint}")]);
        assert_eq!(
            not_understood(&old)[0]["reason"],
            format!("uses `{key}`, which is not interpreted")
        );
    }
    let annotated = json!({"type": "string", "title": "a", "default": "b", "readOnly": true, "x-c": 1, "format": "uri"});
    assert_eq!(not_understood(&with_key(annotated)), json!([]));
    let webhook = with_entry("", "webhooks", json!({"ripe": {"post": failing("string")}}));
    assert_eq!(not_understood(&webhook)[0]["endpoint"], "POST webhook ripe");
}

#[test]
fn a_key_that_no_response_has_any_more_is_gone() {
    let mut beside = named("Text");
    beside["writeOnly"] = true.into();
    for hidden in [
        json!({"type": "string", "writeOnly": true}),
        beside,
        false.into(),
    ] {
        diff(
            &with_key("string".into()),
            &with_key(hidden),
            &["body-key-dropped GET /a/{id}"],
        );
    }
    diff(
        &with_body(json!({"required": ["hint"]})),
        &with_body(json!({})),
        &["body-key-optional GET /a/{id}"],
    );
}

#[test]
fn a_limit_may_tighten_and_is_named_when_it_loosens() {
    for (tight, loose) in [
        (json!({"maxLength": 5}), json!({"maxLength": 9})),
        (json!({"minimum": 1}), json!({"minimum": 0})),
        (json!({"format": "date"}), json!({})),
        (json!({"additionalProperties": false}), json!({})),
    ] {
        let [tight, loose] = [tight, loose].map(with_key);
        diff(&tight, &loose, &["limit-loosened GET /a/{id}"]);
        diff(&loose, &tight, &[]);
    }
}

#[test]
fn no_media_type_hides_another() {
    let with = |entries: &[(&str, &str)]| {
        let entries = entries
            .iter()
            .map(|(media, kind)| (*media, json!({"schema": {"type": kind}})));
        with_entry(RESPONSE, "content", entries.collect())
    };
    let (plain, utf8) = ("application/json", "Application/JSON; charset=UTF-8");
    let both = with(&[(plain, "string"), (utf8, "boolean")]);
    let retyped = ["body-retyped GET /a/{id}"];
    diff(
        &both,
        &with(&[(plain, "integer"), (utf8, "boolean")]),
        &retyped,
    );
    diff(
        &both,
        &with(&[(plain, "string"), (utf8, "integer")]),
        &retyped,
    );
    diff(&with(&[(plain, "string")]), &both, &retyped);
    diff(&with(&[(utf8, "string")]), &with(&[(plain, "string")]), &[]);
    let [first, second] =
        ["a/b; version=1", "a/b; version=2"].map(|media| with(&[(media, "string")]));
    diff(
        &first,
        &second,
        &[
            "media-type-dropped GET /a/{id}",
            "media-type-added GET /a/{id}",
        ],
    );
}

#[test]
fn every_operation_of_a_path_is_compared() {
    let with = |beside: &str, behind: &str, additional: &str| {
        json!({
            "openapi": "3.2.0",
            "paths": {"/a": {"$ref": "#/components/pathItems/A", "put": failing(beside)}},
            "components": {"pathItems": {"A": {"query": failing(behind), "additionalOperations": {"COPY": failing(additional)}}}},
        })
    };
    let retyped = ["COPY", "PUT", "QUERY"].map(|method| format!("body-retyped {method} /a"));
    let old = with("string", "string", "string");
    diff(
        &old,
        &with("array", "array", "array"),
        &retyped.each_ref().map(String::as_str),
    );
    let mut twice = old.clone();
    twice["paths"]["/a"]["query"] = failing("string");
    Folder::of(&twice).expect("diff api.json api.json", &["response-not-compared /a"]);
    Folder::of(&with_entry("", "openapi", "3.3.0".into()))
        .refuses("check api.json", &["`3.3.0`", "3.2"]);
}
