//! Handlers that return what `errors!` declares.

use crate::{check_states, list, report, service};

#[test]
fn a_union_has_the_worst_state_of_its_members() {
    check_states(
        "$prelude
        #[derive(ViewError)] enum Carrying { Old(#[view_error] bridge::Legacy) }
        mod deep {
            view_error::errors! { pub Clean = crate::Typed | diesel::Error as Database; pub Old = crate::Carrying; }
        }
        use view_error::errors;
        errors!(Wide = Typed | ..deep::Clean);
        errors!(Tainted = Typed | ..Middle; Middle = ..deep::Old);
        errors!(Open = Typed | view_error::Untyped);
        errors!(Lost = Typed | ..missing::Union);
        errors!(Endless = Typed | ..Back); errors!(Back = ..Endless);
        errors!(Broken = Typed Typed);
        #[derive(ViewError)] enum Outer { A(#[view_error] bridge::Carried<Wide>) }
        #[derive(ViewError)] enum OuterOpen { A(#[view_error] bridge::Carried<Open>) }",
        &[
            ("Result<(), deep::Clean>", "migrated"),
            ("Result<(), Wide>", "migrated"),
            ("Result<(), Tainted>", "bridged"),
            ("Result<(), Open>", "bridged"),
            ("Result<(), Lost>", "unknown"),
            ("Result<(), Endless>", "migrated"),
            ("Result<(), Broken>", "unknown"),
            ("Result<(), Outer>", "migrated"),
            ("Result<(), OuterOpen>", "bridged"),
        ],
    );
}

#[test]
fn a_typed_handler_lists_its_errors() {
    let fixture = service(
        r#"$prelude
        #[derive(ViewError)]
        enum Shelf {
            #[cfg_attr(feature = "http", view_error(status = NOT_FOUND))] Missing,
            #[cfg(test)] Never,
            Inner(#[view_error] Box<Typed>),
        }
        view_error::errors!(Read = Shelf | diesel::Error as Database; Write = ..Read | Typed);
        async fn write() -> Result<(), Write> {}
        fn app() { Router::new().route("/", post(write)); }"#,
    );
    assert_eq!(
        report(&fixture)["handlers"][0]["errors"],
        serde_json::json!([
            {"status": null, "name": "diesel::Error"},
            {"status": 404, "name": "Shelf::Missing"},
            {"status": 500, "name": "Typed"},
        ])
    );
    fixture
        .run(&["report", "--format", "html"])
        .says("<li><code>404 Shelf::Missing</code>");
}

#[test]
fn an_enum_with_both_derives_has_moved() {
    let report = report(&service(
        "$prelude #[derive(EditoastError)] enum Old {} #[derive(EditoastError, ViewError)] enum Both {}",
    ));
    let types = list(&report, "plan").filter(|work| work["kind"] == "error_type");
    assert_eq!(
        Vec::from_iter(types.map(|work| &work["name"])),
        ["app::Old"]
    );
}

#[test]
fn a_subset_speaks_for_its_catch_all() {
    let fixture = crate::fixture::Fixture::new(
        r#"use axum::routing::get;
        mod error {
            pub enum Fault { Gone }
            view_error::cases! { pub mod case in Fault { Fault::Gone => 410; type Disk = std::io::Error => 500 | 507; } }
        }
        use error::{Fault, case};
        view_error::errors!(Load in Fault = case::Disk; Show in Fault = case::Gone | ..Load; Edit in Fault = ..Show | view_error::Untyped);
        async fn show() -> Result<(), Show> {}
        async fn edit() -> Result<(), Edit> {}
        async fn login() -> Result<(), String> {}
        fn app() { axum::Router::new().route("/", get(show).put(edit).post(login)); }
        //- Cargo.toml
        package.name = 'app'"#,
    );
    crate::assert_lines(
        &crate::rows(&fixture),
        "GET / show migrated\nPOST / login other\nPUT / edit bridged",
    );
    assert_eq!(report(&fixture)["legacy_types"][0], "app::error::Fault");
    fixture
        .run(&["report", "--why", "show"])
        .says("returns Show 410 Gone 500 Disk 507 Disk");
}
