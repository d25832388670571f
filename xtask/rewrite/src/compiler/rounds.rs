//! One round: write a plan's changes, and compile them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use view_error_analysis::text::count;

use super::cargo::Cargo;
use super::diagnostic::Diagnostic;
use super::failure::{self, Failure};
use crate::code::sources::Role;
use crate::code::{Context, SourceId};
use crate::options::Progress;
use crate::tree::journal::Tree;
use crate::write::edits::{self, Changes, Spliced};
use crate::write::manifests;
use crate::write::origin::Origin;
use crate::write::unused::{self, Unused};
use crate::write::{Style, format, imports};

/// A plan settles in a few for each layer of crates.
const MOST_ROUNDS: usize = 80;

type Texts = BTreeMap<PathBuf, String>;
/// Its file, its lint, and the text that it is about.
type Warning = (PathBuf, String, String);

pub(crate) struct Rounds<'a> {
    pub(crate) context: &'a Context<'a>,
    tree: &'a mut Tree,
    cargo: Cargo,
    origin: Origin,
    progress: Progress,
    pub(crate) count: usize,
    /// The warnings that were there before.
    known_warnings: BTreeSet<Warning>,
    /// Of the last round.
    texts: Texts,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Rounds<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        tree: &'a mut Tree,
        cargo: Cargo,
        origin: Origin,
        progress: Progress,
    ) -> Self {
        Self {
            context,
            tree,
            cargo,
            origin,
            progress,
            count: 0,
            known_warnings: BTreeSet::new(),
            texts: Texts::new(),
            diagnostics: Vec::new(),
        }
    }

    /// Compiles the code with `marks` alone, and gives its warnings. It refuses code that does not
    /// compile.
    pub(crate) fn begin(&mut self, marks: Changes) -> Result<Vec<Failure>> {
        let (spliced, texts) = self.write(marks)?;
        self.compile(texts, Style::Probe, "the code as it is")?;
        if let Some(error) = self.diagnostics.iter().find(|d| d.is_error()) {
            bail!(
                "the code must compile first, tests included; correct this\n{}",
                error.in_full()
            );
        }
        self.known_warnings = self.warnings().into_iter().map(|(key, ..)| key).collect();
        Ok(failure::trace(self.context, &self.diagnostics, &spliced))
    }

    /// Compiles the edits as they are spliced, and gives the errors. `doing` is for the progress line.
    pub(crate) fn probe(&mut self, changes: Changes, doing: &str) -> Result<Vec<Failure>> {
        let (spliced, texts) = self.write(changes)?;
        self.compile(texts, Style::Probe, doing)?;
        self.diagnostics.retain(Diagnostic::is_error);
        let failures = failure::trace(self.context, &self.diagnostics, &spliced);
        if !failures.is_empty() {
            (self.progress)(&format!(
                "  rustc points at {} to adapt",
                count(failures.len(), "place")
            ));
        }
        Ok(failures)
    }

    /// Formats the edits, removes the imports that they leave unused, and compiles that as the user
    /// would. Gives the new warnings, or else the first error.
    pub(crate) fn finish(&mut self, changes: Changes) -> Result<Result<Vec<String>, String>> {
        let (_, mut texts) = self.write(changes)?;
        let mut kept_for_tests = BTreeSet::new();
        loop {
            for (path, text) in texts
                .iter_mut()
                .filter(|(path, _)| !path.ends_with("Cargo.toml"))
            {
                let workspace = self.context.workspace;
                let folder = workspace
                    .packages
                    .keys()
                    .rfind(|folder| path.starts_with(folder));
                let edition =
                    manifests::edition(folder.unwrap_or(&workspace.root), &workspace.root);
                *text = format::format(path, &edition, &self.original(path)?, text);
            }
            self.compile(texts.clone(), Style::Finished, "the finished code")?;
            let blocks = |d: &&Diagnostic| d.is_error() && !d.is("unused_imports");
            if let Some(error) = self.diagnostics.iter().find(blocks) {
                return Ok(Err(error.in_full().to_owned()));
            }
            for (path, imports) in self.unused_imports(&mut kept_for_tests) {
                let text = unused::remove(self.current(&path), &imports);
                texts.insert(path, text);
            }
            if texts == self.texts {
                return Ok(match self.diagnostics.iter().find(|d| d.is_error()) {
                    Some(error) => Err(error.in_full().to_owned()),
                    None => Ok(self.new_warnings()),
                });
            }
        }
    }

    fn unused_imports(&self, kept_for_tests: &mut BTreeSet<Warning>) -> BTreeMap<PathBuf, Unused> {
        let mut warnings = self.warnings();
        warnings
            .retain(|(key, ..)| key.1 == "unused_imports" && !self.known_warnings.contains(key));
        let mut removals: BTreeMap<PathBuf, Unused> = BTreeMap::new();
        for (key, range, _) in &warnings {
            let Some(source) = self
                .context
                .sources
                .at(&key.0)
                .filter(|source| source.role != Role::ReadOnly)
            else {
                continue;
            };
            // A file is built with and without its tests, which may still use the import.
            let times = warnings
                .iter()
                .filter(|(other, at, _)| other.0 == key.0 && at == range)
                .count();
            let unused = removals.entry(key.0.clone()).or_default();
            match times == 1 && source.role == Role::Service && kept_for_tests.insert(key.clone()) {
                true => unused.outside_tests.push(range.clone()),
                false => unused.anywhere.push(range.clone()),
            }
        }
        removals
    }

    fn new_warnings(&self) -> Vec<String> {
        let known: BTreeSet<_> = self
            .known_warnings
            .iter()
            .map(|(path, lint, _)| (path, lint))
            .collect();
        let mut warnings = self.warnings();
        warnings.retain(|((path, lint, _), ..)| {
            self.texts.contains_key(path) && !known.contains(&(path, lint))
        });
        let name = |path| {
            self.context
                .sources
                .at(path)
                .map_or("", |source| &source.name)
        };
        let lines = warnings
            .iter()
            .map(|((path, ..), _, message)| format!("{}: {message}", name(path)));
        lines.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Those of the last round, once for each target.
    fn warnings(&self) -> Vec<(Warning, Range<usize>, &str)> {
        let mut found = Vec::new();
        for (diagnostic, lint) in self.diagnostics.iter().filter_map(|d| Some((d, d.lint()?))) {
            for (path, range) in diagnostic
                .places(&self.context.workspace.root)
                .into_iter()
                .filter_map(|mut chain| chain.pop())
            {
                let text = self
                    .current(&path)
                    .get(range.clone())
                    .unwrap_or_default()
                    .to_owned();
                found.push(((path, lint.to_owned(), text), range, &*diagnostic.message));
            }
        }
        found
    }

    /// The edited sources, and the texts of those and of the manifests.
    fn write(&self, mut changes: Changes) -> Result<(BTreeMap<SourceId, Spliced>, Texts)> {
        let (context, program) = (self.context, self.context.program);
        for (module, paths) in &changes.imports {
            if let (Some(source), Some(items)) = (
                context.source_of(program[*module].file),
                context.module_items(*module),
            ) {
                let edits = changes.edits.entry(source.id).or_default();
                edits.splice(..0, imports::add(&source.text, items, paths));
            }
        }
        let mut texts = changes.manifests;
        let folders: BTreeSet<_> = changes
            .modules
            .iter()
            .map(|module| &program.crate_of(*module).folder)
            .collect();
        for folder in folders {
            self.add_library(folder, &mut texts)?;
        }
        let mut spliced = BTreeMap::new();
        for (id, edits) in changes.edits {
            let (source, result) = (
                &context.sources[id],
                edits::splice(&context.sources[id].text, edits),
            );
            if self.original(&source.path)? != source.text {
                bail!("{} was edited while this was running", source.name);
            }
            if result.text != source.text && source.role != Role::ReadOnly {
                texts.insert(source.path.clone(), result.text.clone());
                spliced.insert(id, result);
            }
        }
        Ok((spliced, texts))
    }

    fn add_library(&self, folder: &Path, texts: &mut Texts) -> Result<()> {
        let (workspace, origin) = (self.context.workspace, &self.origin);
        let [own, root] = [folder, &workspace.root].map(|folder| folder.join("Cargo.toml"));
        let read = |texts: &Texts, path: &PathBuf| {
            texts
                .get(path)
                .cloned()
                .map_or_else(|| self.original(path), Ok)
        };
        let shared = manifests::with_shared_library(
            workspace,
            &read(texts, &own)?,
            &read(texts, &root)?,
            origin,
        );
        texts.extend(shared.map(|text| (root.clone(), text)));
        let (text, root) = (read(texts, &own)?, read(texts, &root)?);
        let edited =
            manifests::with_library(&workspace.packages[folder], folder, &text, &root, origin)?;
        texts.extend(edited.map(|text| (own, text)));
        Ok(())
    }

    fn compile(&mut self, texts: Texts, style: Style, doing: &str) -> Result<()> {
        self.count += 1;
        if self.count > MOST_ROUNDS {
            bail!("the plan does not settle in {MOST_ROUNDS} rounds; migrate fewer, by name");
        }
        (self.progress)(&format!("Round {}: checking {doing}", self.count));
        let lock = self.context.workspace.root.join("Cargo.lock");
        self.tree.watch(&lock)?;
        self.tree.show(&texts)?;
        self.texts = texts;
        self.diagnostics = self.cargo.check(style)?;
        self.tree.watch(&lock)
    }

    fn original(&self, path: &Path) -> Result<String> {
        Ok(self.tree.original(path)?.unwrap_or_default())
    }

    fn current(&self, path: &Path) -> &str {
        let unchanged = || self.context.sources.at(path).map(|source| &source.text);
        self.texts
            .get(path)
            .or_else(unchanged)
            .map_or("", String::as_str)
    }
}
