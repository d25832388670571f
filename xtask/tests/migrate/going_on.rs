//! Services that move in steps.

use crate::manifest::{AXUM, package};
use crate::review::snapshot;
use crate::service::{Service, said};

/// It is of editoast's kind, with a trait, a key and a prefix of its own.
#[test]
fn by_name_and_then_the_rest() {
    let service = Service::fixture("own_trait", &[("Cargo.toml", &package("steps", &[AXUM]))]);
    let answers = service.answers();
    service.review("steps-1", "fn train", &answers);
    service.review("steps-2", "fn number plan", &answers);
    service.review("steps-3", "fn --all", &answers);

    let main = service.read("src/main.rs");
    let another = "serde_json::from_str::<u8>(\"\")?;\nOk(number(n)?.to_string())";
    service.write(
        "src/main.rs",
        &main.replace("Ok(number(n)?.to_string())", another),
    );
    let refusal = said(&service.command("cargo", &["check"]).output().unwrap());
    assert!(
        refusal.contains("error[E0277]: `?` couldn't convert the error to"),
        "{refusal}"
    );
    service.write("src/main.rs", &main);
    service.infer("", &answers);
}

#[test]
fn an_extractor_moves_by_its_name_and_drops_the_conversion_of_an_earlier_step() {
    let main = r#"use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::routing::get;

use crate::{error::AppError, user::Name};

mod error;

mod user {
    pub struct Name;
}

pub fn name(parts: &Parts) -> Result<Name, AppError> {
    parts.uri.query().map(|_| Name).ok_or(AppError::NotFound)
}

impl<S: Sync> FromRequestParts<S> for Name {
    type Rejection = AppError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Self::Rejection> {
        name(parts)
    }
}

async fn greet(_: Name) -> Result<(), AppError> {
    Ok(())
}

fn main() {
    driver::serve(axum::Router::new().route("/greet/{n}", get(greet)));
}
"#;
    let manifest = package("by_name", &[AXUM]);
    let service = Service::fixture(
        "readme",
        &[("Cargo.toml", &manifest), ("src/main.rs", main)],
    );
    service.run("migrate fn name", 0);
    service.commit();
    assert!(
        service
            .read("src/main.rs")
            .contains("name(parts).map_err(Into::into)")
    );
    let report = service.run("report --why Name", 0);
    assert!(report.contains("migrate fn Name"), "{report}");
    service.run("migrate fn Name", 0);
    snapshot("extractor-by-name", &service.read("src/main.rs"));
}
