//! `[workspace.metadata.view_error]`, or `[package.metadata.view_error]`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

#[derive(Deserialize, Clone, Default)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    #[serde(rename = "version")]
    _version: Version,
    pub(crate) legacy_types: Vec<String>,
    /// Relative to the manifest.
    pub baseline: Option<PathBuf>,
    /// Packages that are not read.
    pub exclude: Vec<String>,
    /// What every error type starts with, without the `:`.
    pub prefix: Option<String>,
    pub excuses: Vec<Excuse>,
    /// The error statuses that each layer sends, for those that `infer` does not know.
    pub layers: BTreeMap<String, Vec<ErrorStatus>>,
}

#[derive(Deserialize, Clone, Copy)]
#[serde(try_from = "u16")]
pub struct ErrorStatus(pub u16);

impl TryFrom<u16> for ErrorStatus {
    type Error = String;

    fn try_from(status: u16) -> Result<Self, String> {
        match status {
            400..=599 => Ok(Self(status)),
            _ => Err(format!(
                "{status} is no error status; list only those from 400 to 599"
            )),
        }
    }
}

/// Lets a finding stay. The rules are not known here, so `rule` is checked where they run.
#[derive(Deserialize, Clone)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Excuse {
    pub rule: String,
    #[serde(alias = "error_type")]
    pub error_type: Option<String>,
    pub locale: Option<String>,
    pub endpoint: Option<String>,
    #[serde(deserialize_with = "not_blank")]
    pub reason: String,
}

fn not_blank<'de, D: serde::Deserializer<'de>>(reason: D) -> Result<String, D::Error> {
    let reason = String::deserialize(reason)?;
    match reason.trim() {
        "" => Err(serde::de::Error::custom(
            "this excuse has an empty `reason`; say why the finding may stay",
        )),
        _ => Ok(reason),
    }
}

impl Settings {
    /// Those that apply to a folder or a Cargo.toml, and the manifest that holds them.
    pub fn of(path: &Path) -> anyhow::Result<(Self, PathBuf)> {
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
