//! What a client sees of an error.

use axum::response::IntoResponse;
use http_body_util::BodyExt;
use serde_json::{Value, json};
use utoipa6::IntoResponses;
use view_error::ViewError;

pub fn responses<E: IntoResponses>() -> Value {
    serde_json::to_value(E::responses()).unwrap()
}

/// A document in which each path has the given responses.
pub fn document<const N: usize>(paths: [(&str, Value); N]) -> Value {
    let paths = paths.map(|(path, responses)| (path, json!({ "get": { "responses": responses } })));
    json!({ "openapi": "3.1.0", "paths": Value::from_iter(paths) })
}

pub fn finished<E: IntoResponses>() -> Value {
    view_error::openapi::finish(&document([("/", responses::<E>())])).unwrap()
}

pub fn body(error: impl IntoResponse) -> Value {
    let response = error.into_response();
    assert_eq!(response.headers()["content-type"], "application/json");
    let status = response.status().as_u16();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let bytes = runtime
        .block_on(response.into_body().collect())
        .unwrap()
        .to_bytes();
    let body: Value = serde_json::from_slice(&bytes).unwrap();
    assert_eq!(body["status"], status);
    body
}

/// The payload, after checking that it agrees with the error's view, and validates against its own
/// status in both the plain and the finished document.
pub fn payload<E: ViewError + IntoResponse + IntoResponses>(error: E) -> Value {
    let view = error.view();
    let (error_type, message, context) = (view.error_type(), view.message(), view.context());
    let payload = body(error);
    assert_eq!(payload["error_type"], error_type);
    assert_eq!(payload["message"], message);
    assert_eq!(payload["context"], Value::Object(context));
    for document in [document([("/", responses::<E>())]), finished::<E>()] {
        assert!(allows(&document, &payload), "{payload}\n{document:#}");
    }
    payload
}

pub fn allows(document: &Value, payload: &Value) -> bool {
    let responses = &document["paths"]["/"]["get"]["responses"];
    let status = payload["status"].to_string();
    let response = responses
        .get(&status)
        .or(responses.get(format!("{}XX", &status[..1])));
    let mut schema = response.unwrap()["content"]["application/json"]["schema"].clone();
    schema["components"] = document["components"].clone();
    jsonschema::is_valid(&schema, payload)
}

#[track_caller]
pub fn check<E>(error: E, error_type: &str, status: u16, message: &str, context: Value)
where
    E: ViewError + IntoResponse + IntoResponses,
{
    let error_type = format!("editoast:{error_type}");
    assert_eq!(
        payload(error),
        json!({ "error_type": error_type, "status": status, "message": message, "context": context })
    );
}
