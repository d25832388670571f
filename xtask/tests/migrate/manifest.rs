//! The manifests of scratch services. They are written here because `cargo package` leaves out any
//! folder that has one.
//!
//! Every service depends on `driver`, which depends on all that any service uses. Cargo then picks the
//! same features before and after a migration, and builds each dependency once.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::service::{checkout, target_folder};

pub const AXUM: &str =
    r#"axum = { version = "0.8", default-features = false, features = ["json"] }"#;
pub const AXUM_07: &str =
    r#"axum = { version = "0.7", default-features = false, features = ["json"] }"#;
pub const UTOIPA: &str = r#"utoipa = "5""#;
pub const AIDE: &str = r#"aide = { version = "0.15", features = ["axum"] }"#;

const COMMON: [&str; 6] = [
    r#"anyhow = "1""#,
    r#"async-trait = "0.1""#,
    r#"inventory = "0.3""#,
    r#"serde = { version = "1", features = ["derive"] }"#,
    r#"serde_json = "1""#,
    r#"thiserror = "2""#,
];

/// One of this project's crates.
pub fn library(name: &str) -> String {
    let features = match name {
        "view_error" => r#", features = ["axum"]"#,
        _ => "",
    };
    let path = checkout().join(name);
    format!("{name} = {{ path = {path:?}, default-features = false{features} }}")
}

/// `name` is unique among the tests, which share a target folder. `dependencies` are whole lines, and
/// include one axum.
pub fn package(name: &str, dependencies: &[&str]) -> String {
    static DRIVER: LazyLock<PathBuf> = LazyLock::new(write_driver);
    let stacks = [AXUM_07, UTOIPA, AIDE];
    let features = match stacks.iter().any(|line| dependencies.contains(line)) {
        true => r#", features = ["stacks"]"#,
        false => "",
    };
    let driver = format!("driver = {{ path = {:?}{features} }}", *DRIVER);
    let mut lines = [&COMMON, dependencies, &[&driver]].concat();
    lines.sort_unstable();
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n\
         [features]\naudit = []\n\n[dependencies]\n{}\n",
        lines.join("\n")
    )
}

fn write_driver() -> PathBuf {
    let (common, legacy, view_error) =
        (COMMON.join("\n"), library("legacy"), library("view_error"));
    let manifest = format!(
        r#"[workspace]

[package]
name = "driver"
edition = "2024"

[features]
stacks = ["dep:aide", "dep:axum07", "dep:utoipa", "view_error/aide", "view_error/axum07", "view_error/utoipa5"]

[dependencies]
{AXUM}
{common}
{legacy}
{view_error}
aide = {{ version = "0.15", features = ["axum"], optional = true }}
axum07 = {{ package = "axum", version = "0.7", default-features = false, features = ["json"], optional = true }}
tower = {{ version = "0.5", features = ["util"] }}
utoipa = {{ version = "5", optional = true }}

# The features that `stacks` would turn on.
[target.'cfg(all())'.dependencies]
serde = {{ version = "1", features = ["alloc"] }}
serde_json = {{ version = "1", features = ["alloc"] }}
tracing = "0.1"
"#
    );
    let folder = target_folder().join("driver");
    std::fs::create_dir_all(folder.join("src")).unwrap();
    write_if_changed(&folder.join("Cargo.toml"), &manifest);
    write_if_changed(
        &folder.join("src/lib.rs"),
        include_str!("fixtures/driver.rs"),
    );
    folder
}

fn write_if_changed(path: &Path, text: &str) {
    if std::fs::read_to_string(path).ok().as_deref() != Some(text) {
        std::fs::write(path, text).unwrap();
    }
}
