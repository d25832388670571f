//! Finding the catch-all with no flag, and never a false "all clear".

use crate::fixture::Fixture;
use crate::{assert_lines, list, report, rows, word};

const MANIFEST: &str = "package.name = 'app'\ndependencies.axum = '0.8'\n";

/// Each output is that of one handler.
fn service(items: &str, outputs: &[&str]) -> Fixture {
    let (mut handlers, mut routes) = (String::new(), String::new());
    for (index, output) in outputs.iter().enumerate() {
        let body = if output.ends_with('}') { "" } else { "{}" };
        handlers += &format!("async fn h{index}() -> {output} {body}\n");
        routes += &format!(".route(\"/{index}\", get(h{index}))");
    }
    Fixture::new(&format!(
        "use axum::{{Router, http::StatusCode, response::{{IntoResponse, Response}}, routing::get}};
         pub enum Fault {{ Gone }} impl IntoResponse for Fault {{}}
         #[derive(view_error::ViewError)] pub struct Typed;
         {items} {handlers} fn app() -> Router {{ Router::new(){routes} }}
         //- Cargo.toml\n{MANIFEST}"
    ))
}

fn states(fixture: &Fixture) -> String {
    let report = report(fixture);
    Vec::from_iter(list(&report, "handlers").map(|row| word(&row["state"]))).join(" ")
}

#[test]
fn it_is_what_most_handlers_return() {
    let fixture = service(
        "struct Login; impl From<u8> for Fault {}",
        &[
            "Result<(), Fault>",
            "Result<(), Box<Fault>>",
            "Result<(), Login>",
            "Result<(), Typed>",
        ],
    );
    assert_eq!(states(&fixture), "legacy legacy other migrated");
    fixture.run(&["report"]).exits(0)
        .says("The catch-all seems to be app::Fault (2 handlers, 1 conversion). Other candidates, which you can choose with --legacy-type: app::Login (1 handler)");
    fixture
        .run(&["report", "--legacy-type", "app::Login"])
        .says("Next: cargo xtask migrate fn app::h2 --legacy-type app::Login");
}

#[test]
fn conversions_settle_a_close_count() {
    let items = "enum Wide { A(#[from] u8), B(#[from] u16) } impl From<u8> for Fault {}";
    for (faults, wides, chosen) in [(5, 4, "app::Wide"), (5, 3, "app::Fault")] {
        let outputs = [
            vec!["Result<(), Fault>"; faults],
            vec!["Result<(), Wide>"; wides],
        ]
        .concat();
        assert_eq!(report(&service(items, &outputs))["legacy_types"][0], chosen);
    }
}

#[test]
fn plain_data_is_the_catch_all_only_as_an_error() {
    let outputs = [
        "Result<(), (StatusCode, String)>",
        "(StatusCode, String)",
        "Result<(StatusCode, String), Typed>",
    ];
    let fixture = service("", &outputs);
    assert_eq!(states(&fixture), "legacy other migrated");
    let name = report(&fixture)["legacy_types"][0]
        .as_str()
        .unwrap()
        .to_owned();
    fixture
        .run(&["report", "--check", "--legacy-type", &name])
        .exits(1)
        .says("`app::h0` (GET /0) is legacy");
}

#[test]
fn a_bare_status_is_the_catch_all_only_where_it_is_usual() {
    let (status, typed) = ("Result<(), StatusCode>", "Result<(), Typed>");
    assert_eq!(
        states(&service("", &[status, status, typed])),
        "legacy legacy migrated"
    );
    assert_eq!(
        states(&service("", &[status, typed, typed])),
        "other migrated migrated"
    );
}

#[test]
fn what_the_catch_all_converts_into_is_unfinished() {
    let fixture = service(
        "impl From<Fault> for (StatusCode, String) {}",
        &["Result<(), (StatusCode, String)>"],
    );
    fixture
        .run(&["report", "--check", "--legacy-type", "app::Fault"])
        .exits(1)
        .says("0 of 1 handlers");
}

#[test]
fn a_hidden_error_is_legacy_if_the_body_responds_with_the_catch_all() {
    let items = "fn load() -> Result<u8, Fault> {} struct Store; impl Store { fn find(&self) -> Result<u8, Fault> {} }";
    let fixture = service(
        items,
        &[
            "Response { match load() { Ok(n) => show(n), Err(fault) => fault.into_response() } }",
            "Response { if let Err(e) = state.store.find() { return e.into_response(); } done() }",
            "Response { Fault::Gone.into_response() }",
            "impl IntoResponse { let result = load(); result.map(show) }",
            "Result<(), Response> { load().map_err(IntoResponse::into_response)?; Ok(()) }",
            "Response { load().map(show).unwrap_or_else(|e| e.into_response()) }",
            "Response { match load() { Ok(e) => e.into_response(), Err(_) => GONE.into_response() } }",
            "Response { let e = Fault::Gone; let e = page(); e.into_response() }",
        ],
    );
    assert_eq!(
        states(&fixture),
        "legacy legacy legacy legacy legacy legacy unknown unknown"
    );
    fixture
        .run(&["report", "--why", "h1"])
        .says("waits on: helper Store::find");
}

