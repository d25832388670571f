//! Settings are per process, so echoing has a test binary of its own.
#![cfg(all(feature = "extract", feature = "layer", feature = "testing"))]

use axum::Router;
use axum::http::Request;
use axum::routing::post;
use serde_json::json;
use tower::ServiceExt;
use view_error::extract::{Json, Path, Query};
use view_error::layer::ErrorLayer;
use view_error::testing::Snapshot;
use view_error::{PayloadKey, Settings};

view_error::settings!(
    Settings::new()
        .with_echoed_input()
        .with_key(PayloadKey::Type)
        .with_prefix("rail")
);

#[derive(serde::Deserialize)]
struct Pin {
    #[serde(rename = "pin")]
    _pin: u32,
}

#[tokio::test]
async fn the_refused_value_is_sent_back() {
    let app = Router::new()
        .route(
            "/{id}",
            post(async |_: Path<u8>, _: Query<Pin>, _: Json<Vec<Pin>>| {}),
        )
        .route("/plain", post(async |_: axum::Json<Vec<Pin>>| {}))
        .layer(ErrorLayer::new());
    for (uri, error_type, input) in [
        ("/one", "rail:request:Malformed", json!("one")),
        ("/1?pin=two", "rail:request:Malformed", json!("two")),
        ("/1?pin=2", "rail:request:Invalid", json!("three")),
        // The layer sees only the text of axum's rejection.
        ("/plain", "rail:request:Invalid", json!(null)),
    ] {
        let request = Request::post(uri).header("content-type", "application/json");
        let request = request
            .body(json!([{ "pin": "three" }]).to_string())
            .unwrap();
        let response = Snapshot::of(app.clone().oneshot(request).await).await;
        assert_eq!(response.body()["type"], error_type);
        assert_eq!(response.body()["context"]["errors"][0]["input"], input);
        assert_eq!(
            response.to_string().contains("three"),
            response.status() == 422
        );
    }
}
