//! Bad input, through our extractors without the layer, and through axum's with it.

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::routing::{get, post};
use serde::Deserialize;
use serde_json::{Value, json};
use validator::Validate;
use view_error::extract::{Header, Json, Path, Query, Valid};
use view_error::layer::ErrorLayer;
use view_error::validation::{Location, ValidationError, Violation};

use super::{JSON, fetch, send};
use crate::observe::payload;

#[derive(Deserialize, Validate)]
#[serde(deny_unknown_fields)]
struct Form {
    #[validate(range(min = 1000))]
    pin: u32,
    #[serde(default)]
    #[validate(nested)]
    stops: Vec<Stop>,
    #[serde(rename = "side")]
    _side: Option<Side>,
    #[serde(rename = "code")]
    _code: Option<Code>,
}

#[derive(Deserialize, Validate)]
struct Stop {
    #[validate(length(max = 3, message = "too long"))]
    name: String,
}

#[derive(Deserialize)]
enum Side {
    Left,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Code;

impl TryFrom<String> for Code {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Err(format!("{text} is no code"))
    }
}

#[derive(Deserialize, Validate)]
struct Pin {
    #[validate(range(max = 9))]
    pin: u32,
}

fn services() -> [Router; 2] {
    use axum::extract as plain;
    let ours = Router::new()
        .route(
            "/",
            post(async |_: Json<Form>| {}).get(async |_: Query<Pin>| {}),
        )
        .route("/{pin}", get(async |_: Path<Pin>| {}));
    let axums = Router::new()
        .route(
            "/",
            post(async |_: plain::Json<Form>| {}).get(async |_: plain::Query<Pin>| {}),
        )
        .route("/{pin}", get(async |_: plain::Path<Pin>| {}))
        .layer(ErrorLayer::new());
    [ours, axums].map(|router| router.layer(DefaultBodyLimit::max(100)))
}

#[track_caller]
fn check(request: &str, body: &str, status: u16, location: Value, code: Option<&str>) {
    for app in services() {
        let (response, log) = send(&app, request, &[JSON], body);
        let violation = &response.body()["context"]["errors"][0];
        assert_eq!(response.status(), status, "{response}");
        assert_eq!(violation["location"], location, "{response}");
        assert!(
            code.is_none_or(|code| violation["code"] == code),
            "{response}"
        );
        assert!(
            !format!("{response}{log}").contains("SECRET"),
            "{response}{log}"
        );
        assert_eq!(log.lines().count(), 1, "{log}");
    }
}

