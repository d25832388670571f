//! One document's errors, against each other, their translations and the source.

pub mod catalogue;
mod declared;
mod locales;
pub(crate) mod rules;
mod sent;

use std::path::{Path, PathBuf};

use anyhow::Result;
use view_error::contract::Contract;
use view_error_analysis::source::on_deep_stacks;
use view_error_analysis::text::count;

use crate::findings::{Found, Input, Tally};
use declared::Declared;

pub struct Options<'a> {
    pub locales: &'a [PathBuf],
    pub source: Option<&'a Path>,
    /// Without it, the one that most error types have.
    pub prefix: Option<&'a str>,
    /// Adds missing translations as stubs, and is told how many each file got.
    pub add_stubs: Option<fn(&Path, usize)>,
}

pub fn run(contract: &Contract<'_>, options: &Options<'_>) -> Result<Found> {
    let types = contract.by_error_type();
    let declared = Declared {
        contract,
        prefix: rules::prefix::choose(options.prefix, &types),
        types,
    };
    let mut subject = count(declared.types.len(), "error type");
    let (mut found, mut inputs) = (rules::on_document(&declared), vec![Input::Document]);

    let (responses, unread) = rules::unread::find(contract);
    found.extend(unread);

    let source = options
        .source
        .map(|path| on_deep_stacks(|| sent::read(path, &declared.prefix)));
    let source = source.transpose()?;
    if let Some(source) = &source {
        inputs.push(Input::Source);
        found.extend(rules::on_source(&declared, source));
    }
    if !options.locales.is_empty() {
        inputs.push(Input::Locales);
        let locales = locales::load(options.locales, &declared)?;
        subject += &format!(", {}", count(locales.len(), "locale"));
        found.extend(rules::on_locales(&declared, &locales, source.as_ref()));
        if let Some(on_added) = options.add_stubs {
            locales::add_stubs(&locales, &declared, on_added)?;
        }
    }
    Ok(Found {
        findings: found,
        inputs,
        subject,
        tally: Tally::Responses(responses),
    })
}
