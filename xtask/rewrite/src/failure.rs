//! A compile error of a round, traced back to the original text.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::anyhow;
use view_error_analysis::source::FileId;

use super::Context;
use super::compiler::Diagnostic;
use super::edits::{Author, Spliced};

pub(super) struct Failure {
    pub(super) diagnostic: Diagnostic,
    /// `None` in a file that the report does not read, such as an integration test.
    pub(super) place: Option<(FileId, Range<usize>)>,
    /// Set if it is in code that the plan wrote.
    pub(super) author: Option<Author>,
}

impl Failure {
    /// Such as "src/a.rs:12: mismatched types".
    pub(super) fn describe(&self, context: &Context<'_>) -> String {
        let place = match &self.place {
            Some((file, range)) => {
                let file = &context.program[*file];
                format!(
                    "{}:{}",
                    file.name,
                    1 + file.text[..range.start].matches('\n').count()
                )
            }
            None => (self.diagnostic.places(&context.workspace.root).first())
                .map(|(path, _)| {
                    view_error_analysis::files::relative(path, &context.workspace.root)
                })
                .unwrap_or_default(),
        };
        format!("{place}: {}", self.diagnostic.message)
    }

    /// For an error that no item of the plan explains.
    pub(super) fn give_up(&self, context: &Context<'_>) -> anyhow::Error {
        let (root, said) = (&context.workspace.root, self.diagnostic.in_full());
        let places = self.diagnostic.places(root);
        let is_outside = (places.first()).is_some_and(|(path, _)| !path.starts_with(root));
        if is_outside && self.place.is_none() {
            return anyhow!(
                "a dependency does not compile once view_error is added; \
                 run `cargo update`, commit, and try again\n{said}"
            );
        }
        anyhow!(
            "the migrated code does not compile, and no one item is the cause; migrate fewer, by name\n{said}"
        )
    }
}

/// Each error once, though several targets report it.
pub(super) fn trace(
    context: &Context<'_>,
    diagnostics: &[Diagnostic],
    spliced: &BTreeMap<PathBuf, Spliced>,
) -> Vec<Failure> {
    let (mut failures, mut seen) = (Vec::new(), BTreeSet::new());
    for diagnostic in diagnostics.iter().filter(|d| d.is_blocking()) {
        let places = diagnostic.places(&context.workspace.root);
        let (path, range) = places.into_iter().next().unwrap_or_default();
        let missing = diagnostic.missing_impl().map(|(name, _)| name);
        if !seen.insert((
            path.clone(),
            range.start,
            range.end,
            &diagnostic.message,
            missing,
        )) {
            continue;
        }
        let (range, author) = spliced
            .get(&path)
            .map_or((range.clone(), None), |spliced| spliced.trace(&range));
        failures.push(Failure {
            diagnostic: diagnostic.clone(),
            place: context.file_at(&path).map(|file| (file, range)),
            author,
        });
    }
    failures
}
