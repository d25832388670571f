//! Chains, the order of work, and the warnings on `responses(...)`.

use serde_json::Value;

use crate::{assert_lines, list, report, service, word};

const LAYERS: &str = r#"$prelude
#[derive(EditoastError)] enum Deep { Missing }
struct Store;
impl Store { fn read(&self) -> legacy::Result<()> { Err(Deep::Missing.into()) } }
fn load(store: &Store) -> legacy::Result<()> { store.read()?; load(store) }
struct User;
impl FromRequestParts<()> for User { type Rejection = InternalError; }
#[derive(ViewError)] enum Mixed { Old(#[view_error] bridge::Legacy) }
bridge::carry!(InternalError => Mixed::Old);
impl EditoastError for std::io::Error {}
async fn guard(request: Request, next: Next) -> legacy::Result<Response> {}
async fn a(user: Option<User>) -> legacy::Result<()> { load(&Store) }
async fn b() -> Result<(), Mixed> { Ok(load(&Store)?) }
async fn c(user: User) -> Result<(), Typed> {}
fn app() -> Router { Router::new().route("/a", get(a)).route("/b", get(b)).route("/c", get(c)).route("/d", get(old)) }"#;

#[test]
fn the_plan_goes_deepest_first() {
    let report = report(&service(LAYERS));
    let line = |work: &Value| {
        let when = if work["ready"] == true {
            "now"
        } else {
            "later"
        };
        format!(
            "{} {}: {when}, {}",
            word(&work["kind"]),
            word(&work["name"]),
            work["holds_up"]
        )
    };
    assert_lines(
        &list(&report, "plan").map(line).collect::<Vec<_>>(),
        "error_type Deep: now, 2
         extractor User: now, 2
         middleware guard: now, 0
         handler old: now, 0
         helper Store::read: later, 2
         helper load: later, 2
         handler a: later, 0
         handler b: later, 0
         hand_written_impl impl EditoastError for std::io::Error: later, 0
         bridge_use Mixed: later, 0
         bridge_use carry!(InternalError, Mixed::Old): later, 0",
    );
}

#[test]
fn each_handler_has_its_chain() {
    let report = report(&service(LAYERS));
    let chain = |row| {
        list(row, "chain")
            .map(|step| word(&step["name"]))
            .collect::<Vec<_>>()
            .join(" > ")
    };
    assert_lines(
        &list(&report, "handlers").map(chain).collect::<Vec<_>>(),
        "load > Store::read > Deep > legacy::InternalError
         Mixed::Old > load > Store::read > Deep > legacy::InternalError
         User > legacy::InternalError
         legacy::InternalError",
    );
}

#[test]
fn one_chain_is_asked_for_by_name() {
    let fixture = service(LAYERS);
    for name in ["a", "app::a", "crate::a", "GET /a", "get /a", "/a"] {
        assert_eq!(
            fixture.run(&["report", "--why", name]).exits(0).stdout,
            "GET /a is legacy
  app::a  src/lib.rs:12
  returns InternalError
  app::load → Store::read → app::Deep → legacy::InternalError
  waits on:
    extractor User (ready)  src/lib.rs:7
    helper app::load  src/lib.rs:5
      helper Store::read  src/lib.rs:4
        error type app::Deep (ready)  src/lib.rs:2
"
        );
    }
    fixture
        .run(&["report", "--why", "z"])
        .exits(2)
        .says("no handler is called `z`");
}

const DONE: &str = r#"use legacy::{EditoastError, InternalError};
    #[derive(view_error::ViewError)] struct Typed;
    async fn h() -> Result<(), Typed> {}
    fn app() { axum::Router::new().route("/", axum::routing::get(h)); }
    bridge::as_legacy!(Typed);
    "#;

#[test]
fn it_says_when_nothing_is_left() {
    service(DONE)
        .run(&["report"])
        .says("Nothing is left: `legacy` and `bridge` can go.")
        .says(
            "To delete with the catch-all 1 bridge use bridge use as_legacy!(Typed) src/lib.rs:5",
        );
}

