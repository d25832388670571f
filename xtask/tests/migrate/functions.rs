//! `migrate fn`, on a service that owns its legacy trait, its payload key and its prefix.

use crate::service::{Service, checkout};

const ERROR: &str = r#"use std::collections::HashMap;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde_json::Value;

pub type Result<T> = std::result::Result<T, InternalError>;

pub trait EditoastError: std::error::Error + Send + Sync {
    fn get_status(&self) -> StatusCode;
    fn get_type(&self) -> &str;
    fn context(&self) -> HashMap<String, Value> {
        HashMap::new()
    }
}

#[derive(Debug, serde::Serialize)]
pub struct InternalError {
    #[serde(skip)]
    pub status: StatusCode,
    #[serde(rename = "type")]
    pub error_type: String,
    pub message: String,
    pub context: HashMap<String, Value>,
}

impl<E: EditoastError> From<E> for InternalError {
    fn from(error: E) -> Self {
        Self {
            status: error.get_status(),
            error_type: error.get_type().into(),
            message: error.to_string(),
            context: error.context(),
        }
    }
}

impl IntoResponse for InternalError {
    fn into_response(self) -> Response {
        let mut body = serde_json::json!(self);
        body["status"] = self.status.as_u16().into();
        (self.status, axum::Json(body)).into_response()
    }
}

impl EditoastError for std::num::ParseIntError {
    fn get_status(&self) -> StatusCode {
        StatusCode::BAD_REQUEST
    }
    fn get_type(&self) -> &str {
        "rail:BadNumber"
    }
}

impl EditoastError for serde_json::Error {
    fn get_status(&self) -> StatusCode {
        StatusCode::UNPROCESSABLE_ENTITY
    }
    fn get_type(&self) -> &str {
        "rail:BadJson"
    }
    fn context(&self) -> HashMap<String, Value> {
        [("line".into(), self.line().into())].into()
    }
}
"#;

const HELPERS: &str = r#"use crate::error::Result;

pub fn number(text: &str) -> Result<u8> {
    Ok(text.parse()?)
}

pub fn inspected() -> Result<u8> {
    Ok("".parse()?)
}

pub fn printed() -> Result<u8> {
    Ok("".parse()?)
}

pub trait Load {
    fn load() -> Result<u8> {
        number("300")
    }
}

impl Load for () {}
"#;

const MAIN: &str = r#"mod error;
mod helpers;

use std::task::{Context, Poll, Waker};

use axum::response::IntoResponse;
use axum::routing::get;

use crate::error::Result;
use crate::helpers::Load;

// The comment stays with its function.
async fn typed() -> Result<String> {
    Ok(helpers::number("x")?.to_string())
}

async fn direct() -> Result<String> {
    helpers::number("-1").map(|number| number.to_string())
}

async fn with_context() -> Result<String> {
    Ok(serde_json::from_str("{")?)
}

async fn through_a_trait() -> Result<String> {
    let message = helpers::inspected().unwrap_err().message;
    <()>::load().map(|_| message)
}

fn debug() -> String {
    let error = helpers::printed().unwrap_err();
    format!("{error:?}")
}

fn now<T>(future: impl Future<Output = T>) -> T {
    match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => unreachable!(),
    }
}

fn show(result: impl IntoResponse) {
    let (head, body) = result.into_response().into_parts();
    let body = now(axum::body::to_bytes(body, 1000)).unwrap();
    let body: serde_json::Value = serde_json::from_slice(&body).unwrap();
    println!("{} {:?} {body}", head.status, head.headers);
}

fn main() {
    let _: axum::Router = axum::Router::new()
        .route("/a", get(typed).put(direct))
        .route("/b", get(with_context).put(through_a_trait));
    show(now(typed()));
    show(now(direct()));
    show(now(with_context()));
    show(now(through_a_trait()));
    println!("{}", debug());
}
"#;

fn service(name: &str) -> Service {
    Service::new(
        name,
        &[],
        &[
            ("src/main.rs", MAIN),
            ("src/error.rs", ERROR),
            ("src/helpers.rs", HELPERS),
        ],
    )
}

