//! `migrate finish`. `.ci/migration` takes the sample through it too, with its shims and its document.

use crate::manifest::{AXUM, package};
use crate::service::Service;

const OWN_SYSTEM: &str = r#"use std::collections::HashMap;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde_json::Value;

pub type Result<T, E = InternalError> = std::result::Result<T, E>;

pub trait EditoastError: std::error::Error + Send + Sync {
    fn get_status(&self) -> StatusCode;
    fn get_type(&self) -> &str;
    fn context(&self) -> HashMap<String, Value> {
        HashMap::new()
    }
}

#[derive(Debug, serde::Serialize)]
pub struct InternalError {
    #[serde(serialize_with = "number")]
    pub status: StatusCode,
    #[serde(rename = "type")]
    pub error_type: String,
    pub context: HashMap<String, Value>,
    pub message: String,
}

fn number<S: serde::Serializer>(status: &StatusCode, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_u16(status.as_u16())
}

impl<E: EditoastError> From<E> for InternalError {
    fn from(error: E) -> Self {
        Self {
            status: error.get_status(),
            error_type: error.get_type().into(),
            context: error.context(),
            message: error.to_string(),
        }
    }
}

impl IntoResponse for InternalError {
    fn into_response(self) -> Response {
        (self.status, axum::Json(self)).into_response()
    }
}

pub struct ErrorDefinition(pub &'static str);

inventory::collect!(ErrorDefinition);

inventory::submit!(ErrorDefinition("rail:BadNumber"));
impl EditoastError for std::num::ParseIntError {
    fn get_status(&self) -> StatusCode {
        StatusCode::BAD_REQUEST
    }
    fn get_type(&self) -> &str {
        "rail:BadNumber"
    }
}

impl EditoastError for std::io::Error {
    fn get_status(&self) -> StatusCode {
        StatusCode::INTERNAL_SERVER_ERROR
    }
    fn get_type(&self) -> &str {
        "rail:Disk"
    }
}
"#;

const ON_OWN_SYSTEM: &str = r#"pub mod error;

use crate::error::{InternalError, Result};

fn length(n: u8) -> Result<u8> {
    Ok(format!("{n}00").parse()?)
}

pub async fn depart(Path(n): Path<u8>) -> Result<String> {
    if n == 1 {
        let failure: Option<InternalError> = length(9).err().map(Into::into);
        return Ok(serde_json::json!({ "failure": failure }).to_string());
    }
    if n == 2 {
        Err(std::io::Error::other("full"))?;
    }
    Ok(length(n)?.to_string())
}
"#;

const ON_LEGACY: &str = r#"use legacy::{EditoastError, Result};

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "train")]
pub enum TrainError {
    #[error("no train {id}")]
    #[editoast_error(status = 404)]
    NotFound { id: u8 },
    #[error("{0} is late")]
    Late(u8),
    #[error("cancelled")]
    #[editoast_error(status = 410)]
    Cancelled,
}

fn find(id: u8) -> Result<u8> {
    match id {
        0 => Err(TrainError::NotFound { id }.into()),
        _ => Ok(id),
    }
}

pub async fn depart(Path(n): Path<u8>) -> Result<String> {
    match find(n)? {
        1 => Err(TrainError::Late(n).into()),
        _ => Ok("gone".to_owned()),
    }
}
"#;

/// Prints what `depart` answers, with the keys of its body in order.
const MAIN: &str = r#"
use axum::extract::Path;

fn main() {
    let _: axum::Router = axum::Router::new().route("/{n}", axum::routing::get(depart));
    for n in 0..4 {
        let response = axum::response::IntoResponse::into_response(now(depart(Path(n))));
        let (head, body) = response.into_parts();
        let body = now(axum::body::to_bytes(body, usize::MAX)).unwrap();
        let json: Option<serde_json::Value> = serde_json::from_slice(&body).ok();
        let body = json.map_or(format!("{body:?}"), |json| json.to_string());
        println!("{} {:?} {body}", head.status, head.headers["content-type"]);
    }
}

