//! The warnings of a round, which are compared with those that the code had before.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::diagnostic::{Diagnostic, UNUSED_IMPORTS};
use crate::code::Sources;
use crate::code::sources::Role;
use crate::tree::Texts;
use crate::tree::copy::Copy;
use crate::write::unused::Unused;

/// Each is there once for each target that has it.
pub(super) struct Warnings(Vec<Warning>);

struct Warning {
    path: PathBuf,
    lint: String,
    /// The text that it is about, which stays the same when lines move.
    text: String,
    range: Range<usize>,
    message: String,
}

impl Warnings {
    pub(super) fn among(diagnostics: &[Diagnostic], root: &Path, copy: &Copy) -> Self {
        let mut found = Vec::new();
        for (diagnostic, lint) in diagnostics.iter().filter_map(|d| Some((d, d.lint()?))) {
            let chains = diagnostic.places(root).into_iter();
            found.extend(
                chains
                    .filter_map(|mut chain| chain.pop())
                    .map(|(path, range)| Warning {
                        text: copy
                            .text(&path)
                            .get(range.clone())
                            .unwrap_or_default()
                            .to_owned(),
                        lint: lint.to_owned(),
                        message: diagnostic.message.clone(),
                        path,
                        range,
                    }),
            );
        }
        Self(found)
    }

    /// Whether edits to these files may have caused one. An import can become unused in any file.
    pub(super) fn may_be_new(&self, edited: &Texts) -> bool {
        (self.0.iter()).any(|own| own.lint == UNUSED_IMPORTS || edited.contains_key(&own.path))
    }

    /// The imports that were used `before`, by file. `kept_for_tests` remembers those that were put under
    /// `#[cfg(test)]`, so that they go if they are unused there too.
    pub(super) fn unused_imports(
        &self,
        before: &Self,
        sources: &Sources,
        kept_for_tests: &mut BTreeSet<(PathBuf, String)>,
    ) -> BTreeMap<PathBuf, Unused> {
        let was_there = |new: &Warning| {
            let mut old = before.0.iter();
            old.any(|old| (&old.path, &old.lint, &old.text) == (&new.path, &new.lint, &new.text))
        };
        let new = self
            .0
            .iter()
            .filter(|own| own.lint == UNUSED_IMPORTS && !was_there(own));
        let mut removals: BTreeMap<PathBuf, Unused> = BTreeMap::new();
        for Warning {
            path, text, range, ..
        } in new.clone()
        {
            let Some(source) = sources.at(path).filter(|own| own.role != Role::ReadOnly) else {
                continue;
            };
            // A file is built with and without its tests, which may still use the import.
            let times = new
                .clone()
                .filter(|own| own.path == *path && own.range == *range)
                .count();
            let unused = removals.entry(path.clone()).or_default();
            let is_for_tests = times == 1
                && source.role == Role::Service
                && kept_for_tests.insert((path.clone(), text.clone()));
            match is_for_tests {
                true => unused.outside_tests.push(range.clone()),
                false => unused.anywhere.push(range.clone()),
            }
        }
        removals
    }

    /// A line for each in an edited file, unless that file had its lint `before`.
    pub(super) fn new_since(
        &self,
        before: &Self,
        edited: &Texts,
        sources: &Sources,
    ) -> Vec<String> {
        let known = BTreeSet::from_iter(before.0.iter().map(|old| (&old.path, &old.lint)));
        let lines = self.0.iter().filter_map(|own| {
            let is_new = edited.contains_key(&own.path) && !known.contains(&(&own.path, &own.lint));
            let source = sources.at(&own.path).filter(|_| is_new)?;
            Some(format!("{}: {}", source.name, own.message))
        });
        Vec::from_iter(BTreeSet::from_iter(lines))
    }
}
