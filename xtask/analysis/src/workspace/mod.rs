//! Finds the workspace, its packages and their crates.

mod manifest;
mod nested;
mod package;
mod settings;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::files;
use crate::gap::Gap;
use manifest::Manifest;
pub use package::{Package, Target};
pub use settings::{Excuse, Settings};

pub struct Workspace {
    pub root: PathBuf,
    /// The root, or the one member that the user named.
    pub scope: PathBuf,
    /// The folder that the user named, or the package that they are in.
    pub(crate) start: PathBuf,
    pub settings: Settings,
    /// The folder of the manifest that holds the settings.
    pub(crate) settings_folder: PathBuf,
    /// Those in scope and their path dependencies, by folder.
    pub packages: BTreeMap<PathBuf, Package>,
    pub(crate) gaps: Vec<Gap>,
}

impl Workspace {
    /// `path` is a folder or a Cargo.toml; without it, the workspace around the current folder.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let start = match path {
            Some(path) => named_folder(path)?,
            None => current_folder()?.context(
                "there is no Cargo.toml in this folder or above it; give the path of a workspace",
            )?,
        };
        let (root, root_manifest) = find_root(&start)?;
        let scope = if path.is_some() {
            start.clone()
        } else {
            root.clone()
        };
        let (mut settings, settings_folder) = find_settings(&start, &root, &root_manifest)?;

        let mut pending = vec![start.clone()];
        if scope == root {
            pending.push(root.clone());
            pending.extend(members(&root, &root_manifest)?);
        }
        // A member may lie outside the root's folder.
        let members = pending.clone();
        let (mut packages, mut gaps, mut seen) = (BTreeMap::new(), Vec::new(), BTreeSet::new());
        while let Some(folder) = pending.pop() {
            if !seen.insert(folder.clone()) {
                continue;
            }
            let ours = folder.starts_with(&root) || members.contains(&folder);
            let package = if ours && !excludes(&root, &root_manifest, &folder) {
                Package::read(&folder, &root, &root_manifest, ours)
            } else {
                find_root(&folder)
                    .and_then(|(root, manifest)| Package::read(&folder, &root, &manifest, ours))
            };
            match package {
                Ok(Some(package)) if !settings.exclude.contains(&package.name) => {
                    pending.extend(
                        package
                            .dependencies
                            .values()
                            .filter_map(|d| d.folder.clone()),
                    );
                    packages.insert(folder, package);
                }
                // A dependency that is not at hand is like any other from a registry.
                Err(error) if ours => {
                    let file = files::relative(&folder.join("Cargo.toml"), &root);
                    gaps.push(Gap::unread(&file, None, in_one_line(&error)));
                }
                _ => {}
            }
        }
        if settings.legacy_types.is_empty() {
            let named = packages.values().filter(|package| package.ours);
            let named = named.flat_map(|package| package.legacy_types.clone());
            settings.legacy_types = Vec::from_iter(BTreeSet::from_iter(named));
        }
        if packages.is_empty() && gaps.is_empty() {
            bail!(
                "{} has no package to read; give the workspace of a service",
                scope.display()
            );
        }
        let unlisted = nested::folders_with_manifests(&scope).into_iter();
        for folder in unlisted.filter(|folder| !seen.contains(folder)) {
            if let Some(name) =
                nested::service_in(&folder).filter(|name| !settings.exclude.contains(name))
            {
                let file = files::relative(&folder.join("Cargo.toml"), &root);
                let reason = format!(
                    "`{name}` uses axum and is not read, since it is outside this workspace; run `report` on its folder"
                );
                gaps.push(Gap::notice(&file, None, reason));
            }
        }
        Ok(Self {
            root,
            scope,
            start,
            settings,
            settings_folder,
            packages,
            gaps,
        })
    }
}

/// Without the excerpt that toml draws between the place and the cause.
fn in_one_line(error: &anyhow::Error) -> String {
    let text = error.root_cause().to_string();
    let is_excerpt = |line: &str| {
        line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit())
            .starts_with('|')
    };
    Vec::from_iter(text.lines().filter(|line| !is_excerpt(line))).join(": ")
}

fn named_folder(path: &Path) -> Result<PathBuf> {
    let shown = path.display();
    let found = (path.canonicalize())
        .with_context(|| format!("cannot open {shown}; give a folder or a Cargo.toml"))?;
    match found.parent() {
        _ if found.join("Cargo.toml").is_file() => Ok(found),
        Some(folder) if found.ends_with("Cargo.toml") => Ok(folder.to_owned()),
        _ if found.is_dir() => {
            let below = nested::folders_with_manifests(path).into_iter().take(3);
            let below: String = below
                .map(|folder| format!("\n  perhaps: {}", folder.display()))
                .collect();
            bail!("there is no Cargo.toml in {shown}; give the folder that has one{below}")
        }
        _ => bail!("{shown} is neither a folder nor a Cargo.toml"),
    }
}

fn current_folder() -> Result<Option<PathBuf>> {
    let current = std::env::current_dir()?.canonicalize()?;
    let found = current
        .ancestors()
        .find(|folder| folder.join("Cargo.toml").is_file());
    Ok(found.map(Path::to_owned))
}

/// The nearest `[workspace]` that does not exclude the package; or else the package itself.
fn find_root(start: &Path) -> Result<(PathBuf, Manifest)> {
    let own = Manifest::read(start)?;
    if let Some(named) = own.package.as_ref().and_then(|p| p.workspace.as_ref()) {
        let root = files::normalize(&start.join(named));
        return Manifest::read(&root).map(|manifest| (root, manifest));
    }
    if own.workspace.is_none() {
        for folder in start
            .ancestors()
            .skip(1)
            .filter(|f| f.join("Cargo.toml").is_file())
        {
            let manifest = Manifest::read(folder)?;
            if manifest.workspace.is_some() && !excludes(folder, &manifest, start) {
                return Ok((folder.to_owned(), manifest));
            }
        }
    }
    Ok((start.to_owned(), own))
}

/// As in Cargo, a member that is listed by name outweighs `exclude`.
fn excludes(root: &Path, manifest: &Manifest, folder: &Path) -> bool {
    let holds = |outer: &Path| folder.starts_with(files::normalize(&root.join(outer)));
    manifest.workspace.as_ref().is_some_and(|table| {
        table.exclude.iter().any(|excluded| holds(excluded))
            && !table.members.iter().any(|member| holds(member.as_ref()))
    })
}

/// The root's, or else those of the package that the user is in or has named.
fn find_settings(start: &Path, root: &Path, manifest: &Manifest) -> Result<(Settings, PathBuf)> {
    Ok(match manifest.settings() {
        Some(settings) => (settings.clone(), root.to_owned()),
        None => (
            Manifest::read(start)?
                .settings()
                .cloned()
                .unwrap_or_default(),
            start.to_owned(),
        ),
    })
}

fn members(root: &Path, manifest: &Manifest) -> Result<Vec<PathBuf>> {
    let mut folders = Vec::new();
    for member in manifest.workspace.iter().flat_map(|table| &table.members) {
        if !member.contains(['*', '?', '[']) {
            folders.push(files::normalize(&root.join(member)));
            continue;
        }
        let pattern = format!(
            "{}/{member}",
            glob::Pattern::escape(&root.to_string_lossy())
        );
        let matches = glob::glob(&pattern)
            .with_context(|| format!("the workspace member `{member}` is a bad pattern"))?;
        let matches = matches.flatten().map(|folder| files::normalize(&folder));
        folders.extend(
            matches.filter(|f| f.join("Cargo.toml").is_file() && !excludes(root, manifest, f)),
        );
    }
    Ok(folders)
}
