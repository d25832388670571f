use serde_json::{Value, json};

use crate::inputs::*;

const CHECK: &str = "check api.json --source .";
const MANIFEST: &str = "[package]\nname = 'shop'\n[dependencies]\n\
                        axum = '0.8'\nbridge = '0.1'\nlegacy = '0.1'\nview_error = '0.1'\nbilling = '1'\n";

fn service(code: &str, errors: &[Value]) -> Folder {
    let code = format!("use legacy::EditoastError; use view_error::ViewError;\n{code}");
    Folder::of(&components(errors))
        .with("Cargo.toml", MANIFEST)
        .with("src/lib.rs", code)
}

fn bare(name: &str, status: u16) -> Value {
    heap(name, status, json!({}))
}

#[test]
fn the_legacy_derive() {
    let code = r#"
        #[derive(EditoastError)]
        #[editoast_error(base_id = "a")]
        enum AError {
            Default,
            #[editoast_error(status = "500")] Quoted,
            #[editoast_error(status = 404, no_context)] Drifted { id: u8 },
            #[editoast_error(status = code.unwrap_or(500))] Computed { code: Option<u16> },
            #[editoast_error(forward)] Inner(BError),
            #[cfg(test)] Mocked,
        }
        #[derive(EditoastError)]
        #[editoast_error(base_id = "b", default_status = 503)]
        enum BError { Down, New }
    "#;
    let errors = [
        ("a:Default", 400),
        ("a:Quoted", 500),
        ("a:Drifted", 400),
        ("a:Computed", 400),
        ("a:Inner", 400),
        ("b:Down", 503),
        ("b:Old", 503),
    ];
    service(code, &errors.map(|(name, status)| bare(name, status))).expect(
        CHECK,
        &[
            "status-differs a:Drifted",
            "never-sent b:Old",
            "undeclared-error b:New",
            "computed-status a:Computed",
            "forward-declared a:Inner",
        ],
    );
}

#[test]
fn hand_written_impls_are_paired_by_arm() {
    let code = r#"
        const GONE: &str = "editoast:Gone";
        impl EditoastError for billing::Error {
            fn get_status(&self) -> StatusCode {
                match self {
                    Self::Gone | Self::Expired(_) => StatusCode::GONE,
                    Self::Inner(inner) => inner.get_status(),
                    _ => StatusCode::from_u16(502).unwrap(),
                }
            }
            fn get_type(&self) -> &str {
                match self {
                    Self::Gone | Self::Expired(_) => GONE,
                    Self::Inner(inner) => inner.get_type(),
                    Self::Slow { .. } => "editoast:Slow",
                    _ => "editoast:Billing",
                }
            }
        }
    "#;
    service(
        code,
        &[bare("Gone", 410), bare("Slow", 502), bare("Billing", 502)],
    )
    .expect(CHECK, &[]);
    let drifted = service(code, &[bare("Gone", 404), bare("Slow", 502)]);
    drifted.expect(CHECK, &["status-differs Gone", "undeclared-error Billing"]);
    let translated = drifted.json(
        "fr.json",
        &json!({"editoast": {"Gone": "a", "Slow": "b", "Billing": "c"}}),
    );
    assert!(
        !translated
            .run(&format!("{CHECK} --locales fr.json"))
            .stdout
            .contains("orphan")
    );
}

