//! Each body that a service can state, in responses, the document, the layer and the test helpers.
#![cfg(all(
    feature = "layer",
    feature = "testing",
    feature = "utoipa4",
    feature = "utoipa6"
))]

use std::process::Command;

use axum::Router;
use axum::body::Body;
use axum::extract::Path;
use axum::http::{Method, Request};
use axum::routing::get;
use serde_json::{Value, json};
use tower::ServiceExt;
use view_error::layer::ErrorLayer;
use view_error::openapi::finish;
use view_error::testing::{Coverage, Snapshot};
use view_error::{ErrorBody, Settings, ViewError, body};

#[derive(Debug, thiserror::Error, ViewError)]
#[view_error(base_id = "pear", context)]
enum PearError {
    /// No pear has this id.
    #[error("no such pear")]
    #[view_error(status = 404, number = 40401)]
    Missing { id: u32 },
    #[error("it was \"eaten\"")]
    #[view_error(status = 404, number = 40402)]
    Eaten,
    #[error("the cellar at SECRET is flooded")]
    #[view_error(details = "SECRET")]
    Flooded { cellar: &'static str },
}

async fn pear(Path(id): Path<u32>) -> PearError {
    match id {
        1 => PearError::Missing { id },
        2 => PearError::Eaten,
        3 => PearError::Flooded { cellar: "SECRET" },
        _ => panic!("SECRET"),
    }
}

struct Expected {
    media_type: &'static str,
    missing: Value,
    redacted: Value,
    /// Whether the body tells two cases of one status apart.
    names_case: bool,
}

/// Settings are per process, so each test runs itself again. True in that second process.
fn is_alone(test: &str) -> bool {
    if std::env::var_os("ALONE").is_some() {
        return true;
    }
    let mut child = Command::new(std::env::current_exe().unwrap());
    let child = child.args(["--exact", test]).env("ALONE", "1");
    let output = String::from_utf8(child.output().unwrap().stdout).unwrap();
    assert!(output.contains("ok. 1 passed"), "{output}");
    false
}

#[test]
fn a_function_that_panics_gives_null() {
    if is_alone("a_function_that_panics_gives_null") {
        let body = body!({
            "error": message,
            "status": (|_, status| { assert!(status.is_server_error()); "fail" }),
        });
        Settings::new().with_body(body).install().unwrap();
        let sent = PearError::Missing { id: 1 }.view().to_body();
        assert_eq!(sent, r#"{"error":"no such pear","status":null}"#);
    }
}

macro_rules! bodies {
    ($($name:ident: $body:expr => $expected:expr;)*) => {$(
        #[tokio::test]
        async fn $name() {
            if is_alone(stringify!($name)) {
                Settings::new().with_prefix("").with_body($body).install().unwrap();
                check($expected).await;
            }
        }
    )*};
}

bodies! {
    a_message: body!({ "error": message }) => Expected {
        media_type: "application/json",
        missing: json!({ "error": "no such pear" }),
        redacted: json!({ "error": "Internal Server Error" }),
        names_case: false,
    };
    a_list: body!({ "errors": [{ "detail": message }] }) => Expected {
        media_type: "application/json",
        missing: json!({ "errors": [{ "detail": "no such pear" }] }),
        redacted: json!({ "errors": [{ "detail": "Internal Server Error" }] }),
        names_case: false,
    };
    a_number: body!({ "error": { "code": number, "message": message } }) => Expected {
        media_type: "application/json",
        missing: json!({ "error": { "code": 40401, "message": "no such pear" } }),
        redacted: json!({ "error": { "code": 50000, "message": "Internal Server Error" } }),
        names_case: true,
    };
    text: ErrorBody::text() => Expected {
        media_type: "text/plain",
        missing: json!("no such pear"),
        redacted: json!("Internal Server Error"),
        names_case: false,
    };
    problem_details: ErrorBody::problem_details() => Expected {
        media_type: "application/problem+json",
        missing: json!({
            "type": "about:blank", "title": "Not Found", "status": 404, "detail": "no such pear",
            "error_type": "pear:Missing", "code": "NOT_FOUND", "context": { "id": 1 },
        }),
        redacted: json!({
            "type": "about:blank", "title": "Internal Server Error", "status": 500,
            "detail": "Internal Server Error", "error_type": "pear:Flooded", "code": "INTERNAL", "context": {},
        }),
        names_case: true,
    };
    every_other_part: body!({
        "more": details, "ok": false, "data": null, "status": "fail",
        "why": [name, context], "slug": (|error_type, _| error_type.to_lowercase()),
    }) => Expected {
        media_type: "application/json",
        missing: json!({
            "ok": false, "data": null, "status": "fail", "why": ["Missing", { "id": 1 }], "slug": "pear:missing",
        }),
        redacted: json!({
            "ok": false, "data": null, "status": "fail", "why": ["Flooded", {}], "slug": "pear:flooded",
        }),
        names_case: true,
    };
}

const PATH: &str = "/pears/{id}";

async fn check(expected: Expected) {
    let bare = Router::new().route(PATH, get(pear));
    let layer = ErrorLayer::new().with_redaction();
    let layered = bare.clone().layer(ErrorLayer::new()).layer(layer.clone());
    let api = |version: &str, responses: Value| json!({ "openapi": version, "paths": { PATH: { "get": { "responses": responses } } } });
    let plain = api(
        "3.1.0",
        json!(<PearError as utoipa6::IntoResponses>::responses()),
    );
    let older = api(
        "3.0.3",
        json!(<PearError as utoipa4::IntoResponses>::responses()),
    );
    let finished = finish(&plain).unwrap();
    let document = layer.document(&finished).unwrap();

    // Before any `Coverage`, a response says only what it would over a network.
    let (missing, eaten) = (
        fetch(&bare, "/pears/1").await,
        fetch(&bare, "/pears/2").await,
    );
    assert_eq!(*missing.body(), expected.missing);
    for response in [&missing, &eaten, &fetch(&bare, "/pears/3").await] {
        for document in [&plain, &finished, &document] {
            assert!(
                allows(document, response, expected.media_type),
                "{response}\n{document:#}"
            );
        }
    }
    for document in [&finished, &finish(&older).unwrap()] {
        let mut coverage = Coverage::new(document);
        coverage.record(&Method::GET, "/pears/1", &missing);
        let left = Vec::from_iter(coverage.missing().into_iter().map(|case| case.error_type));
        let all = ["pear:Eaten", "pear:Flooded", "pear:Missing"];
        assert_eq!(left, all[..if expected.names_case { 2 } else { 3 }]);
    }

    let mut coverage = Coverage::new(&document);
    for uri in [
        "/pears/1",
        "/pears/2",
        "/pears/3",
        "/pears/4",
        "/pears/SECRET",
        "/pears/",
    ] {
        let response = fetch(&layered, uri).await;
        assert!(
            allows(&document, &response, expected.media_type),
            "{response}\n{document:#}"
        );
        assert!(!response.to_string().contains("SECRET"), "{response}");
        coverage.record(&Method::GET, uri, &response);
    }
    let left = coverage.missing();
    assert!(left.iter().all(|case| case.endpoint.is_none()), "{left:?}");
    assert_eq!(fetch(&layered, "/pears/1").await, missing);
    assert_eq!(*fetch(&layered, "/pears/3").await.body(), expected.redacted);

    let media = &document["paths"][PATH]["get"]["responses"]["404"]["content"];
    assert_eq!(media.as_object().unwrap().len(), 1);
    let example = &document["components"]["examples"]["PearErrorMissing"];
    assert_eq!(example["description"], "No pear has this id.");
    assert!(
        is_valid(
            &document,
            &media[expected.media_type]["schema"],
            &example["value"]
        ),
        "{example}"
    );
    if expected.names_case {
        let own = &document["components"]["schemas"]["PearErrorMissing"];
        assert!(
            is_valid(&document, own, missing.body()) && !is_valid(&document, own, eaten.body())
        );
    }
}

async fn fetch(app: &Router, uri: &str) -> Snapshot {
    let request = Request::get(uri)
        .header("accept", "text/html")
        .body(Body::empty());
    Snapshot::of(app.clone().oneshot(request.unwrap()).await).await
}

fn allows(document: &Value, response: &Snapshot, media_type: &str) -> bool {
    let documented = &document["paths"][PATH]["get"]["responses"][response.status().as_str()];
    let schema = &documented["content"][media_type]["schema"];
    response.headers()["content-type"].starts_with(media_type)
        && is_valid(document, schema, response.body())
        && !is_valid(document, schema, &json!({}))
}

fn is_valid(document: &Value, schema: &Value, body: &Value) -> bool {
    jsonschema::is_valid(
        &json!({ "allOf": [schema], "components": document["components"] }),
        body,
    )
}
