//! Only what is served is a plain row.

use crate::{assert_lines, list, report, rows, service, word};

#[test]
fn a_documented_function_that_nothing_mounts_says_so() {
    let fixture = service(
        r#"$prelude
        #[utoipa::path(delete, path = "/old")] async fn retire() {}
        fn main() { axum::serve(listener, Router::new().route("/", get(new))); }"#,
    );
    assert_lines(
        &rows(&fixture),
        "GET / new migrated\nDELETE /old retire infallible\ngap src/lib.rs:2",
    );
    let reason = &report(&fixture)["handlers"][1]["reason"];
    assert_eq!(reason, "no router is seen to mount it");
}

const SHARED: &str = r#"pub mod api;
    //- Cargo.toml
    package.name = 'app'
    dependencies.axum = '0.8'
    //- src/main.rs
    mod api; fn main() { axum::serve(listener, axum::Router::new().nest("/v1", api::router())); }
    //- src/api.rs
    use axum::{Router, routing::get};
    pub struct Fault; fn load() -> Result<(), Fault> {}
    #[utoipa::path(get, path = "/a")] async fn a() -> Result<(), Fault> { load() }
    pub fn router() -> Router { Router::new().route("/a", get(a).put(|| async { "ok" })) }"#;

#[test]
fn a_module_of_both_the_library_and_the_binary_counts_once() {
    let fixture = service(SHARED);
    assert_lines(
        &rows(&fixture),
        "GET /v1/a api::a legacy\nPUT /v1/a api::router::closure infallible",
    );
    let named = fixture
        .run(&[
            "report",
            "--format",
            "json",
            "--legacy-type",
            "app::api::Fault",
        ])
        .json();
    for report in [report(&fixture), named] {
        let plan = list(&report, "plan").map(|work| word(&work["name"]));
        assert_eq!(Vec::from_iter(plan), ["api::load", "api::a"]);
    }
}

#[test]
fn two_binaries_that_serve_one_module_have_one_catch_all() {
    let fixture = service(SHARED);
    fixture.write(
        "src/bin/second.rs",
        r#"#[path = "../api.rs"] mod api; fn main() { axum::serve(listener, api::router()); }"#,
    );
    let found = rows(&fixture)
        .into_iter()
        .filter(|row| row.starts_with("GET"));
    assert_lines(
        &Vec::from_iter(found),
        "GET /a second::api::a legacy\nGET /v1/a api::a legacy",
    );
}
