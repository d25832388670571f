//! Redaction, technical details, codes, trace ids and the hook.

use std::sync::mpsc;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::get;
use serde_json::json;
use view_error::layer::{ErrorLayer, traceparent};
use view_error::{Class, Code};

use super::{app, fetch, routes, send};

#[test]
fn redaction_hides_every_5xx_but_from_trusted_requests() {
    let layer = ErrorLayer::new()
        .with_redaction()
        .with_technical_details(|request| request.headers.contains_key("staff"));
    let status = StatusCode::INTERNAL_SERVER_ERROR;
    let app = routes()
        .route("/text", get((status, "row 9")))
        .route("/json", get((status, axum::Json(json!({ "row": 9 })))))
        .layer(layer);

    for (path, key, error_type) in [
        ("/flooded", "error_type", "editoast:depot:Flooded"),
        ("/legacy", "type", "editoast:old:Broken"),
        ("/text", "error_type", "editoast:http:InternalServerError"),
        ("/json", "error_type", "editoast:http:InternalServerError"),
    ] {
        assert_eq!(
            *fetch(&app, path, &[]).body(),
            json!({ key: error_type, "status": 500, "message": "Internal Server Error", "context": {} })
        );
    }
    let (page, log) = send(&app, "GET /flooded", &[("accept", "text/html")], "");
    assert!(!page.to_string().contains("depot 7") && log.contains("depot 7"));
    assert_eq!(
        fetch(&app, "/missing", &[]),
        fetch(&super::app(), "/missing", &[])
    );

    let trusted = fetch(&app, "/flooded", &[("staff", "")]);
    assert_eq!(trusted.body()["context"], json!({ "id": 7 }));
    assert_eq!(trusted.body()["sources"], json!(["the pump is off"]));
    assert_eq!(trusted.headers()["cache-control"], "no-store");
}

#[test]
fn codes_and_the_trace_id_are_sent_on_demand() {
    let app = routes().layer(ErrorLayer::new().with_codes().with_trace_id(traceparent));
    let id = "0af7651916cd43dd8448eb211c80319c";
    let response = fetch(
        &app,
        "/missing",
        &[("traceparent", &format!("00-{id}-b7ad6b7169203331-01"))],
    );
    assert_eq!(response.body()["trace_id"], id);
    assert_eq!(response.body()["code"], "NOT_FOUND");
    assert_eq!(response.body()["tags"], json!(["rail"]));
    let response = fetch(&app, "/legacy", &[("traceparent", "00-<b>-0-0")]);
    assert_eq!(response.body().get("trace_id"), None);
    assert_eq!(response.body()["code"], "INTERNAL");
}

#[test]
fn a_number_keeps_its_digits_when_a_key_is_added() {
    let payload = r#"{"type":"a","status":400,"message":"m","context":{"n":340282366920938463463374607431768211455}}"#;
    let app = Router::new().route("/", get((StatusCode::BAD_REQUEST, payload)));
    let text = fetch(
        &app.layer(ErrorLayer::new().with_codes()),
        "/",
        &[("accept", "text/plain")],
    );
    assert!(
        text.to_string()
            .contains("340282366920938463463374607431768211455")
    );
}

#[test]
fn the_hook_gets_each_error_whole_unless_it_is_silent() {
    let (sender, reports) = mpsc::channel();
    let layer = ErrorLayer::new().with_redaction();
    let app = routes().layer(layer.with_hook(move |report| Ok(sender.send(report.clone())?)));
    for path in [
        "/",
        "/busy",
        "/flooded?token=1",
        "/legacy",
        "/panic",
        "/nowhere",
    ] {
        fetch(&app, path, &[]);
    }
    let reports = Vec::from_iter(reports.try_iter());
    let paths = Vec::from_iter(reports.iter().map(|report| &report.path));
    assert_eq!(paths, ["/flooded", "/legacy", "/panic", "/nowhere"]);
    assert_eq!(reports[0].message, "depot 7 is flooded");
    assert_eq!(reports[0].sources, ["the pump is off"]);
    assert_eq!(reports[1].context["row"], 9);
    assert_eq!(reports[2].sources, ["panic: the code is SECRET"]);
    assert_eq!(
        (reports[3].code, reports[3].class),
        (Code::NotFound, Class::Client)
    );
}

#[test]
fn a_function_that_fails_does_not_harm_the_response() {
    for layer in [
        ErrorLayer::new().with_hook(|_| Err("it broke".into())),
        ErrorLayer::new().with_hook(|_| panic!("it broke")),
        ErrorLayer::new().with_technical_details(|_| panic!("it broke")),
        ErrorLayer::new().with_trace_id(|_| panic!("it broke")),
    ] {
        let (response, log) = send(&routes().layer(layer), "GET /flooded", &[], "");
        assert_eq!(response, fetch(&app(), "/flooded", &[]));
        assert!(log.contains("WARN") && log.contains("it broke"), "{log}");
    }
}

#[test]
fn the_hook_of_a_nested_router_gets_the_whole_path_the_route_and_the_error() {
    let (sender, reports) = mpsc::channel();
    let layer = ErrorLayer::new().with_hook(move |report| Ok(sender.send(report.clone())?));
    let inner = Router::new().route("/depots/{id}", get(async || super::flooded()));
    fetch(
        &Router::new().nest("/v1", inner.layer(layer)),
        "/v1/depots/7?key=1",
        &[],
    );
    let report = reports.try_recv().unwrap();
    assert_eq!(report.path, "/v1/depots/7");
    assert_eq!(report.route.as_deref(), Some("/v1/depots/{id}"));
    let error = report.error().unwrap();
    assert!(matches!(
        error.downcast_ref(),
        Some(super::Depot::Flooded { id: 7, .. })
    ));
    assert!(error.find::<std::io::Error>().is_some());
}
