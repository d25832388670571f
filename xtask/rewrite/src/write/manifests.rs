//! Adds `view_error` to a Cargo.toml, with the features for the package's axum and OpenAPI crate.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use toml_edit::{Array, DocumentMut, InlineTable, Item, Value};
use view_error_analysis::files;
use view_error_analysis::workspace::{Package, Workspace};

use crate::code::settings::manifest;

const LIBRARY: &str = "view_error";

/// Where `view_error` comes from.
#[derive(Clone)]
pub(crate) enum Origin {
    Folder(PathBuf),
    /// Such as `git` and `rev`.
    Keys(Vec<(String, String)>),
}

/// The manifest with what it lacks. `None` if it lacks nothing.
pub(crate) fn with_library(
    workspace: &Workspace,
    folder: &Path,
    text: &str,
    origin: &Origin,
) -> Result<Option<String>> {
    let package = &workspace.packages[folder];
    let mut document: DocumentMut = text
        .parse()
        .with_context(|| format!("cannot edit the manifest of {}", package.name))?;
    let shared = manifest(&workspace.root).and_then(|root| {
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
        let was_sorted = table.iter().map(|(key, _)| key).is_sorted();
        let entry = match shared {
            Some(_) => InlineTable::from_iter([("workspace", true)]),
            None => origin.entry(folder),
        };
        table.insert(key, Item::Value(Value::InlineTable(entry)));
        if was_sorted {
            table.sort_values();
        }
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
    let mut edited = document.to_string().replace("\r\n", "\n");
    if text.contains("\r\n") {
        edited = edited.replace('\n', "\r\n");
    }
    Ok((edited != text).then_some(edited))
}

fn features(package: &Package) -> Vec<&'static str> {
    let axum = match package.axum_version() {
        Some((0, 7)) => Some("axum07"),
        Some((0, 8)) => Some("axum"),
        Some(_) => None,
        None => package.dependency("axum").map(|_| "axum"),
    };
    let aide = package.dependency("aide").and_then(|(_, aide)| {
        match aide
            .version
            .as_ref()?
            .trim_start_matches(['^', '=', '~'])
            .split('.')
            .nth(1)?
        {
            "14" => Some("aide014"),
            "15" => Some("aide"),
            _ => None,
        }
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

impl Origin {
    /// Where the service gets one of the libraries already, since cargo wants one source for all of
    /// them; or the flag; or where this program came from.
    pub(crate) fn find(workspace: &Workspace, given: Option<&str>) -> Result<Self> {
        let given = given.map(|given| {
            match Path::new(given)
                .canonicalize()
                .ok()
                .filter(|folder| is_checkout(folder))
            {
                Some(folder) => Ok(Self::Folder(folder)),
                None if given.contains("://") => {
                    Ok(Self::Keys(vec![("git".to_owned(), given.to_owned())]))
                }
                None => {
                    bail!("--library {given} is neither a git URL nor a checkout of view_error")
                }
            }
        });
        (Self::used_by(workspace).or(given.transpose()?).or_else(installed).or_else(run_from_checkout)).context(
            "this program cannot tell where view_error is, and that is not on crates.io; give its git \
             URL or a checkout's folder with --library",
        )
    }

    pub(crate) fn used_by(workspace: &Workspace) -> Option<Self> {
        let mut folders = std::iter::once(&workspace.root).chain(workspace.packages.keys());
        folders.find_map(|folder| Self::used_in(folder))
    }

    fn used_in(folder: &Path) -> Option<Self> {
        let document = manifest(folder)?;
        let shared = document
            .get("workspace")
            .and_then(|workspace| workspace.get("dependencies"));
        let tables = [
            shared,
            document.get("dependencies"),
            document.get("dev-dependencies"),
        ];
        let entries = tables.into_iter().flatten().flat_map(|table| {
            [LIBRARY, "bridge", "legacy"].map(|name| Some((name, table.get(name)?)))
        });
        entries.flatten().find_map(|(name, entry)| {
            if let Some(path) = entry.get("path").and_then(Item::as_str) {
                let checkout = files::normalize(&folder.join(path)).parent()?.to_owned();
                return is_checkout(&checkout).then_some(Self::Folder(checkout));
            }
            let keys = ["git", "branch", "tag", "rev", "version"].into_iter();
            let keys =
                keys.filter_map(|key| Some((key.to_owned(), entry.get(key)?.as_str()?.to_owned())));
            let keys: Vec<_> = keys
                .chain(
                    entry
                        .as_str()
                        .map(|version| ("version".to_owned(), version.to_owned())),
                )
                .collect();
            // Another project's crate may be called `bridge`.
            let is_ours = name == LIBRARY || keys.iter().any(|(key, _)| key == "git");
            (is_ours && !keys.is_empty()).then_some(Self::Keys(keys))
        })
    }

    fn entry(&self, folder: &Path) -> InlineTable {
        let mut entry = match self {
            Self::Folder(checkout) => {
                InlineTable::from_iter([("path", files::relative(&checkout.join(LIBRARY), folder))])
            }
            Self::Keys(keys) => InlineTable::from_iter(keys.iter().cloned()),
        };
        entry.insert("default-features", false.into());
        entry
    }
}

fn is_checkout(folder: &Path) -> bool {
    folder.join("view_error/derive/Cargo.toml").is_file()
}

/// The checkout that it was built in, if it runs from there or through `cargo xtask`.
fn run_from_checkout() -> Option<Origin> {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent()?.parent()?;
    let by_cargo = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let mut places = std::env::current_exe().into_iter().chain(by_cargo);
    (is_checkout(checkout) && places.any(|place| place.starts_with(checkout)))
        .then(|| Origin::Folder(checkout.to_owned()))
}

/// `cargo install` records each program's source one folder above it.
fn installed() -> Option<Origin> {
    let record = std::env::current_exe()
        .ok()?
        .parent()?
        .parent()?
        .join(".crates.toml");
    let text = files::read_text(&record).ok()?;
    let line = text
        .lines()
        .find(|line| line.contains("cargo-view-error"))?;
    let source = line.split_once('(')?.1.rsplit_once(')')?.0;
    if let Some(folder) = source.strip_prefix("path+file://") {
        let checkout = Path::new(&folder.replace("%20", " ")).parent()?.to_owned();
        return is_checkout(&checkout).then_some(Origin::Folder(checkout));
    }
    let (url, revision) = source.strip_prefix("git+")?.rsplit_once('#')?;
    let keys = [("git", url.split('?').next()?), ("rev", revision)];
    Some(Origin::Keys(
        keys.map(|(key, value)| (key.to_owned(), value.to_owned()))
            .into(),
    ))
}
