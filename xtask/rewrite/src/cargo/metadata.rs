//! The members of a workspace, and what depends on what, as `cargo metadata` gives them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use semver::VersionReq;
use serde::Deserialize;

#[derive(Deserialize)]
pub(crate) struct Metadata {
    #[serde(rename = "packages")]
    pub(crate) members: Vec<Member>,
    pub(crate) target_directory: PathBuf,
    /// Since cargo 1.91.
    pub(crate) build_directory: Option<PathBuf>,
}

#[derive(Deserialize)]
pub(crate) struct Member {
    pub(crate) name: String,
    manifest_path: PathBuf,
    /// Of every kind, and for every platform.
    pub(crate) dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
pub(crate) struct Dependency {
    /// The package's own, whatever the manifest calls it.
    pub(crate) name: String,
    pub(crate) rename: Option<String>,
    pub(crate) req: VersionReq,
    /// `None` for an ordinary one.
    pub(crate) kind: Option<String>,
    path: Option<PathBuf>,
}

impl Member {
    pub(crate) fn folder(&self) -> &Path {
        self.manifest_path.parent().unwrap_or(&self.manifest_path)
    }

    pub(crate) fn depends_on(&self, folders: &BTreeSet<&Path>) -> bool {
        let mut paths = self.dependencies.iter().flat_map(|own| &own.path);
        paths.any(|path| folders.contains(&**path))
    }
}

impl Metadata {
    /// It resolves nothing, and so leaves the lock file alone.
    pub(crate) fn of(root: &Path) -> Result<Self> {
        let arguments = ["metadata", "--no-deps", "--format-version=1"];
        let json = super::output(super::tool("cargo", root).args(arguments))?;
        serde_json::from_slice(&json).context("cannot read what `cargo metadata` prints")
    }
}
