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

    /// For an error that nothing in the plan explains.
    pub(crate) fn give_up(&self) -> anyhow::Error {
        let said = without_probe_names(self.diagnostic.in_full());
        match self.place {
            None => anyhow!(
                "a dependency does not compile once view_error is added; run `cargo update`, commit, and try again\n{said}"
            ),
            Some(_) => anyhow!(
                "the migrated code does not compile, and no one item is the cause; migrate fewer, by name\n{said}"
            ),
        }
    }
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
