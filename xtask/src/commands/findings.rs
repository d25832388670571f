//! What the commands that give findings share: their flags, and how they end.

use std::path::PathBuf;

use anyhow::Result;
use view_error_contract::findings::{Found, Severity};
use view_error_contract::review::Review;

use crate::outcome::Outcome;
use crate::render::findings as render;
use crate::terminal;

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    #[arg(long, value_enum, default_value = "text")]
    pub(crate) format: Format,
    /// Exit with status 1 if a finding has this severity or a graver one
    #[arg(long, value_enum, default_value = "warning", value_name = "SEVERITY")]
    fail_on: FailOn,
    /// The folder or Cargo.toml whose metadata lists the findings to excuse [default: the nearest]
    #[arg(long, value_name = "PATH")]
    pub(crate) settings: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Markdown,
    Github,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FailOn {
    Error,
    Warning,
    Info,
}

pub(super) fn finish(options: &Options, review: &Review<'_>, found: Found) -> Result<Outcome> {
    let verdict = review.finish(found.findings, &found.inputs);
    let tally = &found.tally;
    terminal::print(&match options.format {
        Format::Text => render::text(&verdict, &found.subject, tally),
        Format::Json => render::json(&verdict, tally)?,
        Format::Markdown => render::markdown(&verdict, &found.subject, tally),
        Format::Github => render::github(&verdict, tally),
    })?;
    let least = match options.fail_on {
        FailOn::Error => Severity::Error,
        FailOn::Warning => Severity::Warning,
        FailOn::Info => Severity::Info,
    };
    let mut findings = verdict.findings.iter();
    Ok(
        match findings.any(|finding| finding.rule.severity <= least) {
            true => Outcome::Findings,
            false => Outcome::Clean,
        },
    )
}
