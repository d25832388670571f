//! One round: write a plan's changes, and compile them.
//!
//! On a large crate a round costs a whole check, since a new `impl From` voids most of rustc's cache.
//! So a plan that is likely to hold is compiled in its finished form at once.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use view_error_analysis::source::FileId;
use view_error_analysis::text::count;

use super::compiler::{self, Diagnostic};
use super::edits::{self, Changes, Edit, Spliced};
use super::failure::{self, Failure};
use super::tree::Tree;
use super::unused::{self, Unused};
use super::{Context, format, imports, manifests, vcs};

/// A plan settles in under ten.
const MOST_ROUNDS: usize = 60;

type Texts = BTreeMap<PathBuf, String>;

type Removals = BTreeMap<PathBuf, Unused>;

pub(super) struct Rounds<'a> {
    context: &'a Context<'a>,
    tree: &'a mut Tree,
    count: usize,
    /// The imports that were unused before: file and text. They are not ours to remove.
    were_unused: BTreeSet<(PathBuf, String)>,
    /// Of the last round.
    texts: Texts,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(context: &'a Context<'a>, tree: &'a mut Tree) -> Self {
        Self {
            context,
            tree,
            count: 0,
            were_unused: BTreeSet::new(),
            texts: Texts::new(),
            diagnostics: Vec::new(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// Refuses a tree that is not committed, or does not compile.
    pub(super) fn begin(&mut self) -> Result<()> {
        let root = &self.context.workspace.root;
        self.context.require_room_for_set_up()?;
        vcs::require_clean(root, self.context.options)?;
        self.tree.watch(&root.join("Cargo.lock"))?;
        self.compile(Texts::new(), "the code as it is")?;
        if let Some(error) = self.first_error() {
            bail!(
                "the code must compile before it is migrated, tests included; correct this first\n{error}"
            );
        }
        for (path, ranges) in self.unused_imports() {
            let text = self.original(&path)?;
            let names = ranges.into_iter().filter_map(|range| text.get(range));
            self.were_unused
                .extend(names.map(|name| (path.clone(), name.to_owned())));
        }
        Ok(())
    }

    /// Compiles the edits as they are spliced, so that errors can be traced. `doing` is for the
    /// progress line.
    pub(super) fn attempt(&mut self, changes: Changes, doing: &str) -> Result<Vec<Failure>> {
        let (spliced, texts) = self.write(changes)?;
        self.compile(texts, doing)?;
        Ok(failure::trace(self.context, &self.diagnostics, &spliced))
    }

    /// Compiles the edits formatted, and without the imports that they seem to leave unused. Gives
    /// whether that holds; if not, `attempt` can say why.
    pub(super) fn attempt_finished(&mut self, changes: Changes, doing: &str) -> Result<bool> {
        let (_, texts) = self.write(changes)?;
        let mut removals = Removals::new();
        for (path, text) in &texts {
            if let Some(file) = self.context.file_at(path) {
                removals.insert(path.clone(), unused::likely(self.context, file, text));
            }
        }
        self.compile(self.polish(&texts, &removals)?, doing)?;
        Ok(!self.diagnostics.iter().any(Diagnostic::is_blocking))
    }

    /// After a clean attempt: removes the imports that rustc now finds unused, formats, and compiles
    /// that if anything changed.
    pub(super) fn finish(&mut self) -> Result<()> {
        let clean = self.texts.clone();
        if clean.is_empty() {
            return Ok(());
        }
        let mut removals = Removals::new();
        for (path, ranges) in self.unused_imports() {
            let text = self.current(&clean, &path)?;
            let is_ours = |range: &Range<usize>| {
                let name = text.get(range.clone()).unwrap_or_default();
                !self.were_unused.contains(&(path.clone(), name.to_owned()))
            };
            // A file is built with and without its tests, which may still use the import.
            let is_twice = |range: &Range<usize>| ranges.iter().filter(|r| *r == range).count() > 1;
            let ours: Vec<_> = ranges.iter().filter(|r| is_ours(r)).cloned().collect();
            if !ours.is_empty() {
                let (anywhere, outside_tests) = ours.into_iter().partition(is_twice);
                removals.insert(
                    path,
                    Unused {
                        anywhere,
                        outside_tests,
                    },
                );
            }
        }
        // The second is in case a removal went too far.
        for removals in [removals, Removals::new()] {
            self.compile(self.polish(&clean, &removals)?, "imports and formatting")?;
            if self.first_error().is_none() {
                return Ok(());
            }
        }
        bail!(
            "the formatted code does not compile\n{}",
            self.first_error().unwrap_or_default()
        )
    }

    /// The edited sources, and the texts of those and of the manifests.
    fn write(&self, changes: Changes) -> Result<(BTreeMap<PathBuf, Spliced>, Texts)> {
        let (context, program) = (self.context, self.context.program);
        let Changes {
            edits,
            imports,
            mut modules,
        } = changes;
        let mut all: BTreeMap<FileId, Vec<Edit>> = BTreeMap::new();
        for (module, paths) in &imports {
            let (file, items) = (
                program[*module].file,
                context.syntax.module(*module).unwrap_or_default(),
            );
            all.entry(file)
                .or_default()
                .extend(imports::add(&program[file].text, items, paths));
        }
        edits
            .into_iter()
            .for_each(|(file, edits)| all.entry(file).or_default().extend(edits));
        if let Some((home, edits)) = context.set_up().filter(|_| !modules.is_empty()) {
            modules.insert(home);
            edits
                .into_iter()
                .for_each(|(file, edit)| all.entry(file).or_default().push(edit));
        }
        let mut texts = Texts::new();
        for folder in modules
            .iter()
            .map(|module| &program.crate_of(*module).folder)
            .collect::<BTreeSet<_>>()
        {
            let path = folder.join("Cargo.toml");
            let edited = manifests::with_libraries(context, folder, &self.original(&path)?)?;
            texts.extend(edited.map(|text| (path, text)));
        }
        let mut spliced = BTreeMap::new();
        for (file, edits) in all {
            let (file, result) = (&program[file], edits::splice(&program[file].text, edits));
            if self.tree.original(&file.path)?.as_ref() != Some(&file.text) {
                bail!("{} was edited while `migrate` was running", file.name);
            }
            spliced.extend((result.text != file.text).then(|| (file.path.clone(), result)));
        }
        texts.extend(
            spliced
                .iter()
                .map(|(path, s)| (path.clone(), s.text.clone())),
        );
        Ok((spliced, texts))
    }

    fn compile(&mut self, texts: Texts, doing: &str) -> Result<()> {
        if self.count > 0 && texts == self.texts {
            return Ok(());
        }
        self.count += 1;
        if self.count > MOST_ROUNDS {
            bail!("the plan does not settle in {MOST_ROUNDS} rounds; migrate fewer, by name");
        }
        (self.context.options.progress)(&format!("Round {}: checking {doing}", self.count));
        self.tree.show(&texts)?;
        self.texts = texts;
        self.diagnostics = compiler::check(
            &self.context.workspace.root,
            self.context.options.features.as_deref(),
            self.context.options.progress,
        )?;
        if let errors @ 1.. = self
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .count()
        {
            (self.context.options.progress)(&format!(
                "  rustc points at {} to adapt",
                count(errors, "place")
            ));
        }
        Ok(())
    }

    fn first_error(&self) -> Option<&str> {
        let error = self.diagnostics.iter().find(|d| d.is_error());
        error.map(Diagnostic::in_full)
    }

    /// As the last round reports them: once for each target.
    fn unused_imports(&self) -> BTreeMap<PathBuf, Vec<Range<usize>>> {
        let (root, mut found) = (&self.context.workspace.root, BTreeMap::<_, Vec<_>>::new());
        let warnings = self.diagnostics.iter().filter(|d| d.is_unused_import());
        let places = warnings.flat_map(|warning| warning.places(root));
        for (path, range) in places.filter(|(path, _)| path.starts_with(root)) {
            found.entry(path).or_default().push(range);
        }
        found
    }

    fn original(&self, path: &Path) -> Result<String> {
        Ok(self.tree.original(path)?.unwrap_or_default())
    }

    fn current(&self, texts: &Texts, path: &Path) -> Result<String> {
        texts
            .get(path)
            .cloned()
            .map_or_else(|| self.original(path), Ok)
    }

    /// Removes imports, and formats.
    fn polish(&self, clean: &Texts, removals: &Removals) -> Result<Texts> {
        let (workspace, mut texts) = (self.context.workspace, clean.clone());
        for (path, imports) in removals {
            texts.insert(
                path.clone(),
                unused::remove(&self.current(clean, path)?, imports),
            );
        }
        for (path, text) in texts
            .iter_mut()
            .filter(|(path, _)| !path.ends_with("Cargo.toml"))
        {
            let folder = workspace
                .packages
                .keys()
                .rfind(|folder| path.starts_with(folder));
            let edition = manifests::edition(folder.unwrap_or(&workspace.root), &workspace.root);
            *text = format::format(path, &edition, &self.original(path)?, text);
        }
        Ok(texts)
    }
}
