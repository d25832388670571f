//! Errors of other crates as members.

use std::io;

use axum::extract::rejection::MissingJsonContentType;
use axum::response::IntoResponse;
use serde_json::json;
use view_error::{ViewError, errors, foreign};

use crate::observe::{check, payload, responses};

#[derive(serde::Serialize)]
struct Cause {
    kind: String,
}

fn cause(error: &io::Error) -> Cause {
    let kind = format!("{:?}", error.kind());
    Cause { kind }
}

foreign! {
    /// The disk failed.
    #[view_error(
        error_type = "disk",
        status = if self.kind() == io::ErrorKind::NotFound { 404 } else { 503 },
        statuses(404, 503),
        context_with = cause,
        header("Retry-After", 5),
    )]
    io::Error as Disk;
    #[view_error(details = "see the log")]
    anyhow::Error as Unexpected;
    #[view_error(user)]
    MissingJsonContentType;
}

errors! {
    Inner = io::Error as Io | anyhow::Error as Other;
    Outer = ..Inner | MissingJsonContentType;
    #[view_error(client_only)]
    Request = MissingJsonContentType;
}

#[test]
fn responds_as_stated() {
    let error = |kind| Outer::from(io::Error::new(kind, "no file"));
    let context = json!({ "kind": "NotFound" });
    check(
        error(io::ErrorKind::NotFound),
        "disk",
        404,
        "no file",
        context,
    );
    let response = error(io::ErrorKind::Other).into_response();
    assert_eq!(response.status(), 503);
    assert_eq!(response.headers()["retry-after"], "5");
    assert!(
        responses::<Outer>()["503"]
            .to_string()
            .contains("The disk failed.")
    );
}

#[test]
fn the_statement_wins_over_the_errors_own_response() {
    let sent = payload(Request::from(MissingJsonContentType::default()));
    assert_eq!(sent["status"], 400);
    assert_eq!(sent["error_type"], "editoast:MissingJsonContentType");
}

#[test]
fn a_wrapper_that_is_no_error_keeps_its_sources() {
    let error = Outer::from(anyhow::Error::new(std::fmt::Error).context("cannot print"));
    assert!(
        (&error as &dyn ViewError)
            .find::<std::fmt::Error>()
            .is_some()
    );
    let sent = payload(error);
    assert_eq!(sent["message"], "cannot print");
    assert_eq!(sent["details"], "see the log");
}

#[cfg(feature = "layer")]
#[test]
fn the_hook_gets_a_member_that_has_no_response_of_its_own() {
    use tower::ServiceExt;

    let (sender, reports) = std::sync::mpsc::channel();
    let layer = view_error::layer::ErrorLayer::new()
        .with_hook(move |report| Ok(sender.send(report.clone())?));
    let fail = axum::routing::get(async || Outer::from(io::Error::other("no file")));
    let app = axum::Router::new().route("/", fail).layer(layer);
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    let _ = (runtime.unwrap()).block_on(app.oneshot(http::Request::new(String::new())));
    let report = reports.try_recv().unwrap();
    assert!(report.error().unwrap().find::<io::Error>().is_some());
}
