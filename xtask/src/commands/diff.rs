//! `diff`: what a client would notice between two documents.

use std::path::PathBuf;

use anyhow::Result;
use view_error_contract::review::Review;
use view_error_contract::{diff, document};

use super::findings;
use crate::outcome::Outcome;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The document that clients know, as JSON or YAML; or REV:PATH, such as main:openapi.yaml
    old_openapi: PathBuf,
    /// The document that replaces it; or REV:PATH
    new_openapi: PathBuf,
    #[command(flatten)]
    findings: findings::Options,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let old = document::read(&options.old_openapi)?;
    let new = document::read(&options.new_openapi)?;
    let review = Review::start(&options.new_openapi, options.findings.settings.as_deref())?;
    findings::finish(&options.findings, &review, diff::run(&old, &new))
}
