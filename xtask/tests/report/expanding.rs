//! What needs cargo-expand. `.ci/expand` installs it and runs these.

use crate::fixture::{Fixture, Output};
use crate::{assert_lines, list, word};

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

const SOURCE: &str = r#"use axum::{Router, routing::get};
use utoipa_axum::{router::OpenApiRouter, routes};

#[derive(Debug, thiserror::Error, view_error::ViewError)]
#[error("typed")]
pub struct Typed;
bridge::as_legacy!(Typed);

pub mod inner {
    #[derive(Debug, thiserror::Error, legacy::EditoastError)]
    #[editoast_error(base_id = "inner")]
    pub enum Old { #[error("gone")] Gone }
}

macro_rules! resource {
    ($name:ident, $error:ty) => {
        mod $name {
            async fn show() -> Result<(), $error> { Ok(()) }
            pub fn routes() -> axum::Router { axum::Router::new().route("/", axum::routing::get(show)) }
        }
    };
}
resource!(carts, legacy::InternalError);
resource!(users, crate::Typed);

macro_rules! handler {
    ($name:ident) => { async fn $name() -> legacy::Result<()> { Ok(()) } };
}
handler!(made);

#[utoipa::path(get, path = "/plain", responses(Typed))]
async fn plain() -> Result<(), Typed> {
    let _ = std::pin::pin!(async {});
    Ok(())
}

pub fn app() -> Router {
    Router::from(OpenApiRouter::new().nest("/api", OpenApiRouter::new().routes(routes!(plain))))
        .route(&format!("/{}", "health"), get(|| async { "ok" }))
        .route("/made", get(made))
        .nest("/carts", carts::routes())
        .nest("/users", users::routes())
}
"#;

/// A service that builds, from the versions that this repository has locked.
fn buildable() -> Fixture {
    let fixture = Fixture::new(SOURCE);
    let ours = ["bridge", "legacy", "view_error"]
        .map(|name| format!("{name}.path = '{REPOSITORY}/{name}'\n"));
    let theirs = "axum = { version = '*', default-features = false }\nthiserror = '2'\nutoipa = '6'\nutoipa-axum = '*'\n";
    let package = "[package]\nname = 'app'\nedition = '2024'\n[dependencies]\n";
    fixture.write("Cargo.toml", format!("{package}{theirs}{}", ours.concat()));
    std::fs::copy(
        format!("{REPOSITORY}/Cargo.lock"),
        fixture.path("Cargo.lock"),
    )
    .unwrap();
    fixture
}

fn run(fixture: &Fixture, arguments: &[&str]) -> Output {
    let target = concat!(env!("CARGO_TARGET_TMPDIR"), "/expanding");
    Output::of(fixture.command(arguments).env("CARGO_TARGET_DIR", target))
}

#[test]
#[ignore = "needs cargo-expand"]
fn expand_shows_what_one_derive_wrote() {
    let fixture = buildable();
    let typed = run(&fixture, &["expand", "Typed"])
        .exits(0)
        .says("impl ::view_error::ViewError for Typed");
    let old = run(&fixture, &["expand", "inner::Old"])
        .exits(0)
        .says("impl ::legacy::EditoastError for Old");
    let old = old.says("ErrorDefinition::new");
    for (output, foreign) in [
        (&typed, "EditoastError"),
        (&typed, "Display"),
        (&old, "Display"),
        (&old, "Typed"),
    ] {
        assert!(!output.stdout.contains(foreign), "{}", output.stdout);
    }
    fixture.edit("src/lib.rs", "handler!(made);", "handler!();");
    run(&fixture, &["expand", "Typed"])
        .exits(2)
        .says("it must compile first");
}

#[test]
#[ignore = "needs cargo-expand"]
fn the_report_finds_what_only_macros_make() {
    let fixture = buildable();
    let output = run(&fixture, &["report", "--expand", "--format", "json"]);
    let report = output.exits(0).says("Building app").json();
    let row = |row: &serde_json::Value| {
        let words = ["method", "path", "handler", "state", "file"].map(|key| word(&row[key]));
        format!("{}:{}", words.join(" "), row["line"])
    };
    assert_lines(
        &list(&report, "handlers").map(row).collect::<Vec<_>>(),
        "GET /api/plain plain migrated src/lib.rs:32
         GET /carts carts::show legacy src/lib.rs:23
         GET /health app::closure infallible src/lib.rs:39
         GET /made made legacy src/lib.rs:29
         GET /users users::show migrated src/lib.rs:24",
    );
    assert_eq!(list(&report, "gaps").next(), None);
}
