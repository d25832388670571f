//! What the operations of a service gain, and what `infer` says of those written by hand.

use serde_json::Value;

use crate::manifest::{AIDE, AXUM, UTOIPA, package};
use crate::review::snapshot;
use crate::service::Service;

/// One line for each response of each operation.
fn responses(service: &Service) -> String {
    let document: Value = serde_json::from_str(&service.output()).unwrap();
    let mut lines = String::new();
    for (path, item) in document["paths"].as_object().unwrap() {
        for (status, response) in item["get"]["responses"].as_object().unwrap() {
            lines += &format!("{path} {status} {response}\n");
        }
    }
    lines
}

#[test]
fn utoipa_keeps_what_was_written_by_hand() {
    let manifest = package("documented", &[AXUM, UTOIPA]);
    let service = Service::fixture("documented", &[("Cargo.toml", &manifest)]);
    let answers = service.answers();
    service.review("utoipa", "fn --all", &answers);
    snapshot("utoipa-responses", &responses(&service));
    snapshot(
        "utoipa-infer-json",
        &format!("{:#}", service.infer("", &answers)),
    );
    snapshot("utoipa-infer", &service.printed("infer", 0));
    snapshot(
        "utoipa-infer-markdown",
        &service.printed("infer --format markdown", 0),
    );
}

#[test]
fn aide_lists_the_cases() {
    let manifest = package("with_aide", &[AXUM, AIDE]);
    let service = Service::fixture("with_aide", &[("Cargo.toml", &manifest)]);
    service.review("aide", "fn --all", &service.answers());
    snapshot("aide-responses", &responses(&service));
}

#[test]
fn exact_payloads_replace_an_entry_that_says_less() {
    let main = include_str!("fixtures/own_trait/src/main.rs").replace(
        "async fn track",
        "#[utoipa::path(get, path = \"/\", responses((status = 400, description = \"Bad\")))]\nasync fn track",
    );
    let manifest = package("says_less", &[AXUM, UTOIPA]);
    let service = Service::fixture(
        "own_trait",
        &[("Cargo.toml", &manifest), ("src/main.rs", &main)],
    );
    service.run("migrate fn track number", 0);
    let main = service.read("src/main.rs");
    assert!(
        main.contains(r#"description = "Bad"), NumberError))]"#),
        "{main}"
    );
}