#[test]
fn everything_that_can_move_does_and_no_response_changes() {
    let service = service("all_functions");
    let before = service.output();
    assert!(before.contains(r#""type":"rail:BadJson""#), "{before}");

    let said = service.run("migrate fn --all", 0);
    assert_eq!(service.output(), before);
    for expected in [
        "Migrated 5 functions, and left 3",
        "Handlers: 2 migrated, 2 bridged.",
        "Load::load  src/helpers.rs:16 its signature belongs to a trait",
        "helpers::printed  src/helpers.rs:11 `all_functions::debug` may print",
        "no field `message`",
    ] {
        assert!(said.contains(expected), "{expected}\n{said}");
    }
    let (main, helpers) = (service.read("src/main.rs"), service.read("src/helpers.rs"));
    assert!(main.contains("// The comment stays with its function.\nasync fn typed() -> std::result::Result<String, TypedError>"), "{main}");
    assert!(
        helpers.contains("std::result::Result<u8, std::num::ParseIntError> {\n    text.parse()\n}"),
        "{helpers}"
    );
    assert!(
        service
            .command("cargo", &["fmt", "--check"])
            .status()
            .unwrap()
            .success()
    );

    service.commit();
    service.run("migrate fn --all", 0);
    assert_eq!(service.changes(), "");
}

#[test]
fn the_bridge_variant_goes_once_the_helper_is_migrated() {
    let service = service("step_by_step");
    let before = service.output();
    let said = service.run("migrate fn typed", 0);
    for expected in [
        "typed  src/main.rs:13 it is bridged",
        "It needs Rust 1.",
        "Handlers: 1 bridged, 3 legacy.",
    ] {
        assert!(said.contains(expected), "{expected}\n{said}");
    }
    assert!(
        service
            .read("src/main.rs")
            .contains("crate::error::carry!(InternalError => TypedError::Legacy);")
    );
    assert_eq!(service.output(), before);

    service.commit();
    let said = service.run("migrate fn helpers::number", 0);
    assert!(
        said.contains("Handlers: 1 migrated, 3 legacy.") && !said.contains("It needs Rust"),
        "{said}"
    );
    let main = service.read("src/main.rs");
    assert!(
        !main.contains("Legacy") && !main.contains("InternalError"),
        "{main}"
    );
    assert_eq!(service.output(), before);
}

#[test]
fn a_typed_error_keeps_the_message_that_the_catch_all_sent() {
    let main = r#"
use view_error::ViewError;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("inner")]
#[view_error(header("Retry-After", 1))]
struct Inner;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("outer")]
struct Outer(#[view_error] Inner);
bridge::as_legacy!(Outer);

fn fail() -> legacy::Result<()> {
    Err(Outer(Inner).into())
}

async fn handler() -> legacy::Result<()> {
    fail()
}

fn main() {
    let _: axum::Router = axum::Router::new().route("/", axum::routing::get(handler));
}
"#;
    let service = Service::new(
        "own_message",
        &["bridge", "legacy", "view_error"],
        &[("src/main.rs", main)],
    );
    let said = service.run("migrate fn --all", 0);
    assert!(
        said.contains("own_message::handler  src/main.rs:18 one of its errors has headers"),
        "{said}"
    );
    let show = "fn main() { print!(\"{}\", fail().unwrap_err().view().message());";
    service.write(
        "src/main.rs",
        &service.read("src/main.rs").replace("fn main() {", show),
    );
    assert_eq!(service.output(), "outer");
}

#[test]
fn a_stub_and_a_handler_that_shares_its_name_with_a_method_both_move() {
    let main = r#"
async fn clone() -> legacy::Result<String> {
    Ok(format!("{:?}", String::new().clone()))
}

async fn stub() -> legacy::Result<()> {
    todo!()
}

fn main() {
    let _: axum::Router = axum::Router::new().route("/", axum::routing::get(clone).put(stub));
}
"#;
    let service = Service::new("namesake", &["legacy"], &[("src/main.rs", main)]);
    let said = service.run("migrate fn --all", 0);
    assert!(said.contains("Handlers: 2 migrated."), "{said}");
}

#[test]
fn an_error_is_recognised_however_rustc_prints_it_and_wherever_it_hides() {
    // rustc prints `serde_json::Error`, and `deep::Twin` or `Twin`.
    let error = ERROR
        .replace("for serde_json::Error", "for serde_json::error::Error")
        .replace("    fn context(&self) -> HashMap<String, Value> {\n        [(\"line\".into(), self.line().into())].into()\n    }\n", "");
    let store = r#"pub mod deep {
    #[derive(Debug, thiserror::Error)]
    #[error("twin")]
    pub struct Twin;

    impl crate::error::EditoastError for Twin {
        fn get_status(&self) -> axum::http::StatusCode {
            axum::http::StatusCode::CONFLICT
        }
        fn get_type(&self) -> &str {
            "rail:Twin"
        }
    }
}

pub struct Twin;

mod private {
    impl super::Twin {
        pub fn both() -> crate::error::Result<u8> {
            let _: u8 = serde_json::from_str("{")?;
            Ok("".parse()?)
        }
    }
}
"#;
    let main = format!(
        r#"#[allow(dead_code)]
mod error;
mod store;

use std::task::{{Context, Poll, Waker}};

use axum::response::IntoResponse;

use crate::error::Result;

async fn handler(twin: String) -> Result<String> {{
    if !twin.is_empty() {{
        return Err(store::deep::Twin.into());
    }}
    Ok(store::Twin::both()?.to_string())
}}

{}
fn main() {{
    let _: axum::Router = axum::Router::new().route("/", axum::routing::get(handler));
    show(now(handler(String::new())));
    show(now(handler("twin".into())));
}}
"#,
        &MAIN[MAIN.find("fn now").unwrap()..MAIN.find("\nfn main").unwrap()]
    );
    let files = [
        ("src/main.rs", &*main),
        ("src/error.rs", &error),
        ("src/store.rs", store),
    ];
    let service = Service::new("hidden", &[], &files);
    let before = service.output();
    let said = service.run("migrate fn --all", 0);
    assert!(
        said.contains("in 3 compiler rounds.\nHandlers: 1 migrated."),
        "{said}"
    );
    assert!(
        service
            .read("src/store.rs")
            .contains("pub(crate) mod private")
    );
    assert!(!service.read("src/main.rs").contains("error::Result"));
    assert_eq!(service.output(), before);
}

