//! `report` and `expand`, through the built command.

mod bad_input;
mod catch_all;
mod command;
mod expanding;
#[path = "../fixture/mod.rs"]
mod fixture;
mod formats;
mod frameworks;
mod loco;
mod modules;
mod names;
mod paths;
mod plan;
mod properties;
mod ratchet;
mod routers;
mod served;
mod states;
mod statuses;
mod unions;
mod unread;
mod why;

use fixture::Fixture;
use serde_json::Value;

/// What `$prelude` stands for. It is one line, so that a fixture's lines are as they look.
const PRELUDE: &str = "use axum::{Json, Router, http::StatusCode, response::{IntoResponse, Response}, \
    routing::{MethodFilter, MethodRouter, any, get, on, post}}; \
    use legacy::{EditoastError, InternalError}; use view_error::ViewError; \
    #[derive(ViewError)] pub struct Typed; \
    pub async fn old() -> legacy::Result<()> {} \
    pub async fn new() -> Result<(), Typed> {}";

fn service(files: &str) -> Fixture {
    Fixture::new(&files.replace("$prelude", PRELUDE))
}

#[track_caller]
fn report(fixture: &Fixture) -> Value {
    fixture.run(&["report", "--format", "json"]).exits(0).json()
}

fn list<'a>(value: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> {
    value[key].as_array().unwrap().iter()
}

/// Without the crate's name, and `?` for `null`.
fn word(value: &Value) -> &str {
    let text = value.as_str().unwrap_or("?");
    text.strip_prefix("app::").unwrap_or(text)
}

/// `METHOD PATH HANDLER STATE` for each row, with `…` in a path that is `null`; then `gap FILE:LINE` for each gap.
#[track_caller]
fn rows(fixture: &Fixture) -> Vec<String> {
    let report = report(fixture);
    let row = |row: &Value| {
        let path = if row["path"].is_null() {
            "known_path"
        } else {
            "path"
        };
        ["method", path, "handler", "state"]
            .map(|key| word(&row[key]))
            .join(" ")
    };
    let gap = |gap: &Value| format!("gap {}:{}", word(&gap["file"]), gap["line"]);
    list(&report, "handlers")
        .map(row)
        .chain(list(&report, "gaps").map(gap))
        .collect()
}

#[track_caller]
fn assert_lines(found: &[String], expected: &str) {
    let expected: Vec<_> = expected
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect();
    assert!(
        found == expected,
        "found:\n{}\n\nexpected:\n{}",
        found.join("\n"),
        expected.join("\n")
    );
}

#[track_caller]
fn check(files: &str, expected: &str) {
    assert_lines(&rows(&service(files)), expected);
}

/// Each case is a return type and its state. `items` stand before the handlers.
#[track_caller]
fn check_states(items: &str, cases: &[(&str, &str)]) {
    let (mut handlers, mut routes) = (String::new(), String::new());
    for (index, (output, _)) in cases.iter().enumerate() {
        handlers += &format!("async fn h{index}() -> {output} {{}}\n");
        routes += &format!(".route(\"/{index:03}\", axum::routing::get(h{index}))");
    }
    let report = report(&service(&format!(
        "{handlers} fn app() {{ axum::Router::new(){routes} }}\n{items}"
    )));
    let found: Vec<_> = list(&report, "handlers").collect();
    assert_eq!(found.len(), cases.len());
    for (row, (output, state)) in found.iter().zip(cases) {
        assert_eq!(row["state"], *state, "{output}: {row:#}");
        assert_eq!(
            row["reason"].is_string(),
            *state == "unknown",
            "{output}: {row:#}"
        );
    }
}
