//! Failures that no handler declares, and responses that the layer leaves alone.

use std::convert::Infallible;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::map_response;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use futures_util::stream;
use serde_json::json;
use tower::{Layer, ServiceExt};
use view_error::layer::ErrorLayer;

use super::{app, block_on, fetch, missing, routes, send};

fn answering<R: IntoResponse + 'static>(response: fn() -> R) -> Router {
    let router = Router::new().route("/", get(async move || response().into_response()));
    router.layer(ErrorLayer::new())
}

fn streamed(text: &'static str) -> Body {
    Body::from_stream(stream::iter([Ok::<_, Infallible>(text)]))
}

#[test]
fn an_unknown_path_and_a_wrong_method_get_the_payload() {
    let around = Router::new().fallback_service(ErrorLayer::new().layer(routes()));
    for app in [app(), around] {
        assert_eq!(
            *fetch(&app, "/nowhere", &[]).body(),
            json!({ "error_type": "editoast:http:NotFound", "status": 404, "message": "Not Found", "context": {} })
        );
        let (response, _) = send(&app, "DELETE /missing", &[], "");
        assert_eq!(response.status(), 405);
        assert_eq!(
            response.error_type(),
            Some("editoast:http:MethodNotAllowed")
        );
        assert_eq!(response.headers()["allow"], "GET,HEAD");
        assert_eq!(send(&app, "HEAD /missing", &[], "").1.lines().count(), 1);
        assert_eq!(send(&app, "HEAD /legacy", &[], "").1, "");
    }
}

#[test]
fn the_text_of_a_panic_is_only_in_the_log() {
    let layer = ErrorLayer::new().with_technical_details(|_| true);
    let eager = tower::service_fn(
        |_: Request| -> std::future::Ready<Result<Response, Infallible>> { panic!("SECRET") },
    );
    let eager = Router::new().fallback_service(layer.layer(eager));
    for app in [routes().layer(layer), eager] {
        let (response, log) = send(&app, "GET /panic", &[], "");
        assert_eq!(response.status(), 500);
        assert_eq!(
            response.error_type(),
            Some("editoast:http:InternalServerError")
        );
        assert!(!response.to_string().contains("SECRET"), "{response}");
        assert!(log.contains("ERROR") && log.contains("SECRET"), "{log}");
        assert_eq!(log.lines().count(), 1);
    }
}

#[test]
fn a_compressed_error_of_middleware_keeps_only_the_headers_that_still_hold() {
    const HEADERS: [(&str, &str); 4] = [
        ("retry-after", "120"),
        ("content-encoding", "gzip"),
        ("content-length", "3"),
        ("etag", "\"old\""),
    ];
    for app in [
        answering(|| {
            (
                StatusCode::TOO_MANY_REQUESTS,
                HEADERS,
                vec![0x1f_u8, 0x8b, 8],
            )
        }),
        answering(|| (StatusCode::TOO_MANY_REQUESTS, HEADERS, streamed("zip"))),
    ] {
        let response = fetch(&app, "/", &[]);
        assert_eq!(response.error_type(), Some("editoast:http:TooManyRequests"));
        assert_eq!(
            Vec::from_iter(response.headers()),
            [
                ("content-type", "application/json"),
                ("retry-after", "120"),
                ("vary", "accept")
            ]
        );
        let (head, body) = block_on(app.oneshot(Request::<Body>::default()))
            .unwrap()
            .into_parts();
        let length = block_on(to_bytes(body, 1000)).unwrap().len();
        assert_eq!(head.headers["content-length"], length.to_string());
    }
}

#[test]
fn a_typed_error_survives_compression_inside_the_layer() {
    let compress = async |response: Response| {
        (
            [("content-encoding", "gzip")],
            response.map(|_| streamed("zip")),
        )
    };
    let app = routes()
        .layer(map_response(compress))
        .layer(ErrorLayer::new());
    assert_eq!(
        fetch(&app, "/missing", &[]),
        fetch(&super::app(), "/missing", &[])
    );
    assert_eq!(fetch(&app, "/legacy", &[]).body(), "zip");
}

#[test]
fn a_bare_error_keeps_its_text_and_its_status() {
    let teapot = fetch(
        &answering(|| (StatusCode::IM_A_TEAPOT, "no coffee")),
        "/",
        &[],
    );
    assert_eq!(
        *teapot.body(),
        json!({ "error_type": "editoast:http:Other", "status": 418, "message": "no coffee", "context": {} })
    );
    let page = fetch(
        &answering(|| (StatusCode::FORBIDDEN, Html("<p>no"))),
        "/",
        &[],
    );
    assert_eq!(page.body()["message"], "Forbidden");
    let overridden = fetch(
        &answering(|| (StatusCode::GONE, missing("Brest"))),
        "/",
        &[],
    );
    assert_eq!(overridden.body()["status"], 410);
}

#[test]
fn successes_streams_and_other_json_pass_untouched() {
    let responses: [fn() -> Response; 5] = [
        || "fine".into_response(),
        || (StatusCode::SEE_OTHER, [("location", "/")]).into_response(),
        || streamed("events").into_response(),
        || (StatusCode::SERVICE_UNAVAILABLE, streamed("events")).into_response(),
        || {
            (
                StatusCode::BAD_REQUEST,
                axum::Json(json!({ "error": "invalid_grant" })),
            )
                .into_response()
        },
    ];
    for response in responses {
        let without = Router::new().route("/", get(async move || response()));
        let accept = [("accept", "text/html")];
        assert_eq!(
            fetch(&answering(response), "/", &accept),
            fetch(&without, "/", &accept)
        );
    }
    let endless = || {
        let body = Body::from_stream(stream::pending::<Result<String, Infallible>>());
        (StatusCode::BAD_GATEWAY, body)
    };
    let response = block_on(answering(endless).oneshot(Request::<Body>::default()));
    assert_eq!(response.unwrap().status(), 502);
}

#[test]
fn a_payload_keeps_its_bytes() {
    for path in ["/missing", "/flooded", "/busy", "/legacy"] {
        let [with, without] = [app(), routes()].map(|app| {
            let request = Request::get(path).body(Body::empty()).unwrap();
            let response = block_on(app.oneshot(request)).unwrap();
            block_on(to_bytes(response.into_body(), 1000)).unwrap()
        });
        assert_eq!(with, without);
    }
}

#[test]
fn each_error_is_logged_once_with_fields_for_metrics() {
    for app in [routes(), app(), app().layer(ErrorLayer::new())] {
        let log = |request| send(&app, request, &[("accept", "text/plain")], "").1;
        let (server, client) = (log("GET /flooded"), log("GET /missing"));
        assert_eq!((server.lines().count(), client.lines().count()), (1, 1));
        for part in [
            "ERROR",
            "editoast:depot:Flooded",
            r#"class="server""#,
            "status=500",
            "pump",
        ] {
            assert!(server.contains(part), "{server}");
        }
        assert!(
            client.contains("INFO") && client.contains("status=404"),
            "{client}"
        );
        // A legacy error logs itself.
        assert_eq!(log("GET /legacy") + &log("GET /"), "");
    }
    let (_, log) = send(&app(), "GET /nowhere", &[], "");
    assert_eq!(log.matches("editoast:http:NotFound").count(), 1);
}
