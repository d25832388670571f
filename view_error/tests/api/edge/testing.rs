//! Snapshots and coverage.

use axum::Json;
use axum::http::Method;
use serde_json::json;
use view_error::testing::{Coverage, Snapshot};

#[tokio::test]
async fn a_snapshot_is_sorted_and_redacted() {
    let body = Json(json!({ "trains": [{ "id": 1 }, { "id": 2 }] }));
    let snapshot = Snapshot::of(([("x-trace", "9"), ("date", "today")], body)).await;
    let text = snapshot
        .redact("headers.x-trace")
        .redact("body.trains.*.id")
        .to_string();
    assert!(text.starts_with("200 OK\ncontent-type: application/json\nx-trace: [redacted]\n\n{"));
    assert_eq!(text.matches(r#""id": "[redacted]""#).count(), 2);
}

#[tokio::test]
async fn coverage_tells_which_cases_were_never_produced() {
    let case =
        |name| json!({ "properties": { "type": { "enum": [name] }, "status": {}, "message": {} } });
    let lists = |name| json!({ "get": { "responses": { "404": { "content": { "application/json": { "schema": case(name) } } } } } });
    let mut coverage = Coverage::new(&json!({
        "paths": { "/lines/{id}": lists("a"), "/lines/first": lists("a") },
        "components": { "schemas": { "Seen": case("seen"), "Unseen": case("unseen") } },
    }));
    for (uri, error_type) in [("/lines/first?x=1", "a"), ("/elsewhere", "seen")] {
        let response = Snapshot::of(Json(json!({ "type": error_type }))).await;
        coverage.record(&Method::GET, uri, &response);
    }
    let missing: Vec<_> = coverage.missing().iter().map(ToString::to_string).collect();
    assert_eq!(
        missing,
        ["unseen from any endpoint", "a from GET /lines/{id}"]
    );
}

#[test]
fn a_request_belongs_to_the_path_that_a_router_would_choose() {
    let get = json!({ "get": {} });
    let coverage = Coverage::new(&json!({
        "paths": { "/files/{*path}": get, "/files/{name}/size": get, "/files/all/size": get },
    }));
    for (uri, template) in [
        ("/files/a", Some("/files/{*path}")),
        ("/files/a/b/c", Some("/files/{*path}")),
        ("/files/a/size", Some("/files/{name}/size")),
        (
            "http://localhost/files/all/size?in=bytes",
            Some("/files/all/size"),
        ),
        ("/files", None),
    ] {
        assert_eq!(coverage.template(&Method::GET, uri), template, "{uri}");
    }
}
