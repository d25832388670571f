//! From what the rules found to what is shown: sorted, placed, and with the excuses applied.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use view_error_analysis::files;
use view_error_analysis::workspace::Settings;

use crate::excuses::{self, Excuse};
pub use crate::excuses::{Excused, Verdict};
use crate::findings::{Finding, Input};
use crate::rules;

/// The settings that apply to one document.
pub struct Review<'a> {
    document: &'a Path,
    /// What every error type starts with, if the settings say.
    pub prefix: Option<String>,
    excuses: Vec<Excuse>,
    manifest: PathBuf,
}

impl<'a> Review<'a> {
    /// Settings come from `settings`, or else from around the document or the current folder.
    pub fn start(document: &'a Path, settings: Option<&Path>) -> Result<Self> {
        let nearest = |path: &Path| {
            let path = path.canonicalize().ok()?;
            let mut folders = path.ancestors();
            (folders.find(|folder| folder.join("Cargo.toml").is_file())).map(Path::to_owned)
        };
        let named = settings.map(Path::to_owned);
        let path = named.or_else(|| nearest(document).or_else(|| nearest(Path::new("."))));
        let (settings, manifest) = path
            .as_deref()
            .map(Settings::of)
            .transpose()?
            .unwrap_or_default();
        let excuses = settings.excuses.into_iter();
        let excuses = excuses.map(|written| Excuse::new(written, rules::ALL));
        Ok(Self {
            document,
            prefix: settings.prefix,
            excuses: (excuses.collect::<Result<_>>())
                .with_context(|| format!("cannot read {}", manifest.display()))?,
            manifest,
        })
    }

    /// `inputs` tell which rules ran.
    pub fn finish(&self, mut found: Vec<Finding>, inputs: &[Input]) -> Verdict<'_> {
        let document = files::shown(self.document);
        for finding in &mut found {
            finding.file.get_or_insert_with(|| document.clone());
        }
        found.sort_unstable();
        found.dedup();
        excuses::apply(found, &self.excuses, inputs, &self.manifest)
    }
}
