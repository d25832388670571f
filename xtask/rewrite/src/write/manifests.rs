//! Adds `view_error` to a Cargo.toml, with the features for the package's axum and OpenAPI crate.

use std::path::Path;

use anyhow::{Context as _, Result};
use toml_edit::{Array, DocumentMut, InlineTable, Item, TableLike, Value};
use view_error_analysis::workspace::{Package, Workspace};

use super::origin::{LIBRARY, Origin};
use crate::code::settings::manifest;
use crate::code::text::with_line_ends_of;

/// The root's manifest with the library among its shared dependencies, if the package takes others from
/// there, and does not have this one yet.
pub(crate) fn with_shared_library(
    workspace: &Workspace,
    package: &str,
    root: &str,
    origin: &Origin,
) -> Option<String> {
    let package: DocumentMut = package.parse().ok()?;
    let own = package.get("dependencies")?.as_table_like()?;
    let inherits = own
        .iter()
        .any(|(_, entry)| entry.get("workspace").is_some());
    let mut document: DocumentMut = root.parse().ok()?;
    let shared = document
        .as_table_mut()
        .get_mut("workspace")?
        .as_table_mut()?
        .get_mut("dependencies")?
        .as_table_like_mut()?;
    (inherits && !own.contains_key(LIBRARY) && !shared.contains_key(LIBRARY)).then_some(())?;
    insert(shared, LIBRARY, origin.entry(&workspace.root));
    Some(with_line_ends_of(root, &document.to_string()))
}

/// The manifest with what it lacks. `None` if it lacks nothing.
pub(crate) fn with_library(
    package: &Package,
    folder: &Path,
    text: &str,
    root: &str,
    origin: &Origin,
) -> Result<Option<String>> {
    let mut document: DocumentMut = text
        .parse()
        .with_context(|| format!("cannot edit the manifest of {}", package.name))?;
    let shared = root.parse().ok().and_then(|root: DocumentMut| {
        root.get("workspace")?
            .get("dependencies")?
            .get(LIBRARY)
            .cloned()
    });
    let table = document["dependencies"].or_insert(toml_edit::table());
    let table = table
        .as_table_like_mut()
        .context("`dependencies` is no table")?;
    let key = (package.dependencies.iter())
        .find(|(_, dependency)| dependency.package == LIBRARY)
        .map_or(LIBRARY, |(key, _)| key);
    if !table.contains_key(key) {
        let entry = match shared {
            Some(_) => InlineTable::from_iter([("workspace", true)]),
            None => origin.entry(folder),
        };
        insert(table, key, entry);
    }
    let entry = table
        .get_mut(key)
        .context("the dependency was just added")?;
    let has = |entry: &Item, feature: &str| {
        let listed = entry.get("features").and_then(Item::as_array);
        let defaults = entry
            .get("default-features")
            .and_then(Item::as_bool)
            .unwrap_or(true)
            && entry.get("workspace").is_none();
        listed.is_some_and(|list| list.iter().any(|own| own.as_str() == Some(feature)))
            || (defaults && ["axum", "utoipa6"].contains(&feature))
    };
    let mut missing = features(package);
    missing.retain(|feature| {
        !has(entry, feature) && !shared.as_ref().is_some_and(|shared| has(shared, feature))
    });
    if !missing.is_empty() {
        if let Some(version) = entry.as_str() {
            *entry = toml_edit::value(InlineTable::from_iter([("version", version)]));
        }
        let listed = entry["features"].or_insert(toml_edit::value(Array::new()));
        listed
            .as_array_mut()
            .context("`features` is no list")?
            .extend(missing);
        entry
            .as_inline_table_mut()
            .into_iter()
            .for_each(InlineTable::fmt);
    }
    let edited = with_line_ends_of(text, &document.to_string());
    Ok((edited != text).then_some(edited))
}

fn insert(table: &mut dyn TableLike, key: &str, entry: InlineTable) {
    let was_sorted = table.iter().map(|(key, _)| key).is_sorted();
    table.insert(key, Item::Value(Value::InlineTable(entry)));
    if was_sorted {
        table.sort_values();
    }
}

fn features(package: &Package) -> Vec<&'static str> {
    let axum = match package.axum_version() {
        Some((0, 7)) => Some("axum07"),
        Some((0, 8)) => Some("axum"),
        _ => None,
    };
    let locked = package
        .dependency("aide")
        .and_then(|(_, aide)| aide.version.as_ref());
    let aide = locked.and_then(|version| match version.split('.').nth(1)? {
        "14" => Some("aide014"),
        "15" => Some("aide"),
        _ => None,
    });
    [axum, utoipa_feature(package), aide]
        .into_iter()
        .flatten()
        .collect()
}

pub(crate) fn utoipa_feature(package: &Package) -> Option<&'static str> {
    match package.utoipa_major()? {
        4 => Some("utoipa4"),
        5 => Some("utoipa5"),
        6 => Some("utoipa6"),
        _ => None,
    }
}

/// A package's edition, for rustfmt.
pub(crate) fn edition(folder: &Path, root: &Path) -> String {
    let of = |folder, keys: &[&str]| {
        let manifest = manifest(folder)?;
        let value = keys
            .iter()
            .try_fold(manifest.as_item(), |item, key| item.get(key))?;
        value.as_str().map(str::to_owned)
    };
    let inherited = || of(root, &["workspace", "package", "edition"]);
    of(folder, &["package", "edition"])
        .or_else(inherited)
        .unwrap_or_else(|| "2015".to_owned())
}
