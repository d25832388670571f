//! What the layer adds to OpenAPI.

use axum::http::StatusCode;
use serde_json::{Value, json};
use view_error::layer::ErrorLayer;
use view_error::openapi::{FinishError, Merge, finish};
use view_error::validation::ValidationError;

use super::{Depot, fetch, routes};
use crate::observe::{allows, document, responses};

#[derive(Debug, thiserror::Error, view_error::ViewError)]
#[error("taken")]
#[view_error(status = 409)]
struct Taken;

fn statuses(layer: &ErrorLayer, path: &str, operation: Value) -> Vec<String> {
    let document = json!({ "openapi": "3.1.0", "paths": { path: { "post": operation } } });
    let document = layer.document(&document).unwrap();
    let responses = document["paths"][path]["post"]["responses"].as_object();
    responses.unwrap().keys().cloned().collect()
}

#[test]
fn an_operation_lists_what_it_can_raise() {
    let layer = ErrorLayer::new();
    let own = json!({ "409": responses::<Taken>()["409"] });
    assert_eq!(
        statuses(&layer, "/", json!({ "responses": own })),
        ["409", "500"]
    );
    assert_eq!(
        statuses(&layer, "/{id}", json!({ "responses": own })),
        ["400", "404", "409", "500"]
    );
    let with_query = json!({ "responses": own, "parameters": [{ "in": "query", "name": "q" }] });
    assert_eq!(statuses(&layer, "/", with_query), ["400", "409", "500"]);
    let with_body = json!({ "responses": own, "requestBody": {} });
    assert_eq!(
        statuses(&layer, "/", with_body),
        ["400", "409", "413", "415", "422", "500"]
    );
    assert_eq!(statuses(&layer, "/", json!({})), ["4XX", "500", "5XX"]);

    let layer = layer.with_middleware_status(StatusCode::IM_A_TEAPOT);
    assert_eq!(
        statuses(&layer, "/", json!({ "responses": own })),
        ["409", "418", "500"]
    );
}

#[test]
fn an_operation_that_lists_no_case_stays_open_ended() {
    let plain = document([("/", json!({ "404": { "description": "No such depot" } }))]);
    let document = ErrorLayer::new().document(&plain).unwrap();
    for path in ["/missing", "/busy", "/flooded", "/nowhere"] {
        assert!(
            allows(&document, fetch(&super::app(), path, &[]).body()),
            "{path}"
        );
    }
}

#[test]
fn a_finished_document_gives_the_same_result_as_a_plain_one() {
    let mut plain = document([("/{id}", responses::<Merge<Depot, ValidationError>>())]);
    plain["paths"]["/{id}"]["get"]["requestBody"] = json!({});
    let layer = ErrorLayer::new();
    let result = layer.document(&finish(&plain).unwrap()).unwrap();
    assert_eq!(result, layer.document(&plain).unwrap());

    let responses = &result["paths"]["/{id}"]["get"]["responses"];
    let schema = |status: &str| &responses[status]["content"]["application/json"]["schema"];
    let named = |name| json!({ "$ref": format!("#/components/schemas/{name}") });
    assert_eq!(
        *schema("404"),
        json!({ "oneOf": [named("DepotMissing"), named("HttpNotFound")] })
    );
    assert_eq!(*schema("422"), named("RequestInvalid"));
    assert_eq!(responses["404"]["content"].as_object().unwrap().len(), 4);
    assert!(responses["429"]["headers"]["Retry-After"].is_object());
}

#[test]
fn the_document_allows_what_the_options_send() {
    let plain = document([("/", responses::<Depot>())]);
    let layer = ErrorLayer::new().with_redaction().with_codes();
    let document = layer.document(&plain).unwrap();
    let app = routes().layer(layer);
    for path in ["/flooded", "/missing", "/panic"] {
        assert!(allows(&document, fetch(&app, path, &[]).body()), "{path}");
    }
    let unredacted = ErrorLayer::new().document(&plain).unwrap();
    assert!(!allows(&unredacted, fetch(&app, "/flooded", &[]).body()));
    for (key, wrong) in [("context", json!({})), ("code", json!(5))] {
        let mut payload = fetch(&app, "/missing", &[]).body().clone();
        payload[key] = wrong;
        assert!(!allows(&document, &payload), "{payload}");
    }
}

#[test]
fn a_malformed_operation_is_refused() {
    for operation in [
        json!(5),
        json!({ "responses": [] }),
        json!({ "responses": { "500": "text" } }),
        json!({ "responses": { "4XX": [] } }),
        json!({ "responses": { "500": { "content": [] } } }),
        json!({ "responses": { "500": { "content": { "application/json": 1 } } } }),
        json!({ "responses": { "500": { "content": { "application/problem+json": 1 } } } }),
        json!({ "responses": { "500": { "content": { "text/plain": 1 } } } }),
    ] {
        let document = json!({ "openapi": "3.1.0", "paths": { "/": { "get": operation } } });
        let result = ErrorLayer::new().document(&document);
        assert_eq!(result, Err(FinishError::NotOpenApi), "{operation}");
    }
    let extended = document([("/", json!({ "x-note": "text" }))]);
    assert!(ErrorLayer::new().document(&extended).is_ok());
}