fn now<T>(future: impl Future<Output = T>) -> T {
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    match std::pin::pin!(future).poll(&mut context) {
        std::task::Poll::Ready(value) => value,
        std::task::Poll::Pending => unreachable!(),
    }
}
"#;

fn with_own_system(name: &str, system: &str, code: &str) -> Service {
    let main = format!("{code}{MAIN}");
    Service::new(
        name,
        &[],
        &[("src/main.rs", &main), ("src/error.rs", system)],
    )
}

fn step(service: &Service, words: &str) -> String {
    let said = service.run(&format!("migrate {words}"), 0);
    service.commit();
    said
}

fn code_of(service: &Service) -> String {
    let main = service.read("src/main.rs");
    main[..main.find("fn main").unwrap()].to_owned()
}

#[test]
fn the_legacy_crate_goes_and_the_answers_stay() {
    let main = format!("{ON_LEGACY}{MAIN}");
    let service = Service::new("finish_legacy", &["legacy"], &[("src/main.rs", &main)]);
    let before = service.output();
    let early = service.run("migrate finish", 1);
    for left in [
        "finish_legacy::TrainError  src/main.rs:3",
        "finish_legacy::find  src/main.rs:16",
    ] {
        assert!(early.contains(left), "{early}");
    }
    step(&service, "error --all");
    step(&service, "fn --all");

    let migrated = service.read("src/main.rs");
    let drifted = migrated.replace(
        "editoast_error(status = 410)",
        "editoast_error(status = 409)",
    );
    service.write("src/main.rs", &drifted);
    let refusal = service.run("migrate finish", 1);
    assert!(
        refusal.contains("`TrainError::Cancelled` has a"),
        "{refusal}"
    );
    service.write("src/main.rs", &migrated);

    let said = step(&service, "finish");
    assert!(
        said.contains("1 of the 3 variants of `TrainError`"),
        "{said}"
    );
    assert_eq!(service.output(), before);
    assert!(!service.read("Cargo.toml").contains("legacy ="));
    insta::assert_snapshot!(code_of(&service));
    assert!(
        service
            .run("migrate finish", 0)
            .contains("no legacy system left")
    );
}

#[test]
fn an_own_catch_all_stays_only_as_data() {
    let service = with_own_system("finish_own", OWN_SYSTEM, ON_OWN_SYSTEM);
    let before = service.output();
    step(&service, "fn --all");
    let migrated = service.read("src/main.rs");

    // Only the compiler sees that this reads a field of the catch-all through a union.
    let reading = "\npub fn reason() -> String {\n    length(9).unwrap_err().message.clone()\n}\n";
    service.write("src/main.rs", &format!("{migrated}{reading}"));
    service.commit();
    let refusal = service.run("migrate finish", 1);
    assert!(refusal.contains("reason  src/main.rs"), "{refusal}");
    assert_eq!(service.changes(), "");

    let lines = migrated.lines().filter(|line| !line.contains("failure"));
    let without_data: String = lines.map(|line| format!("{line}\n")).collect();
    service.write("src/main.rs", &without_data);
    service.commit();
    let diff = service.run("migrate finish --dry-run", 0);
    assert!(diff.contains("-pub struct InternalError"), "{diff}");
    assert_eq!(service.changes(), "");

    service.write("src/main.rs", &migrated);
    service.commit();
    assert!(step(&service, "finish").contains("plain payload type"));
    assert_eq!(service.output(), before);
    assert!(!service.read("Cargo.toml").contains("inventory"));
    insta::assert_snapshot!(format!(
        "{}\n{}",
        service.read("src/error.rs"),
        code_of(&service)
    ));
    assert!(
        service
            .run("migrate finish", 0)
            .contains("no legacy system left")
    );
}