#[test]
fn a_wrong_value_is_located_and_never_quoted() {
    for (body, location, code) in [
        (r#"{"pin": "SECRET"}"#, json!(["body", "pin"]), "wrong_type"),
        (
            r#"{"pin": "a, expected SECRET"}"#,
            json!(["body", "pin"]),
            "wrong_type",
        ),
        (r#""SECRET: x""#, json!(["body"]), "wrong_type"),
        (r#"{"pin": -1}"#, json!(["body", "pin"]), "invalid"),
        (r#"{}"#, json!(["body", "pin"]), "missing"),
        (
            r#"{"pin": 1, "pin": 2}"#,
            json!(["body", "pin"]),
            "duplicate",
        ),
        (
            r#"{"pi\nn": "SECRET"}"#,
            json!(["body", "pi\nn"]),
            "unknown_field",
        ),
        (
            r#"{"side": "SECRET"}"#,
            json!(["body", "side"]),
            "unknown_variant",
        ),
        (r#"{"code": "SECRET"}"#, json!(["body", "code"]), "invalid"),
        (
            r#"{"stops": [{"name": ""}, {"name": 1}]}"#,
            json!(["body", "stops", 1, "name"]),
            "wrong_type",
        ),
    ] {
        check("POST /", body, 422, location, Some(code));
    }
    check("GET /?pin=SECRET", "", 400, json!(["query", "pin"]), None);
    check("GET /", "", 400, json!(["query", "pin"]), Some("missing"));
    check("GET /SECRET", "", 400, json!(["path", "pin"]), None);
    check("GET /%FF", "", 400, json!(["path", "pin"]), None);
}

#[test]
fn a_body_that_cannot_be_read_is_refused_by_its_cause() {
    for body in ["{", "", r#"{"pin": SECRET}"#, r#"{"pin": 1} SECRET"#] {
        check("POST /", body, 400, json!(["body"]), Some("syntax"));
    }
    for app in services() {
        let refusal = |headers, body| {
            let (response, _) = send(&app, "POST /", headers, body);
            (
                response.status().as_u16(),
                response.error_type().unwrap().to_owned(),
            )
        };
        let oversized = " ".repeat(101);
        assert_eq!(
            refusal(&[], "{}"),
            (415, "editoast:http:UnsupportedMediaType".into())
        );
        assert_eq!(
            refusal(&[JSON], &oversized),
            (413, "editoast:http:PayloadTooLarge".into())
        );
        let suffixed = [(
            "content-type",
            "application/merge-patch+JSON; charset=utf-8",
        )];
        assert_eq!(
            send(&app, "POST /", &suffixed, r#"{"pin": 1}"#).0.status(),
            200
        );
    }
}

#[test]
fn headers_and_unnamed_path_parameters_are_located() {
    let app = Router::new()
        .route("/", get(async |Header(Pin { pin })| pin.to_string()))
        .route("/{line}/{stop}", get(async |_: Path<(String, u8)>| {}))
        .route("/{too_few}", get(async |_: Path<(u8, u8)>| {}));
    let location = |path, headers| {
        fetch(&app, path, headers).body()["context"]["errors"][0]["location"].clone()
    };
    assert_eq!(
        fetch(&app, "/", &[("Pin", "4"), ("other", "a&pin=5")]).body(),
        "4"
    );
    assert_eq!(location("/", &[("pin", "x")]), json!(["header", "pin"]));
    assert_eq!(location("/a/b", &[]), json!(["path", "stop"]));
    assert_eq!(fetch(&app, "/1", &[]).status(), 500);
}

#[test]
fn a_path_and_a_body_may_be_optional() {
    let handler = async |path: Option<Path<u8>>, mut body: Option<Json<u8>>| {
        let body = body.as_deref_mut().map(std::mem::take);
        format!("{:?} {body:?}", path.as_deref())
    };
    let app = Router::new()
        .route("/", post(handler))
        .route("/{id}", post(handler));
    let answer = |request, headers, body| send(&app, request, headers, body).0;
    assert_eq!(answer("POST /", &[], "").body(), "None None");
    assert_eq!(answer("POST /1", &[JSON], "2").body(), "Some(1) Some(2)");
    let location = |response: view_error::testing::Snapshot| {
        response.body()["context"]["errors"][0]["location"].clone()
    };
    assert_eq!(location(answer("POST /x", &[], "")), json!(["path", "id"]));
    assert_eq!(location(answer("POST /", &[JSON], "[]")), json!(["body"]));
}

/// The layer knows these by axum's wording, which nothing promises.
#[test]
fn axums_forms_and_path_tuples_are_located_too() {
    let form = async |_: axum::Form<Pin>| {};
    let app = Router::new()
        .route("/", get(form).post(form))
        .route(
            "/{line}/{stop}",
            get(async |_: axum::extract::Path<(String, u8)>| {}),
        )
        .layer(ErrorLayer::new());
    let encoded = [("content-type", "application/x-www-form-urlencoded")];
    for (request, status, location) in [
        ("GET /?pin=SECRET", 400, json!(["query", "pin"])),
        ("POST /", 422, json!(["body", "pin"])),
        ("GET /a/SECRET", 400, json!(["path", 1])),
    ] {
        let (response, log) = send(&app, request, &encoded, "pin=SECRET");
        assert_eq!(response.status(), status);
        assert_eq!(
            response.body()["context"]["errors"][0]["location"],
            location
        );
        assert!(!format!("{response}{log}").contains("SECRET"), "{response}");
    }
}

#[test]
fn the_rules_of_validator_become_an_ordered_list() {
    let methods = post(async |_: Valid<Json<Form>>| {}).get(async |_: Valid<Query<Pin>>| {});
    let app = Router::new().route("/", methods);
    let body = r#"{"stops": [{"name": "a"}, {"name": "SECRET"}], "pin": 1}"#;
    let (response, _) = send(&app, "POST /", &[JSON], body);
    assert_eq!(response.status(), 422);
    assert_eq!(
        response.body()["context"]["errors"],
        json!([
            { "location": ["body", "pin"], "code": "range", "message": "breaks the rule `range`, min 1000" },
            { "location": ["body", "stops", 1, "name"], "code": "length", "message": "too long" },
        ])
    );
    assert_eq!(
        fetch(&app, "/?pin=10", &[]).body()["message"],
        "query.pin: breaks the rule `range`, max 9"
    );
    assert_eq!(fetch(&app, "/?pin=9", &[]).status(), 200);
}

#[test]
fn a_list_keeps_its_first_hundred_violations_in_order() {
    let mut error = ValidationError::new();
    assert_eq!(error.clone().into_result(), Ok(()));
    for index in 0..150 {
        error.push(Violation::new(Location::body().index(index), "odd", "no").with_input("SECRET"));
    }
    let payload = payload(error.into_result().unwrap_err());
    assert_eq!(payload["message"], "body[0]: no (and 99 more)");
    assert_eq!(
        payload["context"]["errors"][99],
        json!({ "location": ["body", 99], "code": "odd", "message": "no" })
    );
}
