//! axum 0.7, utoipa 4 and aide, and types that are documented without being `ViewError`s.

use std::collections::HashMap;

use serde_json::{Value, json};
use view_error::contract::Contract;
use view_error::openapi::finish;
use view_error::{Case, Cases, StatusCode, ViewError, cases, errors};

use crate::observe::{allows, body, finished};

#[derive(Debug, thiserror::Error, ViewError)]
#[error("relayed")]
struct Plain;

/// Open-ended, as a carried legacy error is.
#[derive(Debug, thiserror::Error)]
#[error("anything")]
struct Anything;

static ANYTHING: Case = Case::open_ended("Anything");

impl ViewError for Anything {
    fn view(&self) -> view_error::View<'_> {
        view_error::View::new(self, &ANYTHING)
    }

    fn list_cases(cases: &mut Cases) {
        let _ = cases.add(&ANYTHING);
    }
}

mod on_utoipa4 {
    use utoipa4 as utoipa;

    #[derive(Debug, serde::Serialize, utoipa::ToSchema)]
    pub struct Crate {
        pub label: Option<String>,
        pub variety: Variety,
    }

    #[derive(Debug, serde::Serialize, utoipa::ToSchema)]
    pub enum Variety {
        Comice,
    }

    #[utoipa::path(get, path = "/", responses((status = 200), super::PickError))]
    #[allow(dead_code)]
    fn pick() {}

    #[derive(utoipa::OpenApi)]
    #[openapi(paths(pick), components(schemas(Crate, Variety)))]
    pub struct Api;
}

#[derive(Debug, thiserror::Error, ViewError)]
#[view_error(context)]
enum PickError {
    /// The row is bare.
    #[error("bare")]
    #[view_error(status = 404)]
    Bare { row: Option<u32>, tried: Vec<i64> },
    #[error("full")]
    #[view_error(status = 409)]
    Full {
        crates: Vec<on_utoipa4::Crate>,
        last: Option<on_utoipa4::Crate>,
        note: Value,
    },
    #[error(transparent)]
    Other(
        #[from]
        #[view_error]
        Anything,
    ),
}

#[test]
fn axum_0_7_answers_as_0_8_does() {
    let error = || PickError::Bare {
        row: None,
        tried: vec![1],
    };
    let _: axum07::Router =
        axum07::Router::new().route("/", axum07::routing::get(|| async { Err::<(), _>(Plain) }));
    let old = axum07::response::IntoResponse::into_response(error());
    assert_eq!(body(old), body(error()));
}

#[test]
fn utoipa_4_gets_openapi_3_0_with_named_cases() {
    let plain = <on_utoipa4::Api as utoipa4::OpenApi>::openapi();
    let document = finish(&plain).unwrap();
    for text in [json!(plain).to_string(), document.to_string()] {
        for only_3_1 in [
            r#""type":["#,
            r#""type":"null""#,
            r#""type":null"#,
            r#""type":"value""#,
        ] {
            assert!(!text.contains(only_3_1), "{only_3_1} in {text}");
        }
    }
    assert!(!document.to_string().contains("x-view-error"));
    let schemas = &document["components"]["schemas"];
    let context = |name: &str| &schemas[name]["properties"]["context"]["properties"];
    let named = json!({ "$ref": "#/components/schemas/Crate" });
    assert_eq!(context("PickErrorBare")["row"]["nullable"], true);
    assert_eq!(
        context("PickErrorBare")["tried"]["items"]["type"],
        "integer"
    );
    assert_eq!(context("PickErrorFull")["crates"]["items"], named);
    assert_eq!(
        context("PickErrorFull")["last"],
        json!({ "allOf": [named], "nullable": true })
    );
    assert_eq!(schemas["Anything"]["x-open-ended"], true);
    let full = || on_utoipa4::Crate {
        label: Some("a".into()),
        variety: on_utoipa4::Variety::Comice,
    };
    let error = PickError::Full {
        crates: vec![full()],
        last: Some(full()),
        note: json!([1]),
    };
    assert!(allows(&document, &body(error)));
}

#[derive(Debug, serde::Serialize, schemars09::JsonSchema)]
#[schemars(crate = "schemars09")]
struct Ladder {
    rungs: u8,
    spare: Option<Box<Ladder>>,
}

#[derive(Debug, thiserror::Error, ViewError)]
enum ClimbError {
    #[error("too short")]
    #[view_error(status = 409, context)]
    TooShort { ladders: HashMap<String, Ladder> },
    #[error(transparent)]
    Other(
        #[from]
        #[view_error]
        Anything,
    ),
}

#[test]
fn aide_needs_only_the_return_type() {
    async fn climb() -> Result<String, ClimbError> {
        Ok(String::new())
    }
    aide::generate::on_error(|error| panic!("{error}"));
    let mut api = aide::openapi::OpenApi::default();
    let _: axum::Router = aide::axum::ApiRouter::new()
        .api_route("/", aide::axum::routing::get(climb))
        .finish_api(&mut api);
    let document = finish(&api).unwrap();
    let responses = document["paths"]["/"]["get"]["responses"]
        .as_object()
        .unwrap();
    assert_eq!(
        Vec::from_iter(responses.keys()),
        ["200", "409", "4XX", "5XX"]
    );
    let ladder = &document["components"]["schemas"]["Ladder"];
    assert_eq!(ladder["properties"]["rungs"]["type"], "integer");
    let ladders = [(
        "oak".to_owned(),
        Ladder {
            rungs: 3,
            spare: None,
        },
    )]
    .into();
    assert!(allows(&document, &body(ClimbError::TooShort { ladders })));
}

/// A catch-all that knows only axum 0.7.
struct CatchAll(StatusCode);

impl axum07::response::IntoResponse for CatchAll {
    fn into_response(self) -> axum07::response::Response {
        (self.0, "its own words").into_response()
    }
}

cases! {
    mod bodiless in CatchAll {
        /// It left.
        struct Gone => 404 | 410;
        struct Taken => 404;
    }
}
cases! {
    #[body(Oops)]
    mod with_body in CatchAll {
        struct Gone => 404;
    }
}
errors! {
    Bodiless in CatchAll = bodiless::Gone | bodiless::Taken;
    WithBody in CatchAll = with_body::Gone;
}

#[test]
fn a_type_answers_through_a_catch_all_of_either_axum() {
    let gone = || Bodiless::from(bodiless::Gone(CatchAll(StatusCode::GONE)));
    let new = axum::response::IntoResponse::into_response(gone());
    let old = axum07::response::IntoResponse::into_response(gone());
    assert_eq!([new.status(), old.status()], [410, 410]);
}

#[test]
fn described_cases_are_told_apart_whatever_their_body() {
    let document = finished::<Bodiless>();
    let declarations = Contract::read(&document).declarations.into_iter();
    let mut listed =
        Vec::from_iter(declarations.map(|case| format!("{} {}", case.error_type, case.statuses)));
    listed.sort();
    assert_eq!(listed, ["Gone 404, 410", "Taken 404"]);
    let not_found = &document["paths"]["/"]["get"]["responses"]["404"];
    assert_eq!(
        not_found["description"],
        "Not Found\n\n- `Gone`: It left.\n- `Taken`"
    );
    assert!(not_found.get("content").is_none());

    let responses = json!(<WithBody as utoipa4::IntoResponses>::responses());
    assert_eq!(
        responses["404"]["content"]["application/json"]["schema"],
        json!({ "$ref": "#/components/schemas/Oops" })
    );
    assert_eq!(responses["404"]["x-error-cases"][0]["error_type"], "Gone");
}