#[test]
fn an_error_that_another_hides_from_rustc_keeps_its_payload() {
    // After the mismatch rustc says nothing of the `?`, and `Typed` could convert that error itself.
    let main = r#"
#[derive(Debug, thiserror::Error, view_error::ViewError)]
#[error(transparent)]
#[view_error(error_type = "Wrong")]
struct Typed(#[from] Other);
bridge::as_legacy!(Typed);

#[derive(Debug, thiserror::Error, view_error::ViewError)]
#[error("other")]
#[view_error(error_type = "Right")]
struct Other;
bridge::as_legacy!(Other);

fn typed() -> legacy::Result<()> {
    Err(Typed(Other).into())
}

fn both(early: bool) -> legacy::Result<()> {
    if early {
        return typed();
    }
    Err(Other)?
}

fn main() {
    print!("{}", legacy::InternalError::from(both(false).unwrap_err()).error_type);
}
"#;
    let libraries = ["bridge", "legacy", "view_error"];
    let service = Service::new("masked", &libraries, &[("src/main.rs", main)]);
    assert!(
        service
            .run("migrate fn typed both", 0)
            .contains("Migrated 2 functions")
    );
    assert_eq!(service.output(), "editoast:Right");
}

#[test]
fn a_crate_that_forbids_unsafe_code_is_told_what_to_do() {
    let service = service("forbidding");
    service.write("src/main.rs", &format!("#![forbid(unsafe_code)]\n{MAIN}"));
    service.commit();
    let said = service.run("migrate fn --all", 2);
    assert!(said.contains("Change `forbid` to `deny`"), "{said}");
    assert_eq!(service.changes(), "");
}

#[test]
fn the_services_own_union_of_errors_stays_as_it_was() {
    let definition = r#"
pub struct ErrorDefinition {
    pub id: &'static str,
}

impl ErrorDefinition {
    pub const fn new(id: &'static str, _: &str, _: &str, _: u16, _: &str) -> Self {
        Self { id }
    }
}

inventory::collect!(ErrorDefinition);
inventory::submit!(ErrorDefinition::new("rail:BadNumber", "", "", 400, "{}"));
"#;
    let main = r#"mod error;

#[derive(Debug, thiserror::Error)]
#[error("undeclared")]
struct Undeclared;

impl error::EditoastError for Undeclared {
    fn get_status(&self) -> axum::http::StatusCode {
        axum::http::StatusCode::CONFLICT
    }
    fn get_type(&self) -> &str {
        "rail:Undeclared"
    }
}

fn helper() -> error::Result<u8> {
    "1".parse::<u8>()?;
    Err(Undeclared.into())
}

fn caller() -> error::Result<u8> {
    Ok(helper()? + 1)
}

fn main() {
    let listed = inventory::iter::<error::ErrorDefinition>().map(|definition| definition.id);
    print!("{:?} {}", Vec::from_iter(listed), caller().unwrap_err().error_type);
}
"#;
    let error = format!("{ERROR}{definition}");
    let service = Service::new(
        "heap",
        &[],
        &[("src/main.rs", main), ("src/error.rs", &error)],
    );
    service.run("migrate fn helper", 0);
    let main = service.read("src/main.rs");
    assert!(
        main.contains(
            "bridge::definitions(error::ErrorDefinition::new, |definition| definition.id)"
        ),
        "{main}"
    );
    assert_eq!(service.output(), r#"["rail:BadNumber"] rail:Undeclared"#);
}

#[test]
fn the_libraries_come_from_where_the_tests_get_them() {
    let service = service("recorded");
    let [view_error, bridge] =
        ["view_error", "bridge"].map(|name| checkout().join("xtask/..").join(name));
    let tests = format!(
        "\n[dev-dependencies]\nview_error = {{ path = {view_error:?}, default-features = false }}\n"
    );
    service.write("Cargo.toml", &(service.read("Cargo.toml") + &tests));
    service.commit();
    service.run("migrate fn typed", 0);
    let manifest = service.read("Cargo.toml");
    assert!(
        manifest.contains(&format!(
            "bridge = {{ path = {bridge:?}, default-features = false }}"
        )),
        "{manifest}"
    );
}

#[test]
fn a_helper_is_left_if_a_caller_would_convert_its_error_otherwise() {
    // `Own` takes the catch-all, and would take the helper's single error too.
    let main = r#"
#[derive(Debug, thiserror::Error, view_error::ViewError)]
#[error("typed")]
struct Typed;
bridge::as_legacy!(Typed);

struct Own(&'static str);

impl From<legacy::InternalError> for Own {
    fn from(_: legacy::InternalError) -> Self {
        Self("as before")
    }
}

impl From<Typed> for Own {
    fn from(_: Typed) -> Self {
        Self("otherwise")
    }
}

fn helper() -> legacy::Result<()> {
    Err(Typed.into())
}

fn caller() -> legacy::Result<()> {
    let run = || -> Result<(), Own> { Ok(helper()?) };
    print!("{}", run().unwrap_err().0);
    Err(Typed.into())
}

fn main() {
    let _ = caller();
}
"#;
    let libraries = ["bridge", "legacy", "view_error"];
    let service = Service::new("converted", &libraries, &[("src/main.rs", main)]);
    let said = service.run("migrate fn helper caller", 1);
    assert!(said.contains("Migrated 1 function, and left 1"), "{said}");
    assert_eq!(service.output(), "as before");
}