/// Nothing is compiled for these.
#[test]
fn what_would_change_a_response_is_named() {
    let response = "(self.status, axum::Json(self)).into_response()";
    let redacting =
        format!("if self.status.is_server_error() {{ self.message.clear(); }}\n{response}");
    let (key, disk) = ("#[serde(rename = \"type\")]", "\"rail:Disk\"\n    }");
    let with_context =
        format!("{disk}\nfn context(&self) -> HashMap<String, Value> {{ return kind(self); }}");
    let settings =
        "view_error::settings!(Settings::new().with_key(PayloadKey::Type).with_prefix(\"rail\"));";
    let table = "view_error::cases! { pub mod case in InternalError { type Disk = std::io::Error => 500 as \"Disk\"; } }";
    let system = format!("{OWN_SYSTEM}{settings}\n{table}\n");
    for (old, new, named) in [
        (response, &*redacting, "self.message.clear()"),
        (
            response,
            &format!("if let Err(e) = audit(&self) {{ eprintln!(\"{{e}}\"); }}\n{response}"),
            "audit(&self)",
        ),
        (
            response,
            &format!("eprintln!(\"{{}}\", count(&self));\n{response}"),
            "count(&self)",
        ),
        (
            "        StatusCode::INTERNAL_SERVER_ERROR\n",
            "#[cfg(unix)] return StatusCode::GONE;\n#[cfg(not(unix))] return StatusCode::CONFLICT;\n",
            "case::Disk",
        ),
        (
            "(self.status, axum",
            "(self.status, [(\"x-failed\", \"1\")], axum",
            "x-failed",
        ),
        ("axum::Json(self)", "axum::Json([self])", "Json([self])"),
        (
            "error.to_string()",
            "\"hidden\".into()",
            "message: \"hidden\"",
        ),
        (
            "    pub message",
            "    #[serde(skip)] pub message",
            "serde(skip)",
        ),
        (
            "status.as_u16())",
            "status.as_u16() / 100)",
            "serialize_with",
        ),
        (
            key,
            "#[serde(rename = \"code\")]",
            "not seen to send view_error's payload",
        ),
        (
            "with_prefix(\"rail\")",
            "with_prefix(\"road\")",
            "with_prefix(\"road\")",
        ),
        (disk, &with_context, "case::Disk"),
    ] {
        assert!(system.contains(old), "{old}");
        let code = "mod error;\nasync fn depart(Path(_): Path<u8>) {}\n";
        let files = [
            ("src/main.rs", &*format!("{code}{MAIN}")),
            ("src/error.rs", &system.replace(old, new)),
        ];
        let service = Service::new("finish_refused", &["view_error"], &files);
        let said = service.run("migrate finish", 1);
        let words = said.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(
            words.contains(named) && !said.contains("Round 1"),
            "{named}: {said}"
        );
        assert_eq!(service.changes(), "");
    }
}

#[test]
fn a_catch_all_that_is_still_a_value_becomes_a_payload_that_unions_hold() {
    let manifest = package("finish_payload", &[AXUM]);
    let service = Service::fixture("own_trait", &[("Cargo.toml", &manifest)]);
    let bodies = || {
        let body = |line: &str| match line.rfind("} {") {
            Some(at) => format!(
                "{}{}",
                &line[..at],
                line[at + 2..].parse::<serde_json::Value>().unwrap()
            ),
            None => line.to_owned(),
        };
        service.answers().lines().map(body).collect::<Vec<_>>()
    };
    let before = bodies();
    assert!(
        service
            .run("migrate finish", 1)
            .contains("finish_payload::track")
    );
    step(&service, "fn --all");
    assert!(step(&service, "finish").contains("plain payload type"));
    assert_eq!(bodies(), before);
    insta::assert_snapshot!(service.read("src/error.rs"));
    let report = service.run("report", 0);
    assert!(
        report.contains("3 migrated") && report.contains("Nothing is left"),
        "{report}"
    );
    assert!(
        service
            .run("migrate finish", 0)
            .contains("no legacy system left")
    );
}
