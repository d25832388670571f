//! `diff`: what a client would notice between two documents.

mod fates;
pub(crate) mod rules;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use view_error::contract::{Contract, Declaration};

use crate::findings::{self, Input, Run};
use crate::terminal::count;
use crate::{Outcome, document};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The document that clients know, as JSON or YAML
    old_openapi: PathBuf,
    /// The document that replaces it
    new_openapi: PathBuf,
    #[command(flatten)]
    findings: findings::Options,
}

/// One of the two documents.
struct Side<'a> {
    contract: &'a Contract<'a>,
    /// Never an empty list.
    types: BTreeMap<&'a str, Vec<&'a Declaration<'a>>>,
}

/// What the rules see.
pub(crate) struct Comparison<'a> {
    old: Side<'a>,
    new: Side<'a>,
    /// What became of each error type that is gone.
    fates: BTreeMap<&'a str, fates::Fate<'a>>,
    /// Each new declaration of an error type that stays, after the old one that it continues.
    pairs: Vec<(&'a Declaration<'a>, &'a Declaration<'a>)>,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let read = |path| document::load(path).map(Contract::read);
    let (old, new) = (read(&options.old_openapi)?, read(&options.new_openapi)?);
    let run = Run::start(&options.findings, &options.new_openapi, None)?;

    let [old, new] = [&old, &new].map(|contract| Side {
        contract,
        types: contract.by_error_type(),
    });
    let (before, after) = (count(old.types.len(), "error type"), new.types.len());
    let comparison = Comparison {
        fates: fates::of_lost_types(&old, &new),
        pairs: pairs(&old, &new),
        old,
        new,
    };
    let subject = format!("{before} before, {after} after");
    run.finish(rules::apply(&comparison), &[Input::TwoDocuments], &subject)
}

/// Several errors may share an error type, so each new declaration meets the closest old one.
fn pairs<'a>(old: &Side<'a>, new: &Side<'a>) -> Vec<(&'a Declaration<'a>, &'a Declaration<'a>)> {
    let mut pairs = Vec::new();
    for (error_type, declarations) in &new.types {
        let Some(before) = old.types.get(error_type) else {
            continue;
        };
        // An error written inline on every endpoint has as many copies.
        let mut candidates: Vec<&Declaration<'_>> = Vec::new();
        for declaration in before {
            if !candidates.iter().any(|known| is_copy(known, declaration)) {
                candidates.push(declaration);
            }
        }
        for &after in declarations {
            // A heap agrees with too much, so a schema that is still there comes first.
            let distance = |before: &&Declaration<'_>| {
                let other_kind = before.is_legacy() != after.is_legacy();
                let differences = usize::from(!before.agrees_on_status(after))
                    + usize::from(before.keys != after.keys)
                    + before.context_changes(after).len()
                    + after.context_changes(before).len();
                let elsewhere = other_kind || before.component != after.component;
                (
                    elsewhere,
                    differences,
                    other_kind,
                    before.statuses != after.statuses,
                )
            };
            let closest = match candidates[..] {
                [only] => Some(only),
                _ => candidates.iter().copied().min_by_key(distance),
            };
            pairs.extend(closest.map(|before| (before, after)));
        }
    }
    pairs
}

fn is_copy(a: &Declaration<'_>, b: &Declaration<'_>) -> bool {
    (a.component, a.is_legacy(), &a.statuses, &a.keys)
        == (b.component, b.is_legacy(), &b.statuses, &b.keys)
        && a.context_changes(b).is_empty()
        && b.context_changes(a).is_empty()
}
