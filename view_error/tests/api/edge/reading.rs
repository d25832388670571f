//! A client's side.

use std::io;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::http::{Request, Response};
use futures_util::stream;
use proptest::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};
use tower::ServiceExt;
use view_error::client::{Kind, Patterns, ReceivedError};
use view_error::layer::ErrorLayer;
use view_error::presentation::I18next;
use view_error::upstream::UpstreamError;
use view_error::{Class, Code, ViewError};

use super::{Depot, block_on, fetch, missing, routes, seeded};

pub fn received(status: u16, headers: &[(&str, &str)], body: impl Into<Vec<u8>>) -> ReceivedError {
    let response = Response::builder().status(status);
    let response = (headers.iter()).fold(response, |response, (k, v)| response.header(*k, *v));
    ReceivedError::from_response(response.body(body.into()).unwrap())
}

#[test]
fn any_body_is_read() {
    for (body, kind, error_type, message) in [
        (
            r#"{"error_type": "a:B", "message": "m"}"#,
            Kind::Payload,
            Some("a:B"),
            Some("m"),
        ),
        (
            "\u{feff}{\"type\": \"a:B\", \"message\": \"m\"}",
            Kind::Payload,
            Some("a:B"),
            Some("m"),
        ),
        (
            r#"{"type": "urn:x", "title": "t", "detail": "d"}"#,
            Kind::Problem,
            Some("urn:x"),
            Some("d"),
        ),
        (
            r#"{"type": "about:blank", "title": "t"}"#,
            Kind::Problem,
            None,
            Some("t"),
        ),
        (
            r#"{"error": {"message": "m"}}"#,
            Kind::Json,
            None,
            Some("m"),
        ),
        ("[1]", Kind::Json, None, None),
        (
            "<!DOCTYPE html><TITLE> Oops </TITLE>",
            Kind::Html,
            None,
            Some("Oops"),
        ),
        ("no route\n", Kind::Text, None, Some("no route")),
        (" ", Kind::Empty, None, None),
    ] {
        let error = received(503, &[], body);
        assert_eq!(
            (error.kind(), error.error_type(), error.message()),
            (kind, error_type, message)
        );
        assert_eq!(
            (error.code(), error.class()),
            (Code::Unavailable, Class::Server)
        );
    }
    let problem = [("content-type", "application/problem+json")];
    assert_eq!(
        received(403, &problem, r#"{"balance": 30}"#).context()["balance"],
        30
    );
}

#[test]
fn a_failure_without_an_answer_is_read() {
    let of = |error: ReceivedError| (error.kind(), error.class(), error.status());
    let transport = |kind: io::ErrorKind| of(ReceivedError::from_transport(&io::Error::from(kind)));
    assert_eq!(
        transport(io::ErrorKind::ConnectionRefused),
        (Kind::Transport, Class::Server, None)
    );
    assert_eq!(
        transport(io::ErrorKind::TimedOut),
        (Kind::Timeout, Class::Server, None)
    );

    let local = ReceivedError::from_error(&super::flooded());
    assert_eq!(local.message(), Some("depot 7 is flooded: the pump is off"));
    assert_eq!(of(local), (Kind::Local, Class::Unknown, None));
    let inner = received(404, &[], "gone");
    assert_eq!(
        ReceivedError::from_error(&UpstreamError::new("call", inner.clone())),
        inner
    );
}

#[test]
fn the_retry_delay_is_seconds_or_a_date() {
    let delay = |value| {
        let headers = [
            ("retry-after", value),
            ("date", "Sun, 06 Nov 1994 08:49:00 GMT"),
        ];
        received(429, &headers, "")
            .retry_after()
            .map(|delay| delay.as_secs())
    };
    assert_eq!(delay("120"), Some(120));
    assert_eq!(delay("Sun, 06 Nov 1994 08:49:37 GMT"), Some(37));
    assert_eq!(delay("Sun, 06 Nov 1994 08:00:00 GMT"), Some(0));
    assert_eq!((delay("-1"), delay("soon")), (None, None));
    let busy = ReceivedError::from_view_error(&Depot::Busy);
    assert_eq!(busy.retry_after(), Some(Duration::from_secs(30)));
}

#[test]
fn a_body_is_read_up_to_the_limit() {
    let endless = Body::from_stream(stream::repeat_with(|| Ok::<_, io::Error>("x".repeat(5000))));
    let error = block_on(ReceivedError::read(Response::new(endless)));
    assert!(error.is_truncated());
    assert_eq!(
        error.to_response().unwrap().body().len(),
        ReceivedError::BODY_LIMIT
    );
    assert_eq!(error.message().unwrap().len(), 500);

    let broken = Body::from_stream(stream::iter([Ok("half"), Err(io::Error::other("reset"))]));
    let error = block_on(ReceivedError::read(Response::new(broken)));
    assert_eq!(
        (error.is_truncated(), error.message()),
        (true, Some("half"))
    );
    let exact = ReceivedError::read_up_to(Response::new(Body::from("four")), 4);
    assert!(!block_on(exact).is_truncated());
}

#[test]
fn patterns_name_only_what_has_no_error_type() {
    let patterns = Patterns::new()
        .with("db:Locked", r"table (?<table>\w+) is locked")
        .unwrap();
    let error = patterns.apply(ReceivedError::from_error(&io::Error::other(
        "table a is locked",
    )));
    assert_eq!(
        (error.error_type(), &error.context()["table"]),
        (Some("db:Locked"), &json!("a"))
    );
    let typed = ReceivedError::from_view_error(&missing("table a is locked"));
    assert_eq!(patterns.apply(typed.clone()), typed);
    assert!(
        patterns
            .with("db:Bad", "(")
            .unwrap_err()
            .to_string()
            .contains("db:Bad")
    );
}

#[test]
fn old_and_new_clients_read_old_and_new_servers() {
    /// Knows the four keys, and nothing of this crate.
    #[derive(Deserialize)]
    struct OldClient {
        #[serde(alias = "type")]
        error_type: String,
        status: u16,
        message: String,
        context: Value,
    }
    let layer = ErrorLayer::new()
        .with_codes()
        .with_trace_id(|_| Some("1".into()));
    let new: Router = routes().layer(layer);
    for (server, path) in [
        (routes(), "/legacy"),
        (routes(), "/missing"),
        (new.clone(), "/legacy"),
        (new.clone(), "/missing"),
    ] {
        let old = OldClient::deserialize(fetch(&server, path, &[]).body()).unwrap();
        for accept in ["*/*", "application/problem+json"] {
            let request = Request::get(path)
                .header("accept", accept)
                .body(Body::empty());
            let response = block_on(server.clone().oneshot(request.unwrap())).unwrap();
            let error = block_on(ReceivedError::read(response));
            assert_eq!(error.error_type(), Some(&*old.error_type));
            assert_eq!(error.status().unwrap(), old.status);
            assert_eq!(error.message(), Some(&*old.message));
            assert_eq!(error.context_as::<Value>().unwrap(), old.context);
        }
    }
    let sent = ReceivedError::from_json(fetch(&new, "/missing", &[]).body().clone());
    assert_eq!(Vec::from_iter(sent.tags()), ["rail"]);
    let future = received(
        400,
        &[],
        r#"{"type": "a", "message": "m", "code": "NEW", "tags": 1}"#,
    );
    assert_eq!(
        (future.code(), future.tags().count()),
        (Code::InvalidArgument, 0)
    );
    assert_eq!(
        received(400, &[], r#"{"code": "CANCELLED"}"#).class(),
        Class::Cancelled
    );
}

fn any_json() -> impl Strategy<Value = Value> {
    let key = "type|error_type|status|message|context|title|detail|code|[a-z]{1,3}";
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<i64>().prop_map(Value::from),
        (0..700).prop_map(Value::from),
        any::<String>().prop_map(Value::from),
    ];
    leaf.prop_recursive(3, 32, 8, move |inner| {
        prop_oneof![
            1 => prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            4 => prop::collection::btree_map(key, inner, 0..8).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_answer_is_written_back_presented_and_relayed(
        status in 100..1000_u16,
        body in prop_oneof![
            any::<Vec<u8>>(),
            "<html>(<title>|</title>|İ|.){0,8}".prop_map(String::into_bytes),
            any_json().prop_map(|json| json.to_string().into_bytes()),
        ],
    ) {
        let error = received(status, &[("x-extra", "kept")], body.clone());
        let response = error.to_response().unwrap();
        prop_assert_eq!(response.body(), &body);
        prop_assert_eq!(&ReceivedError::from_response(response), &error);
        prop_assert!(!error.present(&I18next::new(), &["en"]).title.is_empty());
        let relayed = UpstreamError::new("call", error).view().to_json();
        prop_assert_eq!(received(502, &[], relayed).kind(), Kind::Payload);
    }

    #[test]
    fn any_json_survives_serde(json in any_json()) {
        let error = ReceivedError::deserialize(&json).unwrap();
        prop_assert_eq!(serde_json::to_value(error).unwrap(), json);
    }

    #[test]
    fn a_typed_error_reads_back_equal(name in any::<String>()) {
        let error = ReceivedError::from_view_error(&missing(&name));
        prop_assert_eq!(error.to_string(), missing(&name).to_string());
        prop_assert_eq!(&error.context()["name"], &json!(name));
    }
}
