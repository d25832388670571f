//! `check`: one document's errors, against each other, their translations and the source.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use view_error_contract::check::{self, catalogue};
use view_error_contract::document;
use view_error_contract::review::Review;

use super::findings::{self, Format};
use crate::outcome::Outcome;
use crate::terminal::{self, count};
use crate::{escape, render};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// An OpenAPI 3 document, as JSON or YAML
    openapi: PathBuf,
    /// An i18next JSON file, or a folder of them; can be repeated
    #[arg(long, value_name = "PATH")]
    locales: Vec<PathBuf>,
    /// The service's folder or Cargo.toml, to compare what it sends with what it declares
    #[arg(long, value_name = "PATH")]
    source: Option<PathBuf>,
    /// Add each missing translation to its file, as a null to fill in
    #[arg(long, requires = "locales")]
    add_stubs: bool,
    /// Print each error type with its status, context, endpoints and key, instead of findings
    #[arg(long, conflicts_with_all = ["locales", "source"])]
    catalogue: bool,
    /// What every error type starts with, or "" for nothing [default: the prefix that most share]
    #[arg(long)]
    prefix: Option<String>,
    #[command(flatten)]
    findings: findings::Options,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let contract = document::read(&options.openapi)?;
    if options.catalogue {
        let catalogue = catalogue::of(&contract);
        terminal::print(&match options.findings.format {
            Format::Text => render::catalogue::text(&catalogue.errors),
            Format::Json => serde_json::to_string_pretty(&catalogue)? + "\n",
            Format::Markdown => render::catalogue::markdown(&catalogue.errors),
            Format::Github => bail!("the catalogue has no annotations; use --format markdown"),
        })?;
        return Ok(Outcome::Clean);
    }
    let source = options.source.as_deref();
    let settings = options.findings.settings.as_deref().or(source);
    let review = Review::start(&options.openapi, settings)?;
    let checking = check::Options {
        locales: &options.locales,
        source,
        prefix: options.prefix.as_deref().or(review.prefix.as_deref()),
        add_stubs: options.add_stubs.then_some(announce_stubs),
    };
    findings::finish(
        &options.findings,
        &review,
        check::run(&contract, &checking)?,
    )
}

fn announce_stubs(file: &Path, number: usize) {
    let (added, shown) = (
        count(number, "stub"),
        escape::plain(&file.to_string_lossy()),
    );
    terminal::note(format_args!(
        "Added {added} to {shown}. Replace each null with its text."
    ));
}
