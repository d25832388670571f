//! `infer`: says what each endpoint can return.

use std::path::PathBuf;

use anyhow::Result;
use view_error_rewrite as rewrite;

use super::service;
use crate::outcome::Outcome;
use crate::render::inference;
use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A folder or a Cargo.toml [default: the current workspace]
    path: Option<PathBuf>,
    #[command(flatten)]
    service: service::Options,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let found = rewrite::infer(&options.service.at(options.path.as_deref()))?;
    terminal::print(&match options.format {
        Format::Text => inference::text(
            &found,
            &options
                .service
                .command("migrate fn --all", options.path.as_deref()),
        ),
        Format::Json => serde_json::to_string_pretty(&found)? + "\n",
        Format::Markdown => inference::markdown(&found),
    })?;
    Ok(Outcome::Clean)
}
