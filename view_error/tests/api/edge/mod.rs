//! The HTTP edge, on one small service.
#![allow(unused_results)]

mod documents;
mod exemptions;
mod formats;
mod headers;
mod leaks;
mod options;
mod presentation;
mod reading;
mod rejections;
mod testing;
mod upstream;
mod validation;

use axum::Router;
use axum::body::Body;
use axum::http::{Request, StatusCode};
use axum::routing::get;
use serde_json::json;
use tower::ServiceExt;
use view_error::ViewError;
use view_error::layer::ErrorLayer;
use view_error::testing::Snapshot;

use crate::log::log_of;

const JSON: (&str, &str) = ("content-type", "application/json");

#[derive(Debug, thiserror::Error, ViewError)]
#[view_error(base_id = "depot", context)]
enum Depot {
    #[error("no such depot: {name}")]
    #[view_error(status = 404, tags("rail"))]
    Missing { name: String },
    #[error("depot {id} is flooded")]
    Flooded { id: u32, source: std::io::Error },
    #[error("the depot is busy")]
    #[view_error(status = 429, silent, header("Retry-After", 30_u32))]
    #[view_error(documentation_url = "https://example.org/busy", details = "Wait.")]
    Busy,
}

fn missing(name: &str) -> Depot {
    Depot::Missing { name: name.into() }
}

fn flooded() -> Depot {
    let source = std::io::Error::other("the pump is off");
    Depot::Flooded { id: 7, source }
}

fn routes() -> Router {
    async fn panics() {
        panic!("the code is {}", String::from("SECRET"));
    }
    let legacy = json!({
        "type": "editoast:old:Broken", "status": 500, "message": "row 9", "context": { "row": 9 },
    });
    let legacy = (StatusCode::INTERNAL_SERVER_ERROR, axum::Json(legacy));
    Router::new()
        .route("/", get("fine"))
        .route("/missing", get(async || missing("Brest")))
        .route("/flooded", get(async || flooded()))
        .route("/busy", get(async || Depot::Busy))
        .route("/legacy", get(legacy))
        .route("/panic", get(panics))
}

fn app() -> Router {
    routes().layer(ErrorLayer::new())
}

fn block_on<T>(future: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    runtime.unwrap().block_on(future)
}

/// The response to a request such as `GET /missing`, and what was logged meanwhile.
fn send(app: &Router, request: &str, headers: &[(&str, &str)], body: &str) -> (Snapshot, String) {
    let (method, uri) = request.split_once(' ').unwrap();
    let request = Request::builder().method(method).uri(uri);
    let request = (headers.iter()).fold(request, |request, (name, value)| {
        request.header(*name, value.as_bytes())
    });
    let request = request.body(Body::from(body.to_owned())).unwrap();
    let mut snapshot = None;
    let log = log_of(|| {
        snapshot = Some(block_on(async {
            Snapshot::of(app.clone().oneshot(request).await).await
        }));
    });
    (snapshot.unwrap(), log)
}

fn fetch(app: &Router, path: &str, headers: &[(&str, &str)]) -> Snapshot {
    send(app, &format!("GET {path}"), headers, "").0
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
