//! The parts of a Cargo.toml that matter here.
//!
//! Manifests are read directly. `cargo metadata` would need the toolchain that the target pins.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;

use super::settings::Settings;
use crate::files;

pub(super) type Dependencies = BTreeMap<String, Dependency>;

#[derive(Deserialize)]
pub(super) struct Manifest {
    pub(super) package: Option<PackageTable>,
    pub(super) workspace: Option<WorkspaceTable>,
    pub(super) lib: Option<TargetTable>,
    #[serde(default)]
    pub(super) bin: Vec<TargetTable>,
    #[serde(default)]
    dependencies: Dependencies,
    #[serde(default)]
    target: BTreeMap<String, Platform>,
}

#[derive(Deserialize)]
pub(super) struct PackageTable {
    pub(super) name: String,
    pub(super) workspace: Option<PathBuf>,
    pub(super) autolib: Option<bool>,
    pub(super) autobins: Option<bool>,
    #[serde(default)]
    pub(super) metadata: Metadata,
}

#[derive(Deserialize)]
pub(super) struct WorkspaceTable {
    #[serde(default)]
    pub(super) members: Vec<String>,
    #[serde(default)]
    pub(super) exclude: Vec<PathBuf>,
    #[serde(default)]
    pub(super) dependencies: Dependencies,
    #[serde(default)]
    pub(super) metadata: Metadata,
}

#[derive(Deserialize, Default)]
pub(super) struct Metadata {
    #[serde(alias = "view-error")]
    pub(super) view_error: Option<Settings>,
}

#[derive(Deserialize)]
pub(super) struct TargetTable {
    pub(super) name: Option<String>,
    pub(super) path: Option<PathBuf>,
    #[serde(default, rename = "proc-macro", alias = "proc_macro")]
    pub(super) proc_macro: bool,
}

#[derive(Deserialize)]
struct Platform {
    #[serde(default)]
    dependencies: Dependencies,
}

#[derive(Deserialize, Clone)]
#[serde(untagged)]
pub(super) enum Dependency {
    Version(String),
    Table(DependencyTable),
}

#[derive(Deserialize, Clone, Default)]
pub(super) struct DependencyTable {
    pub(super) version: Option<String>,
    pub(super) package: Option<String>,
    pub(super) path: Option<PathBuf>,
    #[serde(default)]
    pub(super) workspace: bool,
}

impl Manifest {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("Cargo.toml");
        let text = files::read_text(&path)?;
        files::parse(&path, &text, |text| Ok(toml::from_str(text)?))
    }

    pub(super) fn dependencies(&self) -> impl Iterator<Item = (&String, &Dependency)> {
        let by_platform = self
            .target
            .values()
            .flat_map(|platform| &platform.dependencies);
        self.dependencies.iter().chain(by_platform)
    }

    /// The workspace's settings win over the package's.
    pub(super) fn settings(&self) -> Option<&Settings> {
        let of_workspace = self.workspace.as_ref().map(|table| &table.metadata);
        let of_package = self.package.as_ref().map(|table| &table.metadata);
        (of_workspace.into_iter().chain(of_package))
            .find_map(|metadata| metadata.view_error.as_ref())
    }
}

impl Dependency {
    pub(super) fn table(&self) -> DependencyTable {
        match self {
            Self::Table(table) => table.clone(),
            Self::Version(version) => DependencyTable {
                version: Some(version.clone()),
                ..DependencyTable::default()
            },
        }
    }
}
