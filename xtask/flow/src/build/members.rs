//! Which members of the workspace make up the service.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use view_error_analysis::files;
use view_error_analysis::workspace::Workspace;

use crate::dependencies::LIBRARIES;

pub(crate) struct Members {
    pub(crate) root: PathBuf,
    pub(super) target: PathBuf,
    /// The real folders of those that have routes, that use one which has, or that any of them uses.
    pub(super) dumped: BTreeSet<PathBuf>,
    /// The real folders of all, of which the service uses none but those.
    all: BTreeSet<PathBuf>,
    /// The names and folders of this project's libraries, where they are members.
    libraries: Vec<(String, PathBuf)>,
    /// The names of all that neither have routes nor use one which has.
    not_services: Vec<String>,
    /// The names of those that are not dumped, and that a plain `cargo check` builds.
    others: Vec<String>,
    /// A plain `cargo check` builds all that have routes, and nothing that the settings exclude.
    can_use_default: bool,
}

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
    workspace_root: PathBuf,
    target_directory: PathBuf,
    #[serde(default)]
    workspace_default_members: Vec<String>,
}

#[derive(Deserialize)]
struct Package {
    id: String,
    name: String,
    manifest_path: PathBuf,
    dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
    /// Only a build or a dev-dependency has one.
    kind: Option<String>,
    path: Option<PathBuf>,
}

impl Members {
    pub(super) fn ask_cargo(workspace: &Workspace, with_routes: &BTreeSet<&Path>) -> Result<Self> {
        let mut cargo = super::cargo(&workspace.scope);
        cargo
            .args([
                "metadata",
                "--no-deps",
                "--format-version=1",
                "--manifest-path",
            ])
            .arg(workspace.root.join("Cargo.toml"));
        let output = cargo.output().context("cannot run cargo")?;
        ensure!(
            output.status.success(),
            "cargo cannot read the workspace:\n{}",
            String::from_utf8_lossy(&output.stderr).trim_end()
        );
        let metadata: Metadata = serde_json::from_slice(&output.stdout)
            .context("cannot read what `cargo metadata` says")?;

        let read: BTreeSet<_> = workspace
            .packages
            .keys()
            .map(|folder| real_package(folder))
            .collect();
        let with_routes: BTreeSet<_> = with_routes
            .iter()
            .map(|folder| real_package(folder))
            .collect();
        let all = || metadata.packages.iter();
        let is_read = |package: &&Package| read.contains(&package.folder());
        let knows_axum = |package: &Package| {
            package
                .used()
                .any(|used| matches!(&*used.name, "axum" | "loco-rs"))
        };
        let mut services: BTreeSet<_> = all()
            .filter(is_read)
            .filter(|own| knows_axum(own) || with_routes.contains(&own.folder()))
            .map(Package::folder)
            .collect();
        ensure!(
            !services.is_empty(),
            "no package of {} uses axum; give the path of a service",
            files::shown(&workspace.scope)
        );
        grow(&mut services, |known| {
            all()
                .filter(is_read)
                .filter(|own| own.local().any(|used| known.contains(&used)))
                .map(Package::folder)
                .collect()
        });
        let mut dumped = services.clone();
        grow(&mut dumped, |known| {
            all()
                .filter(|own| known.contains(&own.folder()))
                .flat_map(Package::local)
                .collect()
        });
        dumped.retain(|folder| all().any(|own| own.folder() == *folder));

        let is_default =
            |package: &&Package| metadata.workspace_default_members.contains(&package.id);
        let others: Vec<_> = all()
            .filter(is_default)
            .filter(|own| !dumped.contains(&own.folder()))
            .collect();
        let services: Vec<_> = all()
            .filter(|own| services.contains(&own.folder()))
            .collect();
        let is_library =
            |package: &&Package| LIBRARIES.contains(&&*package.name) && !is_read(package);
        Ok(Self {
            can_use_default: services.iter().all(is_default)
                && !others
                    .iter()
                    .any(|own| workspace.settings.exclude.contains(&own.name)),
            others: others.iter().map(|own| own.name.clone()).collect(),
            not_services: all()
                .filter(|own| services.iter().all(|service| service.id != own.id))
                .map(|own| own.name.clone())
                .collect(),
            libraries: all()
                .filter(is_library)
                .map(|own| (own.name.clone(), own.folder()))
                .collect(),
            all: all().map(Package::folder).collect(),
            root: metadata.workspace_root.clone(),
            target: metadata.target_directory.clone(),
            dumped,
        })
    }

