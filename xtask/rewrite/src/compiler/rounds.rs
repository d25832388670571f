//! One round: write a plan's changes into the copy, and compile them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use view_error_analysis::files;
use view_error_analysis::text::count;

use super::check::{Checker, Message};
use super::diagnostic::{Diagnostic, UNUSED_IMPORTS};
use super::failure::{self, Failure, our_fault};
use super::warnings::Warnings;
use super::wrapper::Skipped;
use crate::code::sources::Role;
use crate::code::{Context, SourceId};
use crate::options::Progress;
use crate::tree::Texts;
use crate::tree::copy::Copy;
use crate::write::edits::{self, Changes, Spliced};
use crate::write::origin::Origin;
use crate::write::{Style, format, imports, manifests, unused};

pub(crate) struct Rounds<'a> {
    pub(crate) context: &'a Context<'a>,
    copy: &'a mut Copy,
    checker: Checker<'a>,
    origin: Origin,
    pub(super) progress: Progress,
    pub(crate) count: usize,
    last_took: Option<Duration>,
    /// What a probe checks only once the rest compiles.
    postponed: Skipped,
    /// `None` until the code as it is has been compiled.
    old_warnings: Option<Warnings>,
    /// The code as it is has been compiled with the user's lints, which a probe turns into warnings.
    is_seen_to_pass_lints: bool,
}

/// Finished code that compiles, which is all that is ever written to the user's files.
pub(crate) struct Compiled {
    pub(crate) texts: Texts,
    pub(crate) lock: String,
    pub(crate) new_warnings: Vec<String>,
}

