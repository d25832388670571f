//! `infer`: says what each endpoint can return.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::service;
use crate::outcome::Outcome;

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

pub(crate) fn run(_: &Options) -> Result<Outcome> {
    bail!("this build has no engine for `infer`")
}
