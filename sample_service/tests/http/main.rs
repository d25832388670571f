//! These tests see HTTP only, so they pass unedited before, during and after a migration.

mod edge_failures;
mod failures;
mod formats;
mod payloads;
mod schemas;
mod storage;

use axum::Router;
use axum::http::Request;
use sample_service::Config;
use sample_service::database::Database;
use serde_json::Value;
use tower::ServiceExt;
use view_error::testing::Snapshot;

const JSON: (&str, &str) = ("content-type", "application/json");

fn app(database: Database) -> Router {
    sample_service::app(database, Config::default()).unwrap()
}

/// `request` is a method and a path, such as `GET /infras`.
async fn send(app: &Router, request: &str, body: Value) -> Snapshot {
    match body {
        Value::Null => send_text(app, request, &[], "").await,
        body => send_text(app, request, &[JSON], &body.to_string()).await,
    }
}

async fn send_text(app: &Router, request: &str, headers: &[(&str, &str)], body: &str) -> Snapshot {
    let (method, uri) = request.split_once(' ').unwrap();
    let mut request = Request::builder().method(method).uri(uri);
    for (name, value) in headers {
        request = request.header(*name, *value);
    }
    Snapshot::of(
        app.clone()
            .oneshot(request.body(body.to_owned()).unwrap())
            .await,
    )
    .await
}