impl<'a> Rounds<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        copy: &'a mut Copy,
        checker: Checker<'a>,
        origin: Origin,
        progress: Progress,
    ) -> Result<Self> {
        for source in context
            .sources
            .editable()
            .chain(context.sources.generators())
        {
            copy.add(&source.path, &source.text)?;
        }
        Ok(Self {
            context,
            copy,
            checker,
            origin,
            progress,
            count: 0,
            last_took: None,
            postponed: Skipped::Tests,
            old_warnings: None,
            is_seen_to_pass_lints: false,
        })
    }

    /// The folders of the packages that edits can affect.
    pub(crate) fn packages(&self) -> BTreeSet<&'a Path> {
        self.checker.affected().clone()
    }

    /// Compiles the code with `marks` that only ask questions, and gives its warnings; or else the errors
    /// that the marks cause.
    pub(crate) fn ask(&mut self, marks: Changes) -> Result<Result<Vec<Failure>, Vec<Failure>>> {
        let (spliced, texts) = self.write(marks)?;
        let mut said = self.round(texts, Style::Probe, Skipped::Nothing, "the code as it is")?;
        if said.iter().any(Diagnostic::is_error) {
            self.require_sound_original()?;
            said.retain(Diagnostic::is_error);
            return Ok(Err(failure::trace(self.context, &said, &spliced)));
        }
        self.old_warnings = Some(self.warnings(&said));
        // Otherwise this would be found only by the last round.
        if said.iter().any(Diagnostic::may_be_denied) {
            self.require_sound_original()?;
        }
        Ok(Ok(failure::trace(self.context, &said, &spliced)))
    }

    /// Compiles the edits as they are spliced, and gives the errors. `doing` is for the progress line.
    pub(crate) fn errors(
        &mut self,
        changes: Changes,
        style: Style,
        doing: &str,
    ) -> Result<Vec<Failure>> {
        let (spliced, texts) = self.write(changes)?;
        let postponed = match style {
            Style::Probe => self.postponed,
            Style::Finished => Skipped::Nothing,
        };
        let mut said = self.round(texts, style, postponed, doing)?;
        said.retain(|own| own.is_error() && !own.is(UNUSED_IMPORTS));
        let failures = failure::trace(self.context, &said, &spliced);
        if !failures.is_empty() {
            let places = count(failures.len(), "place");
            (self.progress)(&format!("  rustc points at {places} to adapt"));
        }
        Ok(failures)
    }

    /// Formats the edits, removes the imports that they leave unused, and compiles that as the user
    /// would. Gives the first error if there is one.
    pub(crate) fn finish(&mut self, changes: Changes) -> Result<Result<Compiled, Diagnostic>> {
        let (sources, (_, mut texts)) = (self.context.sources, self.write(changes)?);
        let (mut unformatted, mut kept_for_tests) =
            (Vec::from_iter(texts.keys().cloned()), BTreeSet::new());
        loop {
            for path in unformatted
                .drain(..)
                .filter(|path| !path.ends_with("Cargo.toml"))
            {
                let formatted = self.formatted(&path, &texts[&path]);
                texts.insert(path, formatted);
            }
            let said = self.round(
                texts.clone(),
                Style::Finished,
                Skipped::Nothing,
                "the finished code",
            )?;
            let (warnings, lock) = (self.warnings(&said), self.copy.locked()?);
            let errors = said.into_iter().filter(Diagnostic::is_error);
            let error = errors.min_by_key(|error| error.is(UNUSED_IMPORTS));
            let needs_original = match self.old_warnings {
                None => error.is_some() || warnings.may_be_new(&texts),
                Some(_) => error
                    .as_ref()
                    .is_some_and(|own| own.lint().is_some() && !own.is(UNUSED_IMPORTS)),
            };
            if needs_original {
                self.require_sound_original()?;
            }
            let before = self.old_warnings.as_ref().unwrap_or(&warnings);
            if error.as_ref().is_none_or(|error| error.is(UNUSED_IMPORTS)) {
                for (path, imports) in warnings.unused_imports(before, sources, &mut kept_for_tests)
                {
                    let text = texts
                        .get(&path)
                        .map_or(self.copy.original(&path), String::as_str);
                    if let Some(new) =
                        Some(unused::remove(text, &imports)).filter(|new| new != text)
                    {
                        texts.insert(path.clone(), new);
                        unformatted.push(path);
                    }
                }
            }
            if unformatted.is_empty() {
                let new_warnings = warnings.new_since(before, &texts, sources);
                return Ok(error.map_or(
                    Ok(Compiled {
                        texts,
                        lock,
                        new_warnings,
                    }),
                    Err,
                ));
            }
        }
    }

    /// Refuses code that fails without any edit of ours. It is compiled for that at most once.
    fn require_sound_original(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_seen_to_pass_lints, true) {
            return Ok(());
        }
        self.copy.restore_lock()?;
        let said = self.round(
            Texts::new(),
            Style::Finished,
            Skipped::Nothing,
            "the code without edits",
        )?;
        if let Some(error) = said.iter().find(|own| own.is_error()) {
            bail!(
                "the code must compile first, tests included; correct this\n{}",
                error.in_full()
            );
        }
        self.old_warnings = Some(self.warnings(&said));
        Ok(())
    }

    /// Checks the `postponed` targets only if the others have no error.
    fn round(
        &mut self,
        texts: Texts,
        style: Style,
        postponed: Skipped,
        doing: &str,
    ) -> Result<Vec<Diagnostic>> {
        let last = self
            .last_took
            .map(|took| format!(" (round {} took {:.0} s)", self.count, took.as_secs_f32()));
        self.count += 1;
        (self.progress)(&format!(
            "Round {}: checking {doing}{}",
            self.count,
            last.unwrap_or_default()
        ));
        let (start, is_edited) = (Instant::now(), !texts.is_empty());
        self.copy.show(texts)?;
        // What is wrong with the set-up shows in the first round, and is said without waiting for the rest.
        let check = |skipped| {
            self.checker
                .check(self.copy, style, skipped, self.count > 1)
        };
        let is_error = |message: &&Message| message.diagnostic.is_error();
        let mut said = check(postponed)?;
        if postponed != Skipped::Nothing && !said.iter().any(|own| is_error(&own)) {
            said = check(Skipped::Nothing)?;
            // The tests hold nearly all of a program's code, so they alone can confirm a correction.
            self.postponed = Skipped::Programs;
        }
        self.last_took = Some(start.elapsed());
        let is_outside = |message: &&Message| {
            let folder = message.manifest_path.parent();
            is_edited && folder.is_some_and(|folder| !self.copy.packages.contains_key(folder))
        };
        match said.iter().filter(is_error).find(is_outside) {
            Some(message) => Err(self.broken_dependency(message)),
            None => Ok(said.into_iter().map(|own| own.diagnostic).collect()),
        }
    }

    fn broken_dependency(&mut self, message: &Message) -> anyhow::Error {
        let (manifest, error) = (&message.manifest_path, &message.diagnostic);
        let is_library = manifest.iter().any(|name| name == "view_error");
        if !is_library && let Err(theirs) = self.require_sound_original() {
            return theirs;
        }
        match error.lint() {
            Some(lint) if is_library => anyhow!(
                "your rustflags deny the lint `{lint}`, and view_error does not pass it. Cargo applies them \
                 to a library in a folder, and not to one from git; give --library a git URL, such as \
                 file:///path/to/the/checkout\n{}",
                error.in_full()
            ),
            _ => our_fault(
                &format!(
                    "{} does not compile once view_error is added",
                    files::shown(manifest)
                ),
                error,
            ),
        }
    }

    fn warnings(&self, said: &[Diagnostic]) -> Warnings {
        Warnings::among(said, &self.context.workspace.root, self.copy)
    }

    fn formatted(&self, path: &Path, text: &str) -> String {
        let root = &self.context.workspace.root;
        let folder = self
            .copy
            .packages
            .keys()
            .rfind(|folder| path.starts_with(folder));
        let edition = manifests::edition(folder.unwrap_or(root), root);
        format::format(path, &edition, self.copy.original(path), text)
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
        let mut texts = std::mem::take(&mut changes.manifests);
        let folders: BTreeSet<_> = changes
            .modules
            .iter()
            .map(|module| &program.crate_of(*module).folder)
            .collect();
        for folder in folders {
            self.add_library(folder, &mut texts)?;
        }
        let mut spliced = BTreeMap::new();
        for (id, edits) in changes.into_edits() {
            let (source, result) = (
                &context.sources[id],
                edits::splice(&context.sources[id].text, edits),
            );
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
        let read = |texts: &Texts, path: &Path| {
            let edited = texts.get(path).cloned();
            edited.unwrap_or_else(|| self.copy.original(path).to_owned())
        };
        let shared = manifests::with_shared_library(
            workspace,
            &read(texts, &own),
            &read(texts, &root),
            origin,
        );
        texts.extend(shared.map(|text| (root.clone(), text)));
        let (text, root) = (read(texts, &own), read(texts, &root));
        let edited =
            manifests::with_library(&workspace.packages[folder], folder, &text, &root, origin)?;
        texts.extend(edited.map(|text| (own, text)));
        Ok(())
    }
}