#[test]
fn a_member_can_name_it() {
    let fixture = Fixture::new(&format!(
        "//- Cargo.toml\nworkspace.members = ['a']
         //- a/Cargo.toml\n{MANIFEST}package.metadata.view_error.legacy-types = ['app::Rare']
         //- a/src/lib.rs
         pub struct Rare; async fn h() -> Result<(), Rare> {{}} async fn g() -> Result<(), String> {{}}
         fn app() {{ axum::Router::new().route(\"/\", axum::routing::get(h).put(g).post(|| g())); }}"
    ));
    assert_lines(
        &rows(&fixture),
        "GET / h legacy\nPOST / app::closure other\nPUT / g other",
    );
}

#[test]
fn a_guess_does_not_turn_a_baselines_legacy_into_progress() {
    let fixture = service(
        "struct Rare;",
        &["Result<(), Rare>", "Result<(), Fault>", "Result<(), Fault>"],
    );
    fixture
        .run(&[
            "report",
            "--write-baseline",
            "--legacy-type",
            "app::Rare",
            "--legacy-type",
            "app::Fault",
        ])
        .exits(0);
    fixture
        .run(&["report", "--check"])
        .exits(1)
        .says("`app::h0` (GET /0) was legacy and is other, so another type may have been taken for the catch-all");
}

#[test]
fn modules_of_the_service_are_not_our_crates() {
    let items = "mod bridge { pub fn cross() {} pub struct Legacy; } fn walk() { bridge::cross() }
                 mod legacy { pub type Result<T> = std::result::Result<T, crate::Typed>; } struct Holder(bridge::Legacy);";
    let report = report(&service(items, &["legacy::Result<()>"]));
    assert_eq!(list(&report, "plan").next(), None);
    assert_eq!(report["finished"], true);
}

fn unfinished(fixture: &Fixture) -> Vec<bool> {
    let report = report(fixture);
    Vec::from_iter(list(&report, "handlers").map(|row| row["unfinished"] == true))
}

#[test]
fn a_second_catch_all_is_unfinished_until_one_is_named() {
    let (fault, second) = ("Result<(), Fault>", "Result<(), Second>");
    for (items, handlers, is_catch_all) in [
        (
            "struct Second; impl<E: Error> From<E> for Second {}",
            1,
            true,
        ),
        ("struct Second(anyhow::Error);", 1, true),
        ("enum Second { Disk(#[from] std::io::Error) }", 2, true),
        ("type Second = (StatusCode, String);", 2, true),
        ("enum Second { Disk(#[from] std::io::Error) }", 1, false),
        ("enum Second { Locked, Expired }", 2, false),
        ("type Second = StatusCode;", 2, false),
    ] {
        let fixture = service(items, &[vec![fault; 3], vec![second; handlers]].concat());
        assert_eq!(unfinished(&fixture)[3], is_catch_all, "{items}");
    }
    let fixture = service("struct Second(anyhow::Error);", &[fault, fault, second]);
    fixture
        .run(&["report", "--check"])
        .exits(1)
        .says("`Second` is a second catch-all");
    let named = fixture.run(&["report", "--legacy-type", "app::Fault"]);
    named.says("1 of 3 handlers");
}

#[test]
fn an_error_for_each_handler_makes_no_catch_all() {
    let outputs = ["Result<(), Fault>", "Result<(), Own>", "Result<(), Third>"];
    let items =
        "enum Own { Disk(#[from] std::io::Error) } fn load() -> Result<(), Own> {} struct Third;";
    assert_eq!(states(&service(items, &outputs)), "other other other");
    for evidence in [
        "impl<E: Error> From<E> for Third {}",
        "impl From<u8> for Third {} impl From<u16> for Third {} fn a() -> Result<(), Third> {}
         impl From<u32> for Third {} impl From<u64> for Third {} fn b() -> Result<(), Third> {}
         impl From<i8> for Third {} impl From<i16> for Third {}",
    ] {
        let fixture = service(&format!("{items} {evidence}"), &outputs);
        assert_eq!(states(&fixture), "other other legacy");
    }
}

#[test]
fn a_response_is_no_catch_all() {
    for error in [
        "(HeaderMap, Response)",
        "(StatusCode, impl IntoResponse)",
        "Box<Response>",
        "Early",
    ] {
        let output = format!("Result<(), {error}>");
        let fixture = service(
            "struct Early(Response);",
            &[&output, &output, "Result<(), Fault>"],
        );
        assert_eq!(states(&fixture), "unknown unknown legacy", "{error}");
    }
    let wide = service("enum Wide { Gone, Ready(Response) }", &["Result<(), Wide>"]);
    assert_eq!(states(&wide), "legacy");
}
