//! These tests see HTTP only, so they pass unedited before, during and after a migration.

mod failures;
mod payloads;
mod schemas;
mod storage;

use axum::Router;
use axum::http::Request;
use serde_json::Value;
use tower::ServiceExt;
use view_error::testing::Snapshot;

/// `request` is a method and a path, such as `GET /infras`.
async fn send(app: &Router, request: &str, body: Value) -> Snapshot {
    let (method, uri) = request.split_once(' ').unwrap();
    let request = Request::builder().method(method).uri(uri);
    let request = match body {
        Value::Null => request.body(String::new()),
        body => request
            .header("content-type", "application/json")
            .body(body.to_string()),
    };
    Snapshot::of(app.clone().oneshot(request.unwrap()).await).await
}
