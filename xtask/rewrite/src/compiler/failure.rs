//! What rustc says of a round, traced back to the original text.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::anyhow;

use super::diagnostic::{Diagnostic, Place};
use crate::code::{Context, Extent, SourceId};
use crate::write::edits::{Author, Spliced};

pub(crate) struct Failure {
    pub(crate) diagnostic: Diagnostic,
    /// The text that it is about, which may be in a macro's definition. `None` outside the workspace.
    pub(crate) extent: Option<Extent>,
    /// The same, or the outermost call of that macro.
    pub(crate) place: Option<Extent>,
    pub(crate) author: Option<Author>,
}

impl Failure {
    /// Such as "src/a.rs:12: mismatched types".
    pub(crate) fn describe(&self, context: &Context<'_>) -> String {
        let place = self
            .place
            .map(|place| format!("{}: ", context.sources.place(place)));
        place.unwrap_or_default() + &without_probe_names(&self.diagnostic.message)
    }

    /// Whether another attempt has met this error again.
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        let said = |own: &Self| without_probe_names(&own.diagnostic.message);
        self.place == other.place && said(self) == said(other)
    }
}

/// For a failure that the user can do nothing about.
pub(crate) fn our_fault(what: &str, error: &Diagnostic) -> anyhow::Error {
    anyhow!(
        "{what}. This is a fault of cargo-view-error, and not of your code. Nothing was written; please \
         report it, with this message\n{}",
        without_probe_names(error.in_full())
    )
}

/// `FindError_12_` is `FindError`.
fn without_probe_names(text: &str) -> String {
    let is_outside = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let plain = |piece: &str| {
        let word = piece.trim_end_matches(is_outside);
        let parts = word
            .strip_suffix('_')
            .and_then(|word| word.rsplit_once('_'));
        match parts.filter(|(_, number)| number.parse::<usize>().is_ok()) {
            Some((name, _)) => format!("{name}{}", &piece[word.len()..]),
            None => piece.to_owned(),
        }
    };
    text.split_inclusive(is_outside).map(plain).collect()
}

/// Each once, though several targets report it.
pub(super) fn trace(
    context: &Context<'_>,
    diagnostics: &[Diagnostic],
    spliced: &BTreeMap<SourceId, Spliced>,
) -> Vec<Failure> {
    let back = |(path, range): &Place| {
        let source = context.sources.at(path)?.id;
        let (range, author) = spliced
            .get(&source)
            .map_or((range.clone(), None), |spliced| spliced.trace(range));
        Some((source.extent(range), author))
    };
    let (mut failures, mut seen) = (Vec::new(), BTreeSet::new());
    for diagnostic in diagnostics {
        let chain = diagnostic
            .places(&context.workspace.root)
            .into_iter()
            .next();
        let chain: Vec<_> = chain.iter().flatten().filter_map(back).collect();
        // An attribute's macro is outside the function that it rewrites.
        let in_function = chain
            .iter()
            .rfind(|(extent, _)| context.function_around(*extent).is_some());
        let (extent, place) = (
            chain.first().map(|found| found.0),
            in_function.or(chain.last()).map(|found| found.0),
        );
        if seen.insert((extent, place, diagnostic.paths(), &diagnostic.message)) {
            failures.push(Failure {
                diagnostic: diagnostic.clone(),
                extent,
                place,
                author: chain.iter().find_map(|(_, author)| *author),
            });
        }
    }
    failures
}
