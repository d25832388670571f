//! With redaction on, no text of a 5xx error leaves, unless its case or its route opts out.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn, map_response};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;
use view_error::ViewError;
use view_error::layer::ErrorLayer;

use super::{fetch, seeded};

#[derive(Debug, thiserror::Error, ViewError)]
#[error("the key is SECRET")]
#[view_error(context, details = "SECRET")]
struct Broken {
    key: &'static str,
    source: std::io::Error,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Failure {
    Typed,
    Boxed,
    Legacy,
    Text,
    OtherJson,
    Panic,
}

/// What stands between the handler and the client, from the inside out.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Wrapper {
    Plain,
    Trusting,
    Redacting,
    Nest,
    NestService,
    OtherTask,
    /// As compression does.
    Stream,
    Status(u16),
}

fn fail(failure: Failure) -> Response {
    let broken = Broken {
        key: "SECRET",
        source: std::io::Error::other("SECRET"),
    };
    let status = StatusCode::INTERNAL_SERVER_ERROR;
    let legacy =
        json!({ "type": "old", "status": 500, "message": "SECRET", "context": { "a": "SECRET" } });
    match failure {
        Failure::Typed => broken.into_response(),
        Failure::Boxed => Box::<dyn ViewError>::from(broken).into_response(),
        Failure::Legacy => (status, axum::Json(legacy)).into_response(),
        Failure::Text => (status, "SECRET").into_response(),
        Failure::OtherJson => (status, axum::Json(["SECRET"])).into_response(),
        Failure::Panic => std::panic::resume_unwind(Box::new("SECRET")),
    }
}

/// The service, its path, and how often a hook has run.
fn app(failure: Failure, wrappers: &[Wrapper]) -> (Router, String, Arc<AtomicUsize>) {
    let reports = Arc::new(AtomicUsize::new(0));
    let layer = || {
        let reports = reports.clone();
        ErrorLayer::new().with_hook(move |_| {
            reports.fetch_add(1, Ordering::Relaxed);
            Ok(())
        })
    };
    let mut path = "/fail".to_owned();
    let mut app = Router::new().route(&path, get(move || async move { fail(failure) }));
    for wrapper in wrappers {
        if matches!(wrapper, Wrapper::Nest | Wrapper::NestService) {
            path.insert_str(0, "/v1");
        }
        app = match *wrapper {
            Wrapper::Plain => app.layer(layer()),
            Wrapper::Trusting => app.layer(ErrorLayer::new().with_technical_details(|_| true)),
            Wrapper::Redacting => app.layer(layer().with_redaction()),
            Wrapper::Nest => Router::new().nest("/v1", app),
            Wrapper::NestService => Router::new().nest_service("/v1", app),
            Wrapper::OtherTask => app.layer(from_fn(async |request: Request, next: Next| {
                let outcome = tokio::spawn(next.run(request)).await;
                outcome.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
            })),
            Wrapper::Stream => app.layer(map_response(async |response: Response| {
                response.map(|body| Body::from_stream(body.into_data_stream()))
            })),
            Wrapper::Status(status) => {
                app.layer(map_response(move |response: Response| async move {
                    (StatusCode::from_u16(status).unwrap(), response)
                }))
            }
        };
    }
    (app, path, reports)
}

fn wrappers(statuses: &[u16]) -> impl Strategy<Value = Vec<Wrapper>> + use<> {
    use Wrapper::*;
    let mut all = vec![
        Plain,
        Trusting,
        Redacting,
        Nest,
        NestService,
        OtherTask,
        Stream,
    ];
    all.extend(statuses.iter().copied().map(Status));
    let some = || prop::collection::vec(select(all.clone()), 0..4);
    (some(), some()).prop_map(|(inner, outer)| [inner, vec![Redacting], outer].concat())
}

/// Only a typed error says that it is a 5xx under any status.
fn scenarios() -> impl Strategy<Value = (Failure, Vec<Wrapper>)> {
    use Failure::*;
    prop_oneof![
        (select(vec![Typed, Boxed]), wrappers(&[201, 404, 503])),
        (
            select(vec![Legacy, Text, OtherJson, Panic]),
            wrappers(&[503])
        ),
    ]
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn no_text_of_a_5xx_leaves_and_one_hook_runs(
        (failure, wrappers) in scenarios(),
        accept in select(vec!["application/json", "application/problem+json", "text/plain", "text/html"]),
    ) {
        let (app, path, reports) = app(failure, &wrappers);
        let response = fetch(&app, &path, &[("accept", accept)]).to_string();
        prop_assert!(!response.contains("SECRET"), "{}", response);
        prop_assert!(response.contains("Internal Server Error") || response.contains("Service Unavailable"), "{}", response);
        prop_assert_eq!(reports.load(Ordering::Relaxed), 1);
    }
}

#[test]
fn a_status_in_a_tuple_stays_while_the_text_goes() {
    for (failure, status) in [(Failure::Typed, 201), (Failure::Legacy, 404)] {
        let (app, path, _) = app(failure, &[Wrapper::Status(status), Wrapper::Redacting]);
        let response = fetch(&app, &path, &[]);
        assert_eq!(response.status(), status);
        assert_eq!(response.body()["message"], "Internal Server Error");
    }
}

#[test]
fn middleware_can_still_recover_from_an_error() {
    let recover = map_response(async |response: Response| {
        (StatusCode::OK, response.map(|_| Body::from("cached")))
    });
    let (app, path, _) = app(Failure::Typed, &[]);
    let app = app.layer(recover).layer(ErrorLayer::new().with_redaction());
    assert_eq!(fetch(&app, &path, &[]).body(), "cached");
}

#[test]
fn a_public_case_does_not_publish_the_message_of_a_variant_around_it() {
    #[derive(Debug, thiserror::Error, ViewError)]
    #[error("back soon")]
    #[view_error(status = 503, public)]
    struct Maintenance;

    #[derive(Debug, thiserror::Error, ViewError)]
    enum Outer {
        #[error("SECRET")]
        Forwards(#[view_error] Maintenance),
        #[error("SECRET")]
        #[view_error(keep_message)]
        Keeps(#[view_error] Maintenance),
    }

    let app = Router::new()
        .route("/forwards", get(async || Outer::Forwards(Maintenance)))
        .route("/keeps", get(async || Outer::Keeps(Maintenance)))
        .layer(ErrorLayer::new().with_redaction());
    let message = |path| fetch(&app, path, &[]).body()["message"].clone();
    assert_eq!(message("/forwards"), "back soon");
    assert_eq!(message("/keeps"), "Service Unavailable");
}
