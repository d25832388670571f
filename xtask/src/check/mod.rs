//! `check`: one document's errors, against each other, their translations and the source.

mod catalogue;
mod locales;
pub(crate) mod rules;
mod sent;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use view_error::contract::{Contract, Declaration};

use crate::findings::{self, Input, Run};
use crate::source::on_deep_stacks;
use crate::terminal::{self, count};
use crate::{Outcome, document};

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
    /// What every error type starts with; "" for nothing [default: the one that most have]
    #[arg(long)]
    prefix: Option<String>,
    #[command(flatten)]
    findings: findings::Options,
}

/// What the document declares.
pub(crate) struct Declared<'a> {
    contract: &'a Contract<'a>,
    /// Never an empty list.
    types: BTreeMap<&'a str, Vec<&'a Declaration<'a>>>,
    /// With its `:`, unless it is empty.
    prefix: String,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let contract = Contract::read(document::load(&options.openapi)?);
    let types = contract.by_error_type();
    if options.catalogue {
        terminal::print(&catalogue::render(
            &contract,
            &types,
            options.findings.format,
        )?)?;
        return Ok(Outcome::Clean);
    }
    let run = Run::start(
        &options.findings,
        &options.openapi,
        options.source.as_deref(),
    )?;
    let named = options.prefix.as_ref().or(run.settings.prefix.as_ref());
    let declared = Declared {
        contract: &contract,
        prefix: rules::prefix::choose(named.map(String::as_str), types.keys().copied()),
        types,
    };
    let mut subject = count(declared.types.len(), "error type");
    let (mut found, mut inputs) = (rules::on_document(&declared), vec![Input::Document]);

    let source = options
        .source
        .as_deref()
        .map(|path| on_deep_stacks(|| sent::read(path, &declared.prefix)));
    let source = source.transpose()?;
    if let Some(source) = &source {
        inputs.push(Input::Source);
        found.extend(rules::on_source(&declared, source));
    }
    if !options.locales.is_empty() {
        inputs.push(Input::Locales);
        let locales = locales::load(&options.locales, &declared)?;
        subject += &format!(", {}", count(locales.len(), "locale"));
        found.extend(rules::on_locales(&declared, &locales, source.as_ref()));
        if options.add_stubs {
            locales::add_stubs(&locales, &declared)?;
        }
    }
    run.finish(found, &inputs, &subject)
}
