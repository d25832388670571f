//! The name by which the crate being compiled knows `view_error`.
//!
//! `proc-macro-crate` does this too, but its dependencies force a recent serde on the service.

use std::path::{Path, PathBuf};

use toml_span::Value;

const PACKAGE: &str = "view_error";

/// A rename is in the crate's own manifest, or in that of a workspace above it.
pub(crate) fn name() -> String {
    let folder = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let key = folder.ancestors().find_map(key_in_manifest);
    key.map_or_else(|| PACKAGE.to_owned(), |key| key.replace('-', "_"))
}

fn key_in_manifest(folder: &Path) -> Option<String> {
    let text = std::fs::read_to_string(folder.join("Cargo.toml")).ok()?;
    key_in(&toml_span::parse(&text).ok()?)
}

/// Tables of dependencies also stand under `workspace` and `target`.
fn key_in(value: &Value<'_>) -> Option<String> {
    value.as_table()?.iter().find_map(|(key, inner)| {
        if !key.name.ends_with("dependencies") {
            return key_in(inner);
        }
        inner.as_table()?.iter().find_map(|(key, dependency)| {
            let package = dependency.pointer("/package").and_then(Value::as_str);
            (package.unwrap_or(&key.name) == PACKAGE).then(|| key.name.to_string())
        })
    })
}
