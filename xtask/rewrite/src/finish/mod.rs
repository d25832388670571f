//! `migrate finish`: `view_error` takes over the rendering, and the legacy system goes.
//!
//! This is the one step that changes who writes a response. So whatever is not seen to send the same
//! is an obstacle, and with any obstacle nothing is changed.

mod agreement;
mod catch_all;
mod derives;
mod heap;
mod imports;
mod leftovers;
mod manifests;
mod members;
mod own_system;
mod payload_type;
mod shims;
mod unions;
mod words;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::Result;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::ModuleId;

use crate::code::text::whole_lines;
use crate::code::{Context, Extent, Scope, Source, syntax};
use crate::compiler::cargo::Interrupted;
use crate::compiler::failure::Failure;
use crate::compiler::rounds::Rounds;
use crate::describe::Evaluator;
use crate::summary::Note;
use crate::write::edits::Changes;
use words::Word;

const STILL_NEEDED: &str = "This still needs the legacy system. Convert the error to the catch-all first, or take its status, type and context from `ViewError::view`.";

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    /// Unions hold the errors themselves.
    Unpacked,
    /// Unions hold the catch-all, which is only a payload from then on.
    PayloadType,
}

pub(crate) struct Finish<'a> {
    ending: Ending,
    context: &'a Context<'a>,
    evaluator: &'a Evaluator<'a>,
    catch_all: &'a Type,
    sources: Vec<&'a Source>,
    /// Every path and method name in them.
    words: Vec<Word>,
    manifests_before: BTreeMap<PathBuf, String>,
    members: members::Members,
    edits: Edits,
    /// Compile only if each `wrap_legacy` wraps the type that its case states.
    proofs: Changes,
    pub(crate) obstacles: BTreeSet<Note>,
    pub(crate) caveats: BTreeSet<Note>,
}

#[derive(Default, Clone)]
struct Edits {
    replaced: Vec<(Extent, String)>,
    removed: Vec<Extent>,
    /// Those that name `view_error` afterwards.
    modules: BTreeSet<ModuleId>,
}

impl<'a> Finish<'a> {
    /// `None` if the service has no legacy system.
    pub(crate) fn plan(
        context: &'a Context<'a>,
        evaluator: &'a Evaluator<'a>,
        is_in_scope: impl Fn(ModuleId) -> bool,
    ) -> Option<Self> {
        let unpacked = Self::ending(Ending::Unpacked, context, evaluator, &is_in_scope)?;
        let is_own = unpacked.catch_all.local().is_some();
        let kept = Self::ending(Ending::PayloadType, context, evaluator, &is_in_scope);
        // A caveat of the first is a list that would no longer be exact.
        let plans = [unpacked].into_iter().chain(kept.filter(|_| is_own));
        plans.min_by_key(|plan| (plan.obstacles.len(), plan.caveats.len()))
    }

    fn ending(
        ending: Ending,
        context: &'a Context<'a>,
        evaluator: &'a Evaluator<'a>,
        is_in_scope: &impl Fn(ModuleId) -> bool,
    ) -> Option<Self> {
        let sources = context.sources.editable();
        let sources: Vec<_> = sources.filter(|s| is_in_scope(s.module)).collect();
        let mut finish = Self {
            ending,
            context,
            evaluator,
            catch_all: context.catch_alls.first()?,
            words: sources
                .iter()
                .flat_map(|source| words::of(source))
                .collect(),
            sources,
            manifests_before: BTreeMap::new(),
            members: members::Members::default(),
            edits: Edits::default(),
            proofs: Changes::default(),
            obstacles: BTreeSet::new(),
            caveats: BTreeSet::new(),
        };
        if finish.is_finished() {
            return None;
        }
        finish.check_catch_all();
        finish.find_unmigrated();
        // What follows would only repeat those obstacles.
        if finish.obstacles.is_empty() {
            finish.strip_derives();
            if ending == Ending::Unpacked {
                finish.find_members();
                finish.rewrite_unions();
                finish.remove_shims();
                finish.remove_conversions();
            } else {
                finish.keep_payload_type();
            }
            finish.remove_own_system();
            finish.remove_heap();
            finish.remove_imports();
            finish.find_leftovers();
        }
        Some(finish)
    }

    pub(crate) fn modules(&self) -> impl Iterator<Item = ModuleId> {
        self.sources.iter().map(|source| source.module)
    }

