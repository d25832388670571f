//! `[workspace.metadata.view_error]`, or `[package.metadata.view_error]`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::findings::Excuse;

#[derive(Deserialize, Clone, Default)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Settings {
    #[serde(rename = "version")]
    _version: Version,
    pub(crate) legacy_types: Vec<String>,
    /// Relative to the manifest.
    pub(crate) baseline: Option<PathBuf>,
    /// Packages that are not read.
    pub(crate) exclude: Vec<String>,
    /// What every error type starts with, without the `:`.
    pub(crate) prefix: Option<String>,
    pub(crate) excuses: Vec<Excuse>,
}

impl Settings {
    /// Those that apply to a folder or a Cargo.toml, and the manifest that holds them.
    pub(crate) fn of(path: &Path) -> anyhow::Result<(Self, PathBuf)> {
        let start = super::named_folder(path)?;
        let (root, manifest) = super::find_root(&start)?;
        let (settings, folder) = super::find_settings(&start, &root, &manifest)?;
        Ok((settings, folder.join("Cargo.toml")))
    }
}

#[derive(Deserialize, Clone, Default)]
#[serde(try_from = "u32")]
struct Version;

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        match version {
            1 => Ok(Self),
            _ => Err(format!(
                "these settings are version {version}, and this build reads version 1; \
                 update cargo-view-error"
            )),
        }
    }
}
