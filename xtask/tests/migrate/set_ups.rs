//! Workspaces that cargo accepts, however they are laid out and configured.

use crate::manifest::{AXUM_07, package};
use crate::service::Service;

const ROOT: &str = r#"[workspace]
resolver = "3"
members = ["../orchard", "e2e", "firmware"]

[workspace.metadata.view_error]
exclude = ["firmware"]
"#;

const LIBRARY: &str = r#"#[path = "../../common/error.rs"]
pub mod error;

use crate::error::AppError;

pub const PAGE: &str = include_str!("../../service/target/page.html");
pub const WRAPPER: &str = env!("SET_BY_THE_WRAPPER");

pub fn find() -> Result<u8, AppError> {
    Err(AppError::NotFound)
}

async fn read() -> Result<String, AppError> {
    Ok(find()?.to_string())
}

pub fn router() -> axum::Router {
    axum::Router::new().route("/pears", axum::routing::get(read))
}
"#;

const E2E: &str = r#"[package]
name = "e2e"
edition = "2024"

[target.'cfg(unix)'.dev-dependencies]
api = { package = "driver", path = "../../orchard" }
"#;

/// One service has them all, since each costs a build. Its package is outside the workspace's folder, is
/// named like one of its dependencies, and asks for a range of axum.
#[test]
fn everything_at_once() {
    let manifest = package("driver", &[AXUM_07])
        .replace("\"0.7\"", "\">=0.7, <0.8\"")
        .replace(
            "[features]",
            "workspace = \"../service\"\n\n[lib]\nname = \"orchard\"\n\n[features]",
        );
    let example = "fn main() {\n    let _: api::error::AppError = api::find().unwrap_err();\n}\n";
    let service = Service::of(&[
        ("Cargo.toml", ROOT),
        (
            ".cargo/config.toml",
            "[build]\nrustc-wrapper = \"./wrap\"\n",
        ),
        ("target/page.html", "<p>Pears</p>"),
        ("../orchard/Cargo.toml", &manifest),
        ("../orchard/src/lib.rs", LIBRARY),
        (
            "../common/error.rs",
            include_str!("fixtures/readme/src/error.rs"),
        ),
        ("e2e/Cargo.toml", E2E),
        ("e2e/src/lib.rs", ""),
        ("e2e/examples/smoke.rs", example),
        ("firmware/Cargo.toml", "[package]\nname = \"firmware\"\n"),
        (
            "firmware/src/lib.rs",
            "compile_error!(\"only for the scales\");",
        ),
    ]);
    service.write_script(&service.path("wrap"), "SET_BY_THE_WRAPPER=1 exec \"$@\"");
    service.commit();

    let outside = [
        "../orchard/Cargo.toml",
        "../orchard/src/lib.rs",
        "../common/error.rs",
    ];
    let times = || outside.map(|name| service.path(name).metadata().unwrap().modified().unwrap());
    let before = times();
    service.run("migrate fn --all --dry-run", 0);
    assert_eq!((times(), service.changes()), (before, String::new()));

    let summary = service.run("migrate fn --all", 0);
    assert!(
        summary.contains("Migrated 2 functions, and left 0"),
        "{summary}"
    );
    assert!(
        service
            .read(outside[0])
            .contains(r#"features = ["axum07"]"#)
    );
    assert!(
        service
            .read(outside[2])
            .contains("AppError::NotFound => 404;")
    );
    service.cargo(&[
        "check",
        "--workspace",
        "--all-targets",
        "--exclude=firmware",
    ]);
}
