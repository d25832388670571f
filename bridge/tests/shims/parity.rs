use axum::http::{Request, StatusCode};
use axum::routing::get;
use axum::{Json, Router};
use bridge::parity::Parity;
use serde_json::{Value, json};

fn payload(status: u16, error_type: &str, context: Value) -> (StatusCode, Json<Value>) {
    let body = json!({ "type": error_type, "message": "m", "context": context });
    (StatusCode::from_u16(status).unwrap(), Json(body))
}

#[tokio::test]
async fn each_difference_names_its_field() {
    let old = payload(404, "a", json!({ "id": 1, "stops": ["A"] }));
    let new = (
        [("retry-after", "1")],
        payload(410, "b", json!({ "key": 1, "stops": ["B"] })),
    );
    let differences = Parity::new().errors(old, new).await.unwrap_err();
    let expected = r#"the responses differ (- old, + new):
body.context.id
  - 1
  + (absent)
body.context.key
  - (absent)
  + 1
body.context.stops.0
  - "A"
  + "B"
body.type
  - "a"
  + "b"
headers.retry-after
  - (absent)
  + "1"
status
  - 404
  + 410"#;
    assert_eq!(format!("{differences:?}"), expected);
}

#[tokio::test]
async fn an_intended_difference_covers_only_its_field_and_must_happen() {
    let of = |context| payload(404, "a", context);
    let parity = Parity::new().intend("body.context.id");
    parity
        .errors(of(json!({ "id": 1 })), of(json!({ "id": [2] })))
        .await
        .unwrap();

    let other = parity
        .errors(of(json!({ "ids": 1 })), of(json!({ "ids": 2 })))
        .await;
    let text = other.unwrap_err().to_string();
    assert!(text.contains("body.context.ids\n"), "{text}");
    assert!(
        text.contains("body.context.id was declared to differ"),
        "{text}"
    );
}

#[tokio::test]
async fn routers_are_compared_request_by_request() {
    let router = |status, time: u8| {
        Router::new()
            .route(
                "/same",
                get(async move || payload(404, "a", json!({ "time": time }))),
            )
            .route(
                "/changed",
                get(async move || payload(status, "a", json!({}))),
            )
    };
    let requests = ["/same", "/changed"].map(|uri| Request::get(uri).body(()).unwrap());
    let parity = Parity::new().redact("body.context.time");
    let differences = parity
        .routers(router(400, 1), router(500, 2), requests)
        .await;
    assert_eq!(
        differences.unwrap_err().to_string(),
        "the responses differ (- old, + new):\nGET /changed: status\n  - 400\n  + 500"
    );
    let none: [Request<()>; 0] = [];
    assert!(
        parity
            .routers(router(400, 1), router(400, 1), none)
            .await
            .is_err()
    );
}
