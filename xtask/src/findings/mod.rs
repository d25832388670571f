//! What `check` and `diff` find: rules, excuses, output and the exit status.

mod excuses;
mod render;
mod rules;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;

use crate::workspace::Settings;
use crate::{Outcome, files, terminal};
pub(crate) use excuses::Excuse;
pub(crate) use rules::{Input, Rule, Severity};

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    #[arg(long, value_enum, default_value = "text")]
    pub(crate) format: Format,
    /// The least severity that makes the exit status 1
    #[arg(long, value_enum, default_value = "warning", value_name = "SEVERITY")]
    fail_on: Severity,
    /// The folder or Cargo.toml that holds the excuses [default: the nearest]
    #[arg(long, value_name = "PATH")]
    settings: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Markdown,
    Github,
}

/// The order of the fields is that of the output.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct Finding {
    #[serde(flatten)]
    rule: &'static Rule,
    error_type: Option<String>,
    locale: Option<String>,
    endpoint: Option<String>,
    message: String,
    /// Until the findings are put out, `None` stands for the document.
    file: Option<String>,
    line: Option<usize>,
}

impl Rule {
    pub(crate) fn on(&'static self, error_type: &str, message: String) -> Finding {
        Finding {
            error_type: Some(error_type.to_owned()),
            ..self.general(message)
        }
    }

    /// A finding that is about no one error type.
    pub(crate) fn general(&'static self, message: String) -> Finding {
        Finding {
            rule: self,
            error_type: None,
            locale: None,
            endpoint: None,
            message,
            file: None,
            line: None,
        }
    }
}

impl Finding {
    pub(crate) fn at(self, file: &Path, line: Option<usize>) -> Self {
        let file = Some(files::shown(file));
        Self { file, line, ..self }
    }

    pub(crate) fn in_locale(self, locale: &str) -> Self {
        let locale = Some(locale.to_owned());
        Self { locale, ..self }
    }

    pub(crate) fn on_endpoint(self, endpoint: String) -> Self {
        let endpoint = Some(endpoint);
        Self { endpoint, ..self }
    }
}

/// One run of a command: its settings, and what becomes of its findings.
pub(crate) struct Run<'a> {
    options: &'a Options,
    document: &'a Path,
    pub(crate) settings: Settings,
    manifest: PathBuf,
}

impl<'a> Run<'a> {
    /// Settings come from the source, or else from around the document or the current folder.
    pub(crate) fn start(
        options: &'a Options,
        document: &'a Path,
        source: Option<&Path>,
    ) -> Result<Self> {
        let nearest = |path: &Path| {
            let path = path.canonicalize().ok()?;
            let mut folders = path.ancestors();
            (folders.find(|folder| folder.join("Cargo.toml").is_file())).map(Path::to_owned)
        };
        let named = options.settings.as_deref().or(source).map(Path::to_owned);
        let path = named.or_else(|| nearest(document).or_else(|| nearest(Path::new("."))));
        let (settings, manifest) = path
            .as_deref()
            .map(Settings::of)
            .transpose()?
            .unwrap_or_default();
        Ok(Self {
            options,
            document,
            settings,
            manifest,
        })
    }

    /// `inputs` tell which rules ran, and `subject` what they ran on, such as `3 error types`.
    pub(crate) fn finish(
        self,
        found: Vec<Finding>,
        inputs: &[Input],
        subject: &str,
    ) -> Result<Outcome> {
        let mut found = found;
        let document = files::shown(self.document);
        for finding in &mut found {
            finding.file.get_or_insert_with(|| document.clone());
        }
        found.sort_unstable();
        found.dedup();
        let verdict = excuses::apply(found, &self.settings.excuses, inputs, &self.manifest);
        terminal::print(&match self.options.format {
            Format::Text => render::text(&verdict, subject),
            Format::Json => render::json(&verdict)?,
            Format::Markdown => render::markdown(&verdict, subject),
            Format::Github => render::github(&verdict),
        })?;
        let fails = |finding: &Finding| finding.rule.severity <= self.options.fail_on;
        Ok(match verdict.findings.iter().any(fails) {
            true => Outcome::Findings,
            false => Outcome::Clean,
        })
    }
}
