//! Where a service gets `view_error` from, which is not crates.io.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use toml_edit::{InlineTable, Item};
use view_error_analysis::files;
use view_error_analysis::workspace::Workspace;

use crate::code::settings::manifest;

pub(super) const LIBRARY: &str = "view_error";

#[derive(Clone)]
pub(crate) enum Origin {
    Folder(PathBuf),
    /// Such as `git` and `rev`.
    Keys(Vec<(String, String)>),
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
        let chosen = Self::used_by(workspace).or(given.transpose()?);
        chosen.or_else(installed).or_else(run_from_checkout).context(
            "this program cannot tell where view_error is, and that is not on crates.io; give its git \
             URL or a checkout's folder with --library",
        )
    }

    fn used_by(workspace: &Workspace) -> Option<Self> {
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

    pub(super) fn entry(&self, folder: &Path) -> InlineTable {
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
