//! One round: write a plan's changes, compile, and trace each error back to the original text.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};

use super::compiler::{self, Diagnostic};
use super::edits::{self, Author, Changes, Edit, Spliced};
use super::tree::Tree;
use super::{Context, format, imports, manifests, vcs};
use crate::source::FileId;
use crate::terminal::{self, count};

/// A plan settles in about ten.
const MOST_ROUNDS: usize = 60;

type Texts = BTreeMap<PathBuf, String>;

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

/// A compile error, placed in the original text.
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
                .map(|(path, _)| crate::files::relative(path, &context.workspace.root))
                .unwrap_or_default(),
        };
        format!("{place}: {}", self.diagnostic.message)
    }

    /// For an error that no item of the plan explains.
    pub(super) fn give_up(&self) -> anyhow::Error {
        let said = self
            .diagnostic
            .rendered
            .as_ref()
            .unwrap_or(&self.diagnostic.message);
        anyhow!(
            "the migrated code does not compile, and no one item is the cause; migrate fewer, by name\n{said}"
        )
    }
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
        vcs::require_clean(root, self.context.options)?;
        self.tree.watch(&root.join("Cargo.lock"))?;
        self.compile(Texts::new(), "the code as it is")?;
        if let Some(error) = self
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error())
        {
            let said = error.rendered.as_ref().unwrap_or(&error.message);
            bail!(
                "the code must compile before it is migrated, tests included; correct this first\n{said}"
            );
        }
        self.were_unused = self
            .unused_imports()?
            .into_iter()
            .map(|(path, _, text)| (path, text))
            .collect();
        Ok(())
    }

    /// `doing` is for the progress line.
    pub(super) fn attempt(&mut self, changes: Changes, doing: &str) -> Result<Vec<Failure>> {
        let (context, program) = (self.context, self.context.program);
        let (spliced, mut texts) = self.write(changes)?;
        texts.extend(
            spliced
                .iter()
                .map(|(path, spliced)| (path.clone(), spliced.text.clone())),
        );
        self.compile(texts, doing)?;

        // A denied lint about an import is dealt with when imports are tidied.
        let errors = self
            .diagnostics
            .iter()
            .filter(|d| d.is_error() && !d.is_unused_import());
        let (mut failures, mut seen) = (Vec::new(), BTreeSet::new());
        for diagnostic in errors {
            let (path, range) = diagnostic
                .places(&context.workspace.root)
                .into_iter()
                .next()
                .unwrap_or_default();
            let missing = diagnostic.missing_impl().map(|(name, _)| name.to_owned());
            if !seen.insert((
                path.clone(),
                range.start,
                range.end,
                diagnostic.message.clone(),
                missing,
            )) {
                continue;
            }
            let (range, author) = spliced
                .get(&path)
                .map_or((range.clone(), None), |spliced| spliced.trace(&range));
            let file = FileId::all(program)
                .find(|(_, file)| file.path == path)
                .map(|(id, _)| id);
            failures.push(Failure {
                diagnostic: diagnostic.clone(),
                place: file.map(|file| (file, range)),
                author,
            });
        }
        Ok(failures)
    }

    /// After a clean attempt: removes the imports that it left unused, formats, and compiles that.
    pub(super) fn finish(&mut self) -> Result<()> {
        let clean = self.texts.clone();
        if clean.is_empty() {
            return Ok(());
        }
        let mut unused: BTreeMap<PathBuf, Vec<Range<usize>>> = BTreeMap::new();
        let mut mentions: BTreeMap<_, usize> = BTreeMap::new();
        for (path, range, text) in self.unused_imports()? {
            // A file is built with and without its tests, which may still use the import.
            let times = mentions.entry((path.clone(), range.start)).or_default();
            *times += 1;
            if *times == 2 && !self.were_unused.contains(&(path.clone(), text)) {
                unused.entry(path).or_default().push(range);
            }
        }
        let mut thorough = unused.clone();
        for (path, text) in clean
            .iter()
            .filter(|(path, _)| self.imports_legacy_result(path))
        {
            thorough
                .entry(path.clone())
                .or_default()
                .extend(imports::needless_result(text));
        }
        // Each is plainer than the last, in case one went too far.
        for removals in [thorough, unused, BTreeMap::new()] {
            let texts = self.polish(&clean, &removals)?;
            self.compile(texts, "imports and formatting")?;
            if !self.diagnostics.iter().any(Diagnostic::is_error) {
                return Ok(());
            }
        }
        let error = self
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error());
        bail!(
            "the formatted code does not compile\n{}",
            error
                .and_then(|e| e.rendered.as_deref())
                .unwrap_or_default()
        )
    }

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
        let mut manifests = Texts::new();
        for folder in modules
            .iter()
            .map(|module| &program.crate_of(*module).folder)
            .collect::<BTreeSet<_>>()
        {
            let path = folder.join("Cargo.toml");
            let edited = manifests::with_libraries(
                context,
                folder,
                &self.tree.original(&path)?.unwrap_or_default(),
            )?;
            manifests.extend(edited.map(|text| (path, text)));
        }
        let mut spliced = BTreeMap::new();
        for (file, edits) in all {
            let (file, result) = (&program[file], edits::splice(&program[file].text, edits));
            if self.tree.original(&file.path)?.as_ref() != Some(&file.text) {
                bail!("{} was edited while `migrate` was running", file.name);
            }
            spliced.extend((result.text != file.text).then(|| (file.path.clone(), result)));
        }
        Ok((spliced, manifests))
    }

    fn compile(&mut self, texts: Texts, doing: &str) -> Result<()> {
        if self.count > 0 && texts == self.texts {
            return Ok(());
        }
        self.count += 1;
        if self.count > MOST_ROUNDS {
            bail!("the plan does not settle in {MOST_ROUNDS} rounds; migrate fewer, by name");
        }
        terminal::note(format_args!("Round {}: checking {doing}", self.count));
        self.tree.show(&texts)?;
        self.texts = texts;
        self.diagnostics = compiler::check(
            &self.context.workspace.root,
            self.context.options.features.as_deref(),
        )?;
        if let errors @ 1.. = self
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .count()
        {
            terminal::note(format_args!(
                "  {} to learn from",
                count(errors, "compiler message")
            ));
        }
        Ok(())
    }

    /// The file, the range and the text of each, in the files as they are now.
    fn unused_imports(&self) -> Result<Vec<(PathBuf, Range<usize>, String)>> {
        let (root, mut found) = (&self.context.workspace.root, Vec::new());
        let warnings = self
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_unused_import());
        for (path, range) in warnings
            .flat_map(|warning| warning.places(root))
            .filter(|(path, _)| path.starts_with(root))
        {
            let text = self
                .current(&self.texts, &path)?
                .get(range.clone())
                .unwrap_or_default()
                .to_owned();
            found.push((path, range, text));
        }
        Ok(found)
    }

    fn current(&self, texts: &Texts, path: &PathBuf) -> Result<String> {
        Ok(texts
            .get(path)
            .cloned()
            .or(self.tree.original(path)?)
            .unwrap_or_default())
    }

    fn imports_legacy_result(&self, path: &PathBuf) -> bool {
        let (context, program) = (self.context, self.context.program);
        let mut imports = program
            .imports
            .iter()
            .filter(|i| program[i.file].path == *path && i.name.as_deref() == Some("Result"));
        imports.any(|import| {
            let alias = crate::source::Ty::Path(import.path.clone(), vec![crate::source::Ty::UNIT]);
            let error =
                crate::legacy::error_of(&context.resolver.ty(import.module, &alias, &Vec::new()));
            error.is_some_and(|error| context.systems.is_catch_all(&error))
        })
    }

    fn polish(
        &self,
        clean: &Texts,
        removals: &BTreeMap<PathBuf, Vec<Range<usize>>>,
    ) -> Result<Texts> {
        let (workspace, mut texts) = (self.context.workspace, clean.clone());
        for (path, ranges) in removals {
            texts.insert(
                path.clone(),
                imports::remove(&self.current(clean, path)?, ranges),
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
            *text = format::format(
                path,
                &edition,
                &self.tree.original(path)?.unwrap_or_default(),
                text,
            );
        }
        Ok(texts)
    }
}
