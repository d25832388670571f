//! Code that is easy to misread, or that cannot move.

use crate::manifest::{AXUM, package};
use crate::review::assert_same;
use crate::service::Service;

#[test]
fn each_is_read_as_rustc_reads_it_and_none_stops_the_rest() {
    let service = Service::fixture("stubborn", &[("Cargo.toml", &package("stubborn", &[AXUM]))]);
    let types = "--legacy-type stubborn::error::AppError --legacy-type (StatusCode,str)";
    let answers = service.answers();
    let summary = service.printed(&format!("migrate fn --all {types}"), 0);
    assert_same(&answers, &service.answers());

    let written = [
        summary,
        service.read("src/error.rs"),
        service.read("src/main.rs"),
    ]
    .concat();
    for expected in [
        "Migrated 4 functions, and left 2,",
        "stubborn::Isbn::from_str  src/main.rs",
        "stubborn::Even::try_from  src/main.rs",
        "Catch-all: stubborn::error::AppError, (StatusCode, &'static str).",
        "errors!(FixedError in (StatusCode, &'static str) = case::Gone);",
        "AppError::Malformed => 400;",
        "AppError::Upstream => 502;",
        ".ok_or(crate::error::case::Upstream)?",
    ] {
        assert!(
            written.contains(expected),
            "{expected}\nis not in\n{written}"
        );
    }
}

#[test]
fn a_lint_that_the_code_already_fails_is_named_at_once() {
    let main = include_str!("fixtures/readme/src/main.rs").replace("#[utoipa::path", "// ");
    let main = format!("#![deny(warnings)]\n{main}fn unused() {{}}\n");
    let manifest = package("denied", &[AXUM]);
    let service = Service::fixture(
        "readme",
        &[("Cargo.toml", &manifest), ("src/main.rs", &main)],
    );
    let said = service.run("migrate fn --all", 2);
    assert!(
        said.contains("must compile first") && !said.contains("Round 3"),
        "{said}"
    );
}