#[test]
fn any_remaining_use_keeps_the_work_unfinished() {
    for rest in [
        "fn helper() -> legacy::Result<()> {}",
        "#[derive(EditoastError)] enum Unused {}",
        "struct Job { failure: Option<InternalError> }",
        "struct Job(Box<dyn EditoastError>);",
        "fn log(error: &InternalError) {}",
        "fn log(error: impl EditoastError) {}",
        "fn make() { let _ = InternalError::from(1); }",
        "struct S; impl Service for S { type Error = InternalError; }",
        "#[derive(FromRequest)] #[from_request(via(Json), rejection(InternalError))] struct Body;",
        "macro_rules! make { () => { fn f() -> Result<(), InternalError> {} } } make!();",
        "mod missing;",
    ] {
        assert_eq!(
            report(&service(&format!("{DONE}{rest}")))["finished"],
            false,
            "{rest}"
        );
    }
}

#[test]
fn responses_must_name_the_error_type() {
    let report = report(&service(
        r#"$prelude
        #[derive(ViewError)] struct Another;
        type Alias = Typed;
        #[utoipa::path(get, path = "/a", responses((status = 200), Alias))] async fn right() -> Result<(), Typed> {}
        #[utoipa::path(get, path = "/b", responses(view_error::openapi::Merge<Typed, Another>))] async fn merged() -> Result<(), Typed> {}
        #[utoipa::path(get, path = "/c")] async fn not_yet() -> legacy::Result<()> {}
        #[utoipa::path(get, path = "/d", responses((status = 200)))] async fn omits() -> Result<(), Typed> {}
        #[utoipa::path(get, path = "/e", responses(Another))] async fn wrong() -> Result<(), Typed> {}
        #[utoipa::path(get, path = "/f", responses(Typed, Another))] async fn both() -> Result<(), Typed> {}
        view_error::errors!(Never in InternalError = !; Part in InternalError = case::A; Rest in InternalError = case::B);
        #[utoipa::path(get, path = "/g")] async fn never() -> Result<(), Never> {}
        #[utoipa::path(get, path = "/h", responses(Part, Rest))] async fn subsets() -> Result<(), Rest> {}"#,
    ));
    let line = |warning: &Value| format!("{}: {}", warning["line"], word(&warning["message"]));
    assert_lines(
        &list(&report, "warnings").map(line).collect::<Vec<_>>(),
        "7: the `responses(...)` of `omits` omits its error type; add `Typed`
         8: the `responses(...)` of `wrong` names `Another`, but it returns `Typed`; list that instead
         9: the `responses(...)` of `both` lists two error types, and utoipa keeps only the last for a status that both have; write `view_error::openapi::Merge<Typed, Another>`",
    );
}

#[test]
fn a_method_of_the_services_own_trait_can_move() {
    let fixture = service(
        r#"trait Load { fn load() -> legacy::Result<()> {} }
        impl Load for () {}
        async fn a() -> legacy::Result<()> { <() as Load>::load() }
        fn app() -> axum::Router { axum::Router::new().route("/a", axum::routing::get(a)) }"#,
    );
    let text = fixture.run(&["report"]).stdout;
    assert!(
        text.contains("Next: cargo xtask migrate fn app::Load::load\n"),
        "{text}"
    );
}

#[test]
fn the_next_command_is_never_one_that_migrate_refuses() {
    let fixture = service(
        r#"struct Disk;
        impl elsewhere::Load for Disk { fn load() -> legacy::Result<()> {} }
        async fn a() -> legacy::Result<()> { Disk::load() }
        fn app() -> axum::Router { axum::Router::new().route("/a", axum::routing::get(a)) }"#,
    );
    let text = fixture.run(&["report"]).stdout;
    assert!(
        text.contains("Disk::load, holds up 1 handler, by hand"),
        "{text}"
    );
    assert!(
        text.contains("Next: cargo xtask report --why app::a\n"),
        "{text}"
    );
}

#[test]
fn why_takes_a_module_or_the_start_of_a_route() {
    let fixture = service(
        r#"mod trains { pub async fn list() -> legacy::Result<()> {} pub async fn one() -> legacy::Result<()> {} }
        async fn other() -> legacy::Result<()> {}
        fn app() -> axum::Router {
            use axum::routing::get;
            axum::Router::new().route("/trains", get(trains::list)).route("/trains/{id}", get(trains::one)).route("/trainsets", get(other))
        }"#,
    );
    for name in ["trains", "/trains"] {
        let text = fixture.run(&["report", "--why", name]).exits(0).stdout;
        let routes: Vec<_> = text
            .lines()
            .filter(|line| line.starts_with("GET"))
            .collect();
        assert_eq!(
            routes,
            ["GET /trains is legacy", "GET /trains/{id} is legacy"]
        );
    }
}