    /// Gives rustc's new warnings, or else adds to the obstacles.
    pub(crate) fn compile(&mut self, rounds: &mut Rounds<'_>) -> Result<Vec<String>> {
        self.read_manifests()?;
        if let Err(error) = rounds.begin(self.proofs.clone()) {
            if self.proofs.edits.is_empty() || error.is::<Interrupted>() {
                return Err(error);
            }
            rounds.begin(Changes::default())?;
            let failures = rounds.probe(self.proofs.clone(), "each `wrap_legacy`")?;
            self.refuse(shims::WRAPPED, &failures, error)?;
            return Ok(Vec::new());
        }
        if self.ending == Ending::Unpacked
            && let Some(edits) = self.without_catch_all()
            && let Ok(warnings) = rounds.finish(self.changes(edits)?)?
        {
            return Ok(warnings);
        }
        let changes = self.changes(self.edits.clone())?;
        match rounds.finish(changes.clone())? {
            Ok(warnings) => {
                self.note_payload_type();
                Ok(warnings)
            }
            Err(error) => {
                let failures = rounds.probe(changes, "what still needs the legacy system")?;
                let error = anyhow::anyhow!("the finished code does not compile\n{error}");
                self.refuse(STILL_NEEDED, &failures, error)?;
                Ok(Vec::new())
            }
        }
    }

    /// `error` is for failures that are nowhere in the service.
    fn refuse(
        &mut self,
        reason: &'static str,
        failures: &[Failure],
        error: anyhow::Error,
    ) -> Result<()> {
        for failure in failures {
            if let Some(place) = failure.place {
                let item = self.context.function_around(place).map(|f| f.name());
                let detail = failure.diagnostic.message.clone();
                self.obstacle(reason, item.unwrap_or_default(), place, detail);
            }
        }
        match self.obstacles.is_empty() {
            true => Err(error),
            false => Ok(()),
        }
    }

    fn changes(&self, mut edits: Edits) -> Result<Changes> {
        let mut changes = Changes {
            manifests: self.manifests(&edits)?,
            modules: edits.modules,
            ..Changes::default()
        };
        // Neighbours can claim the same comma or the same blank line.
        edits.removed.sort();
        edits.removed.dedup_by(|later, earlier| {
            let touches = later.touches(*earlier);
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        for (extent, text) in edits.replaced {
            if !edits.removed.iter().any(|gone| gone.contains(extent)) {
                changes.replace(extent, text);
            }
        }
        for extent in edits.removed {
            changes.replace(extent, "");
        }
        Ok(changes)
    }

    fn note(&self, reason: &'static str, item: String, place: Extent, detail: String) -> Note {
        Note {
            reason,
            item,
            place: self.context.sources.place(place),
            detail,
        }
    }

    fn obstacle(&mut self, reason: &'static str, item: String, place: Extent, detail: String) {
        self.obstacles
            .insert(self.note(reason, item, place, detail));
    }

    /// `code` is indented as the item was. Its attributes stay.
    fn replace_item(&mut self, source: &Source, item: &syn::Item, code: &str) {
        let mut place = source.id.of(item);
        if let syn::Item::Impl(block) = item {
            place.start = syntax::range_of(&block.impl_token).start;
        }
        let code = payload_type::at_depth(code, source, place.start);
        self.edits.replace(place, code);
    }

    fn has(&self, place: Extent) -> bool {
        self.sources.iter().any(|source| source.id == place.source)
    }

    fn scope_at(&self, place: Extent) -> Scope {
        let source = &self.context.sources[place.source];
        let outside = || Scope {
            role: source.role,
            ..Scope::of(source.module)
        };
        (self.context.function_around(place)).map_or_else(outside, |f| f.scope.clone())
    }

    /// Every item at any depth, with its file.
    fn items(&self) -> Vec<(&'a Source, &'a syn::Item)> {
        let of = |source: &'a Source| source.items().into_iter().map(move |item| (source, item));
        self.sources.iter().copied().flat_map(of).collect()
    }
}

impl Edits {
    fn replace(&mut self, extent: Extent, text: impl Into<String>) {
        self.replaced.push((extent, text.into()));
    }

    /// With the comments that lead up to it.
    fn remove_item(&mut self, source: &Source, item: &syn::Item) {
        let range = syntax::before(&source.text, item)..syntax::range_of(item).end;
        self.removed
            .push(source.id.extent(whole_lines(&source.text, range)));
    }

    fn covers(&self, place: Extent) -> bool {
        let replaced = self.replaced.iter().map(|(extent, _)| extent);
        replaced
            .chain(&self.removed)
            .any(|extent| extent.contains(place))
    }
}
