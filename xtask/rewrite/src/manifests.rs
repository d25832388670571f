//! Adds the libraries to a Cargo.toml.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use toml_edit::{Array, DocumentMut, InlineTable, Item, Value};
use view_error_analysis::files;
use view_error_analysis::workspace::Package;

use super::Context;

/// Where view_error and bridge come from.
enum Origin {
    Folder(PathBuf),
    Git(String, Option<String>),
    Registry,
}

/// The manifest with what it lacks. `None` if it lacks nothing.
pub(super) fn with_libraries(
    context: &Context<'_>,
    folder: &Path,
    text: &str,
) -> Result<Option<String>> {
    let package = &context.workspace.packages[folder];
    let missing: Vec<_> = ["bridge", "thiserror", "view_error"]
        .into_iter()
        .filter(|name| package.dependency(name).is_none())
        .collect();
    if missing.is_empty() {
        return Ok(None);
    }
    let mut manifest: DocumentMut = text
        .parse()
        .with_context(|| format!("cannot edit the manifest of {}", package.name))?;
    let root = read(&context.workspace.root)?;
    let for_tests = source_for_tests(&manifest);
    let table = manifest["dependencies"]
        .or_insert(toml_edit::table())
        .as_table_like_mut()
        .context("`dependencies` is no table")?;
    let was_sorted = table.iter().map(|(key, _)| key).is_sorted();
    for name in missing {
        let is_shared = root
            .get("workspace")
            .and_then(|w| w.get("dependencies")?.get(name))
            .is_some();
        let mut entry = match name {
            _ if is_shared => InlineTable::from_iter([("workspace", true)]),
            "thiserror" => {
                table.insert(name, toml_edit::value("2"));
                continue;
            }
            _ => match &for_tests {
                Some(source) => beside(source, name),
                None => origin(context)?.entry(name, folder),
            },
        };
        if let Some(features) = features(context, package, name) {
            if !is_shared {
                entry.insert("default-features", false.into());
            }
            entry.extend((!features.is_empty()).then(|| ("features", Array::from_iter(features))));
        }
        table.insert(name, Item::Value(Value::InlineTable(entry)));
    }
    if was_sorted {
        table.sort_values();
    }
    let edited = manifest.to_string();
    Ok(Some(if text.contains("\r\n") {
        edited.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        edited
    }))
}

/// Where the package's tests get one of the libraries. Cargo wants one source for both uses.
fn source_for_tests(manifest: &DocumentMut) -> Option<InlineTable> {
    let tests = manifest.get("dev-dependencies")?;
    let entry = tests.get("view_error").or(tests.get("bridge"))?;
    let keys = ["git", "branch", "tag", "rev", "path", "version"].into_iter();
    let source =
        InlineTable::from_iter(keys.filter_map(|key| Some((key, entry.get(key)?.as_str()?))));
    (!source.is_empty()).then_some(source)
}

/// The same source, for the library `name`.
fn beside(source: &InlineTable, name: &str) -> InlineTable {
    let mut entry = source.clone();
    if let Some(path) = source.get("path").and_then(Value::as_str) {
        let sibling = Path::new(path).with_file_name(name);
        entry.insert("path", sibling.to_string_lossy().as_ref().into());
    }
    entry
}

/// Those that replace the defaults.
fn features(context: &Context<'_>, package: &Package, name: &str) -> Option<Vec<&'static str>> {
    match (name, package.utoipa_major()) {
        ("bridge", _) if context.bridge.owned.is_some() => Some(Vec::new()),
        ("view_error", Some(6)) => Some(vec!["axum", "utoipa6"]),
        ("view_error", Some(5)) => Some(vec!["axum", "utoipa5"]),
        ("view_error", _) => Some(vec!["axum"]),
        _ => None,
    }
}

/// A package's edition, for rustfmt.
pub(super) fn edition(folder: &Path, root: &Path) -> String {
    let of = |folder, keys: &[&str]| {
        let manifest = read(folder).ok()?;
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

pub(super) fn read(folder: &Path) -> Result<DocumentMut> {
    Ok(files::read_text(&folder.join("Cargo.toml"))?.parse()?)
}

/// The flag; or beside a library that the service has already; or where this program came from.
fn origin(context: &Context<'_>) -> Result<Origin> {
    let is_checkout = |folder: &PathBuf| folder.join("view_error/derive/Cargo.toml").is_file();
    if let Some(given) = &context.options.library {
        return match Path::new(given).canonicalize().ok().filter(is_checkout) {
            Some(folder) => Ok(Origin::Folder(folder)),
            None if given.contains("://") => Ok(Origin::Git(given.clone(), None)),
            None => bail!("--library {given} is neither a git URL nor a checkout of view_error"),
        };
    }
    let packages = context.workspace.packages.values();
    let mut known = packages
        .flat_map(|package| ["view_error", "legacy"].map(|name| package.dependency(name)))
        .flatten();
    let beside = known.find_map(|(_, dependency)| {
        Some(dependency.folder.as_ref()?.parent()?.to_owned()).filter(is_checkout)
    });
    let built_in = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .map(Path::to_owned)
        .filter(is_checkout);
    Ok((beside.map(Origin::Folder))
        .or_else(installed_from_git)
        .or(built_in.map(Origin::Folder))
        .unwrap_or(Origin::Registry))
}

/// `cargo install` records each program's source one folder above it.
fn installed_from_git() -> Option<Origin> {
    let record = std::env::current_exe()
        .ok()?
        .parent()?
        .parent()?
        .join(".crates.toml");
    let text = files::read_text(&record).ok()?;
    let line = text
        .lines()
        .find(|line| line.contains("cargo-view-error"))?;
    let (url, revision) = line
        .split_once("(git+")?
        .1
        .split_once(')')?
        .0
        .rsplit_once('#')?;
    Some(Origin::Git(
        url.split('?').next()?.to_owned(),
        Some(revision.to_owned()),
    ))
}

impl Origin {
    fn entry(&self, name: &str, folder: &Path) -> InlineTable {
        match self {
            Self::Folder(checkout) => {
                InlineTable::from_iter([("path", files::relative(&checkout.join(name), folder))])
            }
            Self::Git(url, revision) => InlineTable::from_iter(
                [("git", url)]
                    .into_iter()
                    .chain(revision.iter().map(|revision| ("rev", revision))),
            ),
            Self::Registry => InlineTable::from_iter([("version", env!("CARGO_PKG_VERSION"))]),
        }
    }
}
