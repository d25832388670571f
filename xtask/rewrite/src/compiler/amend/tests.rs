//! What the plan makes of errors, which are written here as rustc gave them. No compiler runs.

use serde_json::json;
use view_error_analysis::workspace::Workspace;

use super::*;
use crate::code::conditions::Conditions;
use crate::describe::Evaluator;
use crate::plan::seen::{Seen, Use};
use crate::plan::unions::Unions;
use crate::session;
use crate::write::{self, Style, edits};

const SERVICE: &str = "use axum::http::StatusCode;
pub enum AppError { NotFound, Disk(std::io::Error) }
impl From<std::io::Error> for AppError {
    fn from(error: std::io::Error) -> Self { Self::Disk(error) }
}
impl axum::response::IntoResponse for AppError {
    fn into_response(self) -> axum::response::Response {
        match self {
            Self::NotFound => StatusCode::NOT_FOUND.into_response(),
            Self::Disk(_) => StatusCode::BAD_GATEWAY.into_response(),
        }
    }
}
pub fn find() -> Result<u8, AppError> { Err(AppError::NotFound) }
";

/// The text that it points at, its code, its message and its label.
type Recorded = [&'static str; 4];

/// The service with this code, as it is written after one round with these errors. `None` if they change
/// nothing.
fn after(code: &str, errors: &[Recorded]) -> Option<String> {
    let (folder, text) = (tempfile::tempdir().unwrap(), format!("{SERVICE}{code}"));
    let manifest =
        "[package]\nname = 'shop'\n[lib]\npath = 'lib.rs'\n[dependencies]\naxum = '0.8'\n";
    std::fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    std::fs::write(folder.path().join("lib.rs"), &text).unwrap();
    let workspace = Workspace::load(Some(folder.path())).unwrap();
    let written = session::read(&workspace, &["shop::AppError".to_owned()], |context| {
        let find = context
            .functions
            .iter()
            .find(|own| own.name() == "find")
            .unwrap();
        let source = find.extent.source;
        let extent = |part: &str| {
            let start = SERVICE.len() + code.find(part).unwrap();
            source.extent(start..start + part.len())
        };
        let name = code.contains("find()").then(|| extent("find"));
        let seen = Seen {
            uses: Vec::from_iter(name.map(|name| Use {
                function: find.index,
                name,
                place: name,
            })),
            compiled: [(source, Conditions::new())].into(),
        };
        let evaluator = Evaluator::new(&context);
        let mut plan = Plan::new(&context, &evaluator);
        plan.select(&[], |_| true)?;
        plan.prepare(&seen, &BTreeSet::new());
        let failures = errors.iter().map(|[place, code, message, label]| {
            let span = json!({ "file_name": "", "byte_start": 0, "byte_end": 0, "is_primary": true, "label": label });
            let error = json!({ "message": message, "level": "error", "code": { "code": code }, "spans": [span], "children": [] });
            Failure {
                diagnostic: serde_json::from_value(error).unwrap(),
                extent: Some(extent(place)),
                place: Some(extent(place)),
                author: None,
            }
        });
        let types = Types::new(&plan, Unions::of(&plan));
        Ok(
            amend(&mut plan, &types, &Vec::from_iter(failures)).then(|| {
                let changes = write::functions(&plan, &Unions::of(&plan), Style::Finished);
                edits::splice(
                    &text,
                    changes.into_edits().remove(&source).unwrap_or_default(),
                )
                .text
            }),
        )
    });
    written.unwrap()
}

#[track_caller]
fn check(code: &str, errors: &[Recorded], expected: &[&str]) {
    let written = after(code, errors).unwrap();
    for part in expected {
        assert!(written.contains(part), "{part}\nis not in\n{written}");
    }
}

#[test]
fn a_missing_conversion_adds_a_case_with_its_status() {
    check(
        "pub fn lend() -> Result<u8, AppError> { Ok(read()?) }",
        &[[
            "?",
            "E0277",
            "`?` couldn't convert the error to `LendError_1_`",
            "the trait `std::convert::From<std::io::Error>` is not implemented for `LendError_1_`",
        ]],
        &[
            "LendError in AppError = case::IoError);",
            "type IoError = std::io::Error => 502;",
        ],
    );
}

#[test]
fn a_union_that_is_returned_as_another_is_taken_in() {
    check(
        "pub fn lend() -> Result<u8, AppError> { find() }",
        &[[
            "find()",
            "E0308",
            "mismatched types",
            "expected `Result<u8, LendError_1_>`, found `Result<u8, FindError_0_>`",
        ]],
        &[
            "LendError in AppError = ..FindError);",
            "{ find().map_err(Into::into) }",
        ],
    );
}

#[test]
fn a_caller_that_needs_the_catch_all_converts_at_the_call() {
    check(
        "pub fn keep() -> bool { find() == Ok(1) }",
        &[[
            "==",
            "E0369",
            "binary operation `==` cannot be applied to type `std::result::Result<u8, FindError_0_>`",
            "",
        ]],
        &[
            "find().map_err(AppError::from) == Ok(1)",
            "fn find() -> Result<u8, FindError>",
        ],
    );
}

#[test]
fn a_function_that_is_needed_as_it_is_stays_and_the_others_move() {
    check(
        "const ALL: fn() -> Result<u8, AppError> = self::find;\npub fn lend() -> Result<u8, AppError> { Ok(1) }",
        &[[
            "self::find",
            "E0308",
            "mismatched types",
            "expected `fn() -> Result<u8, AppError>`, found `fn() -> Result<u8, FindError_0_> {find}`",
        ]],
        &[
            "fn find() -> Result<u8, AppError>",
            "fn lend() -> Result<u8, LendError>",
        ],
    );
}

#[test]
fn an_error_that_names_nothing_of_the_plan_changes_nothing() {
    let error = ["other()", "E0282", "type annotations needed", ""];
    assert_eq!(after("pub fn keep() { other(); }", &[error]), None);
}
