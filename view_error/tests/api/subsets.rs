//! `cases!`, and the unions `in` a catch-all.

use std::num::ParseIntError;
use std::path::Path;
use std::process::Command;

use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use view_error::{StatusCode, cases, errors};

use crate::log::log_of;
use crate::observe::{allows, body, finished, responses};

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum AppError {
    #[error("no {0}")]
    NotFound(&'static str),
    #[error("lent to {to}")]
    Lent { to: u8 },
    #[error("not a number")]
    Number(#[from] ParseIntError),
    #[error("upstream")]
    Upstream(StatusCode),
}

impl IntoResponse for AppError {
    fn into_response(self) -> Response {
        let (status, error_type) = match self {
            Self::NotFound(_) => (StatusCode::NOT_FOUND, "editoast:book:NotFound"),
            Self::Lent { .. } => (StatusCode::CONFLICT, "editoast:book:Lent"),
            Self::Number(_) => (StatusCode::BAD_REQUEST, "editoast:Number"),
            Self::Upstream(status) => (status, "editoast:Upstream"),
        };
        let body = json!({ "error_type": error_type, "status": status.as_u16() });
        (status, [("x-failed", "yes")], axum::Json(body)).into_response()
    }
}

cases! {
    #[body(Problem)]
    pub mod case in AppError {
        /// There is no such book.
        AppError::NotFound(&'static str) => 404;
        AppError::Lent { to: u8 } => 409;
        type Number = ParseIntError => 400;
        struct Gateway => 502 | 504;
        struct Relayed => _;
    }
}

errors!(FindError in AppError = case::NotFound | case::Number);
errors!(LendError in AppError = case::Lent | case::Gateway | ..FindError);
errors!(RelayError in AppError = case::Relayed);
errors!(BridgedError in AppError = case::Lent | view_error::Untyped);

fn find(id: &str) -> Result<u8, FindError> {
    Ok(Some(id.parse()?)
        .filter(|id| *id < 3)
        .ok_or(case::NotFound("book"))?)
}

fn lend(id: &str) -> Result<(), LendError> {
    Err(case::Lent { to: find(id)? }.into())
}

fn statuses(responses: &Value) -> Vec<&String> {
    responses.as_object().unwrap().keys().collect()
}

#[test]
fn a_subset_prints_dereferences_and_converts_as_its_catch_all() {
    let number = AppError::from("x".parse::<u8>().unwrap_err());
    for (id, expected) in [
        ("x", number),
        ("7", AppError::NotFound("book")),
        ("2", AppError::Lent { to: 2 }),
    ] {
        let error = lend(id).unwrap_err();
        assert_eq!(
            format!("{error} {error:?} {error:#?}"),
            format!("{expected} {expected:?} {expected:#?}")
        );
        assert_eq!(*error, expected);
        assert_eq!(AppError::from(error), expected);
    }
    assert!(matches!(
        lend("7"),
        Err(LendError::NotFound(AppError::NotFound("book")))
    ));
}

#[test]
fn the_catch_all_writes_the_response() {
    let response = lend("2").into_response();
    assert_eq!(response.headers()["x-failed"], "yes");
    assert_eq!(body(response), body(AppError::Lent { to: 2 }));

    let upstream = |status| AppError::Upstream(StatusCode::from_u16(status).unwrap());
    assert_eq!(
        body(LendError::from(case::Gateway(upstream(504))))["status"],
        504
    );
    assert_eq!(
        body(RelayError::from(case::Relayed(upstream(418))))["status"],
        418
    );
    assert_eq!(body(BridgedError::from(upstream(418)))["status"], 418);
}

#[test]
fn a_subset_documents_its_own_cases() {
    let find = responses::<FindError>();
    assert_eq!(statuses(&find), ["400", "404"]);
    assert_eq!(
        find["404"],
        json!({
            "description": "Not Found\n\n- `NotFound`: There is no such book.",
            "x-error-cases": [{ "name": "NotFound", "error_type": "NotFound", "description": "There is no such book." }],
            "content": { "application/json": { "schema": { "$ref": "#/components/schemas/Problem" } } },
        })
    );
    assert_eq!(
        statuses(&responses::<LendError>()),
        ["400", "404", "409", "502", "504"]
    );
    assert_eq!(statuses(&responses::<RelayError>()), ["4XX", "5XX"]);
    assert_eq!(
        statuses(&responses::<BridgedError>()),
        ["409", "4XX", "5XX"]
    );
}

mod on_aide {
    use aide::OperationOutput;
    use aide::generate::{GenContext, in_context};
    use aide::openapi::{Operation, Response};

    use view_error::{cases, errors};

    use super::AppError;

    cases!(pub mod bodiless in AppError { AppError::NotFound(&'static str) => 404; struct Busy => 409; });

    impl OperationOutput for AppError {
        type Inner = ();

        fn operation_response(
            context: &mut GenContext,
            operation: &mut Operation,
        ) -> Option<Response> {
            String::operation_response(context, operation)
        }

        fn inferred_responses(
            _: &mut GenContext,
            _: &mut Operation,
        ) -> Vec<(Option<u16>, Response)> {
            let by_hand = |status| {
                (
                    Some(status),
                    Response {
                        description: "By hand".into(),
                        ..Response::default()
                    },
                )
            };
            vec![by_hand(409), by_hand(503)]
        }
    }

    fn listed<E: OperationOutput>() -> Vec<(u16, bool, Vec<String>)> {
        let responses =
            in_context(|context| E::inferred_responses(context, &mut Operation::default()));
        let read = |(status, response): (Option<u16>, Response)| {
            Some((
                status?,
                response.description == "By hand",
                response.content.into_keys().collect(),
            ))
        };
        responses.into_iter().filter_map(read).collect()
    }

    #[test]
    fn the_catch_all_gives_the_body_and_its_own_descriptions() {
        errors!(Closed in AppError = bodiless::NotFound | bodiless::Busy);
        errors!(Open in AppError = view_error::Untyped);
        let text = vec!["text/plain; charset=utf-8".to_owned()];
        assert_eq!(
            listed::<Closed>(),
            [(404, false, text), (409, true, vec![])]
        );
        assert_eq!(listed::<Open>(), [(409, true, vec![]), (503, true, vec![])]);
    }
}

cases! {
    pub mod stated in AppError {
        AppError::NotFound(&'static str) => 404 as "book:NotFound";
        AppError::Lent { to: u8 } => 409 as "book:Taken";
        type Number = ParseIntError => 422;
    }
}

errors!(StatedError in AppError = stated::NotFound | stated::Lent | stated::Number);

#[derive(Debug, thiserror::Error, view_error::ViewError)]
#[error("no such book")]
#[view_error(status = 404, error_type = "book:NotFound", context)]
struct Unlisted {
    id: u8,
}

#[test]
fn a_stated_case_yields_to_the_type_that_has_its_error_type() {
    let paths = [
        ("/old", responses::<StatedError>()),
        ("/new", responses::<Unlisted>()),
    ];
    let document = view_error::openapi::finish(&crate::observe::document(paths)).unwrap();
    let schema = |path: &str| {
        let response = &document["paths"][path]["get"]["responses"]["404"];
        response["content"]["application/json"]["schema"]["$ref"].clone()
    };
    assert_eq!(schema("/old"), "#/components/schemas/Unlisted");
    assert_eq!(schema("/new"), schema("/old"));
}

errors!(OpenStatedError in AppError = stated::NotFound | view_error::Untyped);

#[test]
fn an_open_case_may_have_the_status_of_a_listed_payload() {
    let relayed = json!({"error_type": "peer:Gone", "status": 404, "message": "", "context": {}});
    assert!(allows(&finished::<OpenStatedError>(), &relayed));
    assert!(!allows(&finished::<StatedError>(), &relayed));
}

fn wrong_status() -> Value {
    body(StatedError::from("x".parse::<u8>().unwrap_err()))
}

fn wrong_error_type() -> Value {
    body(StatedError::from(stated::Lent { to: 1 }))
}

#[test]
fn a_stated_error_type_that_is_sent_passes() {
    assert_eq!(
        body(StatedError::from(stated::NotFound("book"))),
        body(AppError::NotFound("book"))
    );
}

#[test]
#[should_panic = "`api::subsets::StatedError::Number` was sent with status 400, but its case declares [422]"]
fn another_status_fails_a_test() {
    _ = wrong_status();
}

#[test]
#[should_panic = r#"was sent with "error_type": "editoast:book:Lent", but its case declares ["editoast:book:Taken"]"#]
fn another_error_type_fails_a_test() {
    _ = wrong_error_type();
}

#[test]
#[ignore = "the next test runs it, as a program that is no test"]
fn in_production() {
    let log = log_of(|| {
        assert_eq!(wrong_status()["status"], 400);
        assert_eq!(wrong_error_type()["error_type"], "editoast:book:Lent");
    });
    assert_eq!(
        log.lines().filter(|line| line.contains("WARN")).count(),
        2,
        "{log}"
    );
}

#[test]
fn elsewhere_a_mismatch_is_a_warning_and_the_response_goes_out() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (test, deployed) = (
        std::env::current_exe().unwrap(),
        folder.path().join("deps/service"),
    );
    std::fs::create_dir(folder.path().join("deps")).unwrap();
    std::fs::hard_link(&test, &deployed).unwrap();
    let passes = |program: &Path, choice: Option<&str>| {
        let output = Command::new(program)
            .args(["--ignored", "--exact", "subsets::in_production"])
            .env_remove("VIEW_ERROR_MISMATCH")
            .envs(choice.map(|choice| ("VIEW_ERROR_MISMATCH", choice)))
            .output();
        output.unwrap().status.success()
    };
    assert!(passes(&deployed, None) && passes(&test, Some("warn")));
    assert!(!passes(&test, None) && !passes(&deployed, Some("panic")));
}
