//! How a route, a case or a stream departs from what the layer does by default.

use std::sync::mpsc;

use axum::Router;
use axum::http::{Request, StatusCode};
use axum::response::Html;
use axum::routing::{get, post};
use serde_json::json;
use view_error::ViewError;
use view_error::layer::{ErrorLayer, Exempt};
use view_error::validation::Refusal;

use super::{JSON, fetch, flooded, log_of, send};

fn redacting(routes: Router) -> Router {
    routes
        .layer(ErrorLayer::new())
        .layer(ErrorLayer::new().with_redaction())
}

#[test]
fn a_route_keeps_its_own_body() {
    let health = get((
        StatusCode::SERVICE_UNAVAILABLE,
        axum::Json(json!({ "database": "down" })),
    ));
    let form = get((
        StatusCode::UNPROCESSABLE_ENTITY,
        Exempt::FromRewriting,
        Html("<form>"),
    ));
    let routes = Router::new()
        .route("/health", health.layer(Exempt::FromRewriting))
        .route("/form", form);
    for path in ["/health", "/form"] {
        let (response, log) = send(&redacting(routes.clone()), &format!("GET {path}"), &[], "");
        assert_eq!((response, log), (fetch(&routes, path, &[]), String::new()));
    }
}

#[test]
fn a_route_keeps_its_message_but_never_a_panic() {
    let app = redacting(super::routes().layer(Exempt::FromRedaction));
    let page = fetch(&app, "/flooded", &[("accept", "text/html")]).to_string();
    assert!(page.contains("<p>depot 7 is flooded</p>"), "{page}");
    assert!(!fetch(&app, "/panic", &[]).to_string().contains("SECRET"));
}

#[test]
fn a_deliberate_503_is_neither_redacted_nor_an_alarm() {
    #[derive(Debug, thiserror::Error, ViewError)]
    #[error("back at {hour}")]
    #[view_error(status = 503, context, public, silent)]
    struct Maintenance {
        hour: u8,
    }
    let app = redacting(Router::new().route("/", get(async || Maintenance { hour: 6 })));
    let (response, log) = send(&app, "GET /", &[], "");
    assert_eq!(response.body()["message"], "back at 6");
    assert_eq!(response.body()["context"], json!({ "hour": 6 }));
    assert!(log.contains("WARN") && !log.contains("ERROR"), "{log}");
}

#[test]
fn an_error_in_a_stream_is_logged_reported_and_redacted() {
    let (sender, reports) = mpsc::channel();
    let layer = ErrorLayer::new()
        .with_redaction()
        .with_hook(move |report| Ok(sender.send(report.clone())?));
    let (request, ()) = Request::get("/events").body(()).unwrap().into_parts();
    let mut data = String::new();
    let log = log_of(|| data = layer.in_stream(&request, flooded()));
    assert_eq!(
        data,
        r#"{"context":{},"error_type":"editoast:depot:Flooded","message":"Internal Server Error","status":500}"#
    );
    assert_eq!(log.matches("depot 7 is flooded").count(), 1);
    let report = reports.try_recv().unwrap();
    assert_eq!(
        (&*report.path, &*report.message),
        ("/events", "depot 7 is flooded")
    );
}

#[test]
fn a_refusal_reaches_the_client_and_other_words_do_not() {
    #[derive(serde::Deserialize)]
    #[serde(try_from = "String")]
    struct Isbn;

    impl TryFrom<String> for Isbn {
        type Error = Box<dyn std::error::Error>;

        fn try_from(text: String) -> Result<Self, Self::Error> {
            match text.len() {
                6 => Err(Refusal::new("isbn", "an ISBN has 13 digits").into()),
                _ => Err(format!("{text} is no ISBN").into()),
            }
        }
    }

    let app = redacting(
        Router::new()
            .route(
                "/ours",
                post(async |_: view_error::extract::Json<Vec<Isbn>>| {}),
            )
            .route("/axum", post(async |_: axum::Json<Vec<Isbn>>| {}))
            .route(
                "/path/{isbn}",
                post(async |_: view_error::extract::Path<Isbn>| {}),
            ),
    );
    for path in ["/ours", "/axum", "/path/INPUT"] {
        for (input, code, message) in [
            ("SECRET", "isbn", "an ISBN has 13 digits"),
            ("SECRETS", "invalid", "the value is not valid"),
        ] {
            let request = format!("POST {}", path.replace("INPUT", input));
            let (response, log) = send(&app, &request, &[JSON], &format!(r#"["{input}"]"#));
            let violation = &response.body()["context"]["errors"][0];
            assert_eq!(
                [&violation["code"], &violation["message"]],
                [code, message],
                "{path}"
            );
            assert!(!format!("{response}{log}").contains("SECRET"));
        }
    }
}
