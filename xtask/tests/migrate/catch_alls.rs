//! Each shape of catch-all, and the ordinary code around one.

use crate::manifest::{AXUM, AXUM_07, library, package};
use crate::review::snapshot;
use crate::service::Service;

#[test]
fn ordinary_code_around_an_enum() {
    let service = Service::fixture("ordinary", &[("Cargo.toml", &package("ordinary", &[AXUM]))]);
    let answers = service.answers();
    service.review("ordinary", "fn --all", &answers);

    service.cargo(&["test"]);
    // What the migration did not compile.
    let release = "profile.dev.package.ordinary.debug-assertions=false";
    service.cargo(&["check", "--features", "audit", "--config", release]);

    service.run("migrate fn --all", 0);
    assert_eq!(service.changes(), "");
    // Rust 1.85 cannot print the MIR of a crate that logs with `tracing`: see docs/infer.md.
    if std::env::var_os(crate::service::TOOLCHAIN).is_none() {
        service.infer("", &answers);
        snapshot("ordinary-infer", &service.printed("infer", 0));
    }
}

#[test]
fn structs_tuples_and_wrappers() {
    let service = Service::fixture("shapes", &[("Cargo.toml", &package("shapes", &[AXUM]))]);
    let types = [
        "shapes::boxed::Boxed",
        "shapes::kinds::Fault",
        "shapes::layers::Top",
        "shapes::statuses::ApiError",
        "(StatusCode,String)",
        "shapes::wrapper::Report",
    ];
    let options = types.map(|name| format!(" --legacy-type {name}")).concat();
    let answers = service.answers();
    service.review("shapes", &format!("fn --all{options}"), &answers);
    service.infer("", &answers);
    snapshot("shapes-infer", &service.printed("infer", 0));
}

#[test]
fn a_catch_all_in_another_crate_on_axum_07() {
    let faults = r#"faults = { path = "faults" }"#;
    let shared = "[workspace.dependencies]\nserde_json = \"1\"\n";
    let root = package(
        "members",
        &[AXUM_07, faults, r#"store = { path = "store" }"#],
    );
    let store = "[package]\nname = \"store\"\nedition = \"2021\"\n\n\
                 [dependencies]\nfaults = { path = \"../faults\" }\nserde_json.workspace = true\n";
    let manifests = [
        ("Cargo.toml", &*format!("{shared}\n{root}")),
        ("faults/Cargo.toml", &package("faults", &[AXUM_07])),
        ("store/Cargo.toml", store),
    ];
    let service = Service::fixture("members", &manifests);
    let answers = service.answers();
    service.review("members", "fn --all", &answers);
    service.infer("", &answers);
    snapshot("members-infer", &service.printed("infer", 0));
}

#[test]
fn the_legacy_crate() {
    let manifest = package("with_legacy", &[AXUM, &library("legacy")]);
    let service = Service::fixture("with_legacy", &[("Cargo.toml", &manifest)]);
    let answers = service.answers();
    service.review("legacy-errors", "error --all", &answers);
    service.review("legacy-functions", "fn --all", &answers);
    service.infer("", &answers);
    snapshot("legacy-infer", &service.printed("infer", 0));
}

#[test]
fn a_trait_moves_with_the_impls_that_macros_write() {
    let root = package("templates", &[AXUM, r#"row_derive = { path = "derive" }"#]);
    let derive = "[package]\nname = \"row_derive\"\nedition = \"2024\"\n\n\
                  [lib]\nproc-macro = true\n\n[dependencies]\nquote = \"1\"\n";
    let files = [
        ("Cargo.toml", &*format!("[workspace]\n\n{root}")),
        ("derive/Cargo.toml", derive),
        (
            "src/error.rs",
            include_str!("fixtures/own_trait/src/error.rs"),
        ),
    ];
    let service = Service::fixture("templates", &files);
    let answers = service.answers();
    service.review("templates", "fn --all", &answers);
    service.infer("", &answers);
}
