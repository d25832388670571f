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
mod logs;
mod manifests;
mod members;
mod own_system;
mod payload_type;
mod shims;
mod unions;
mod words;

use std::collections::BTreeSet;

use anyhow::Result;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::ModuleId;

use crate::code::{Context, Extent, Scope, Source, syntax};
use crate::compiler::failure::{Failure, our_fault};
use crate::compiler::rounds::{Compiled, Rounds};
use crate::describe::Evaluator;
use crate::summary::Note;
use crate::write::Style;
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
    members: members::Members,
    edits: Changes,
    /// Compile only if each `wrap_legacy` wraps the type that its case states.
    proofs: Changes,
    pub(crate) obstacles: BTreeSet<Note>,
    pub(crate) caveats: BTreeSet<Note>,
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
            members: members::Members::default(),
            edits: Changes::default(),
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

    /// `None` if rustc shows obstacles, which are then added.
    pub(crate) fn compile(&mut self, rounds: &mut Rounds<'_>) -> Result<Option<Compiled>> {
        if !self.proofs.edits.is_empty()
            && let Err(failures) = rounds.ask(self.proofs.clone())?
        {
            let fault = our_fault("a `wrap_legacy` cannot be checked", &failures[0].diagnostic);
            return self
                .refuse(shims::WRAPPED, &failures)
                .ok_or(fault)
                .map(|()| None);
        }
        if self.ending == Ending::Unpacked
            && let Some(edits) = self.without_catch_all()
            && let Ok(compiled) = rounds.finish(self.with_manifests(edits)?)?
        {
            return Ok(Some(compiled));
        }
        let changes = self.with_manifests(self.edits.clone())?;
        match rounds.finish(changes.clone())? {
            Ok(compiled) => {
                self.note_payload_type();
                Ok(Some(compiled))
            }
            Err(error) => {
                let doing = "what still needs the legacy system";
                let failures = rounds.errors(changes, Style::Probe, doing)?;
                let fault = our_fault("the finished code does not compile", &error);
                self.refuse(STILL_NEEDED, &failures)
                    .ok_or(fault)
                    .map(|()| None)
            }
        }
    }

    /// `None` if no failure is in the service.
    fn refuse(&mut self, reason: &'static str, failures: &[Failure]) -> Option<()> {
        for failure in failures {
            if let Some(place) = failure.place {
                let item = self.context.function_around(place).map(|f| f.name());
                let detail = failure.diagnostic.message.clone();
                self.obstacle(reason, item.unwrap_or_default(), place, detail);
            }
        }
        (!self.obstacles.is_empty()).then_some(())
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