    /// The features of a dependency depend on which members are built together. So where the user builds
    /// the other members too, they are built here as well, and every dependency stays as it is.
    pub(super) fn selection(&self, target: &Path) -> Vec<String> {
        let built = std::fs::read_dir(target.join("debug/.fingerprint"))
            .into_iter()
            .flatten()
            .flatten();
        let built: BTreeSet<_> = built
            .filter_map(|entry| Some(entry.file_name().to_str()?.rsplit_once('-')?.0.to_owned()))
            .collect();
        match self.can_use_default && self.others.iter().all(|name| built.contains(name)) {
            true => Vec::new(),
            false => self.narrowest(),
        }
    }

    pub(super) fn narrowest(&self) -> Vec<String> {
        match self.can_use_default && self.others.is_empty() {
            true => Vec::new(),
            false => self.only_services(),
        }
    }

    /// `--package` is ambiguous for a member that is named like a dependency, and `--exclude` is not.
    fn only_services(&self) -> Vec<String> {
        ["--workspace".to_owned()]
            .into_iter()
            .chain(
                self.not_services
                    .iter()
                    .map(|name| format!("--exclude={name}")),
            )
            .collect()
    }

    pub(super) fn has(&self, manifest: &Path) -> bool {
        manifest
            .parent()
            .is_some_and(|folder| self.all.contains(&real_package(folder)))
    }

    pub(super) fn is_dumped(&self, manifest: &Path) -> bool {
        manifest
            .parent()
            .is_some_and(|folder| self.dumped.contains(&real_package(folder)))
    }

    pub(crate) fn is_library(&self, krate: &str) -> bool {
        self.libraries.iter().any(|(name, _)| name == krate)
    }

    /// Gives the name of a file that rustc prints, relative to the root, if it is the service's own source.
    pub(crate) fn own_file(&self) -> impl Fn(&str) -> Option<String> + use<> {
        let (root, target) = (real(&self.root), real(&self.target));
        let (folders, libraries) = (self.dumped.clone(), self.libraries.clone());
        let known =
            std::cell::RefCell::new(rustc_hash::FxHashMap::<String, Option<String>>::default());
        move |printed| {
            let find = || {
                let is_relative = Path::new(printed).is_relative();
                let path = if is_relative {
                    files::normalize(&root.join(printed))
                } else {
                    real(Path::new(printed))
                };
                let is_own = is_relative || folders.iter().any(|folder| path.starts_with(folder));
                let is_other = libraries
                    .iter()
                    .map(|(_, folder)| folder)
                    .chain([&target])
                    .any(|folder| path.starts_with(folder));
                (is_own && !is_other && path.is_file()).then(|| files::relative(&path, &root))
            };
            known
                .borrow_mut()
                .entry(printed.to_owned())
                .or_insert_with(find)
                .clone()
        }
    }
}

impl Package {
    fn folder(&self) -> PathBuf {
        real_package(self.manifest_path.parent().unwrap_or(&self.manifest_path))
    }

    fn used(&self) -> impl Iterator<Item = &Dependency> {
        self.dependencies.iter().filter(|used| used.kind.is_none())
    }

    fn local(&self) -> impl Iterator<Item = PathBuf> {
        self.used()
            .filter_map(|used| used.path.as_deref())
            .map(real_package)
    }
}

fn grow(known: &mut BTreeSet<PathBuf>, more: impl Fn(&BTreeSet<PathBuf>) -> BTreeSet<PathBuf>) {
    loop {
        let mut more = more(known);
        if more.is_subset(known) {
            return;
        }
        known.append(&mut more);
    }
}

/// The same for a package's folder and for that of its mirror.
pub(super) fn real_package(folder: &Path) -> PathBuf {
    let manifest = real(&folder.join("Cargo.toml"));
    manifest.parent().unwrap_or(folder).to_owned()
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