#[test]
fn view_errors_count_where_they_reach_a_response() {
    let code = r#"
        #[derive(ViewError)]
        #[view_error(user, name = "Get")]
        enum GetError {
            Plain,
            #[view_error(status = NOT_FOUND, error_type = "a:Missing", context(id))] Missing { id: u8 },
            #[view_error(status = if *busy { 503 } else { 409 }, statuses(409, 502..=503))] Busy { busy: bool },
            Shared(#[view_error] Box<Shared>),
            #[view_error(name = "Relabelled")] Other(#[view_error] Deep),
            Legacy(#[view_error] bridge::Legacy),
        }
        #[derive(ViewError)]
        #[view_error(base_id = "b")]
        enum Shared { Down }
        #[derive(ViewError)]
        struct Deep;
        #[derive(ViewError)]
        struct Shimmed;
        bridge::as_legacy!(Shimmed);
        #[utoipa::path(get, path = "/a")]
        async fn get() -> Result<(), GetError> {}
    "#;
    let errors = [
        ("Get::Plain", 400),
        ("a:Missing", 404),
        ("Get::Busy", 409),
        ("Get::Relabelled", 500),
        ("http:NotFound", 404),
    ];
    let folder = service(
        code,
        &errors.map(|(name, status)| exact(name, status, json!({}))),
    );
    folder.expect(
        CHECK,
        &[
            "status-differs Get::Busy",
            "undeclared-error Shimmed",
            "undeclared-error b:Down",
        ],
    );
    assert!(folder.run(CHECK).stdout.contains("sends it as 502, 503"));
}

#[test]
fn wrapped_errors() {
    let code = r#"
        fn parse() {
            a().wrap_legacy(StatusCode::BAD_REQUEST, "BadGauge")?;
            b().map_err(|e| bridge::Wrapped::new(e, StatusCode::IM_A_TEAPOT, "Tea"))?;
        }
    "#;
    let folder = service(code, &[bare("Tea", 500)]);
    folder.expect(CHECK, &["status-differs Tea", "undeclared-error BadGauge"]);
    assert!(
        folder
            .run(CHECK)
            .stdout
            .contains("src/lib.rs:5: `editoast:Tea`")
    );
}

#[test]
fn what_cannot_be_read_is_not_called_unsent() {
    let stored = "impl EditoastError for Relayed { fn get_type(&self) -> &str { &self.kind } }";
    for code in [
        "impl EditoastError for billing::Error { fn get_type(&self) -> &str { name(self) } }",
        "impl ViewError for billing::Error {}",
        "view_error::cases! { mod case in AppError { struct A => 400; } }",
        "macro_rules! declare { ($name:ident) => { #[derive(ViewError)] struct $name; } }",
        "#[derive(ViewError)] struct Outer(#[view_error] billing::Error);",
        &format!(r#"{stored} fn make() {{ format!("editoast:{{name}}") }}"#),
    ] {
        service(code, &[bare("A", 400)]).expect(CHECK, &["source-not-read", "source-not-read A"]);
    }
    let code = format!(r#"{stored} fn make() {{ Relayed::new("editoast:A") }}"#);
    service(&code, &[bare("A", 400), bare("B", 400)])
        .expect(CHECK, &["never-sent B", "source-not-read A"]);
}

#[test]
fn two_errors_with_one_name_are_both_named_in_any_order() {
    let legacy = |module| {
        format!(
            r#"mod {module} {{ #[derive(legacy::EditoastError)] #[editoast_error(base_id = "{module}")] enum E {{ V }} }}"#
        )
    };
    let view = |module| {
        format!(
            "mod {module} {{ #[derive(view_error::ViewError)] enum E {{ V }} bridge::as_legacy!(E); }}"
        )
    };
    for [first, second] in [["a", "b"], ["b", "a"]] {
        for code in [legacy(first) + &legacy(second), view(first) + &view(second)] {
            let output = service(&code, &[]).run(CHECK).stdout;
            assert!(
                output.contains("`shop::a::E::V` and `shop::b::E::V` are both named"),
                "{output}"
            );
        }
    }
    let shared = (view("a") + &view("b")).replace("enum", r#"#[view_error(base_id = "e")] enum"#);
    service(&shared, &[exact("e:V", 500, json!({}))]).expect(CHECK, &[]);
}

#[test]
fn a_handler_needs_no_attribute_or_extractor_to_send_its_error() {
    let code = r#"
        #[derive(ViewError)] struct Down;
        async fn health() -> Result<(), Down> {}
        fn app() { axum::Router::new().route("/", axum::routing::get(health)); }
    "#;
    service(code, &[]).expect(CHECK, &["undeclared-error Down", "no-errors"]);
}

#[test]
fn a_status_that_is_set_later() {
    let code = r#"
        #[derive(EditoastError)]
        #[editoast_error(base_id = "a")]
        enum E { Unit, Named { id: u8 }, Tuple(u8), Same, Hidden }
        fn relay(status: StatusCode) {
            let error: InternalError = E::Unit.into();
            let mut error = error.with_context("url", url);
            error.set_status(StatusCode::BAD_GATEWAY);
            let mut error = InternalError::from(E::Named { id: 1 });
            if late { error.set_status(StatusCode::GONE); }
            error = E::Tuple(1).into();
            error.set_status(status);
            let mut error = E::Same.into();
            { let error = E::Hidden.into(); }
            error.set_status(StatusCode::BAD_REQUEST);
            let mut error = E::Hidden.into();
            others.for_each(|mut error| error.set_status(StatusCode::GONE));
            let mut error = wrap(error);
            error.set_status(StatusCode::GONE);
        }
    "#;
    let names = ["a:Unit", "a:Named", "a:Tuple", "a:Same", "a:Hidden"];
    let folder = service(code, &names.map(|name| bare(name, 400)));
    folder.expect(
        CHECK,
        &[
            "status-differs a:Named",
            "status-differs a:Unit",
            "computed-status a:Tuple",
        ],
    );
    let said = folder.run(CHECK).stdout;
    let unit = "src/lib.rs:9: `editoast:a:Unit` is declared 400, and `shop::relay` sends it as 502";
    assert!(said.contains(unit), "{said}");
}

#[test]
fn a_file_that_is_not_read_is_no_pass() {
    let expected = ["file-not-read", "source-not-read A"];
    service("mod missing; fn main() {}", &[bare("A", 400)]).expect(CHECK, &expected);
    (service("mod broken; fn main() {}", &[bare("A", 400)]).with("src/broken.rs", "fn f( {"))
        .expect(CHECK, &expected);
}

#[test]
fn a_derive_of_the_services_own_is_not_taken_for_ours() {
    let code = |path: &str| {
        format!(
            "mod own {{ #[derive({path})] #[view_error(status = 404)] pub struct A; }}
             async fn show(_: axum::extract::Path<u8>) -> Result<(), own::A> {{ todo!() }}"
        )
    };
    let declared = [bare("A", 400)];
    service(&code("view_error::ViewError"), &declared).expect(CHECK, &["status-differs A"]);
    let expected = ["source-not-read", "source-not-read A"];
    service(&code("billing::ViewError"), &declared).expect(CHECK, &expected);
    service(&code("macros::ViewError"), &declared)
        .with("Cargo.toml", format!("{MANIFEST}macros.path = 'macros'\n"))
        .with(
            "macros/Cargo.toml",
            "[package]\nname = 'macros'\n[lib]\nproc-macro = true",
        )
        .with(
            "macros/src/lib.rs",
            "#[proc_macro_derive(ViewError)] pub fn derive() {}",
        )
        .expect(CHECK, &expected);
}

#[test]
fn a_union_sends_its_members_and_the_foreign_errors_that_it_lists() {
    let code = r#"
        #[derive(ViewError)] #[view_error(status = 404)] struct Missing;
        #[derive(ViewError)] struct Unused;
        view_error::foreign! {
            #[view_error(status = 503)] billing::Timeout;
            #[view_error(user)] billing::Declined as Unlisted;
        }
        mod store { view_error::errors!(pub ReadError = super::Missing | billing::Timeout); }
        view_error::errors!(ShowError = ..store::ReadError);
        async fn show(_: axum::extract::Path<u8>) -> Result<(), ShowError> { todo!() }
    "#;
    let declared = |status| {
        [("Missing", 404), ("Timeout", status)].map(|(name, status)| exact(name, status, json!({})))
    };
    service(code, &declared(503)).expect(CHECK, &[]);
    service(code, &declared(500)).expect(CHECK, &["status-differs Timeout"]);
    service(code, &[]).expect(
        CHECK,
        &[
            "undeclared-error Missing",
            "undeclared-error Timeout",
            "no-errors",
        ],
    );
}
