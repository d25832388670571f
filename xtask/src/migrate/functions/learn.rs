//! Amends the plan from rustc's errors.

use std::ops::Range;

use super::plan::{Fix, FixKind, Kind, Need, PLACEHOLDER, Plan};
use super::variants;
use crate::legacy::LEGACY_TRAIT;
use crate::migrate::Context;
use crate::migrate::compiler::{last_segment, split_type};
use crate::migrate::rounds::Failure;
use crate::migrate::syntax::range_of;
use crate::resolve::{Def, Namespace, Type};
use crate::source::{FileId, Path, TypeId};

/// Whether the plan changed.
pub(super) fn learn(context: &Context<'_>, plan: &mut Plan<'_>, failures: &[Failure]) -> bool {
    if plan.is_final {
        return failures.iter().fold(false, |changed, failure| {
            undo_giving_way(context, plan, failure) || changed
        }) || failures.iter().fold(false, |changed, failure| {
            give_up_on(context, plan, failure) || changed
        });
    }
    // What is learnt from one error also answers the others of this round that are like it.
    let before: Vec<_> = plan
        .slots
        .iter()
        .map(|slot| (slot.needs.clone(), slot.has_legacy_callers))
        .collect();
    let fixes_before = plan.fixes.len();
    let mut lesson = Lesson {
        context,
        plan,
        before,
        fixes_before,
    };
    let unexplained: Vec<_> = failures
        .iter()
        .filter(|failure| lesson.understand(failure).is_none())
        .collect();
    let has_learnt = unexplained.len() < failures.len();
    let mut has_dropped = false;
    for failure in unexplained {
        // In a function that has just learnt something, it may be a mere consequence.
        let owner = owner(context, lesson.plan, failure);
        if !owner.is_some_and(|slot| lesson.plan.slots[slot].needs != lesson.before[slot].0) {
            has_dropped |= give_up_on(context, lesson.plan, failure);
        }
    }
    has_learnt || has_dropped
}

struct Lesson<'a, 's> {
    context: &'a Context<'a>,
    plan: &'a mut Plan<'s>,
    before: Vec<(Vec<Need>, bool)>,
    fixes_before: usize,
}

impl Lesson<'_, '_> {
    /// `None` if the error is of no known kind, or its remedy was tried already.
    fn understand(&mut self, failure: &Failure) -> Option<()> {
        if let Some((missing, on)) = failure.diagnostic.missing_impl() {
            let (name, arguments) = split_type(missing);
            return match (
                last_segment(name),
                &arguments[..],
                self.slot_named(on, failure),
            ) {
                ("From", [from], Some(slot)) => self.conversion(slot, from, failure),
                (LEGACY_TRAIT, _, Some(slot)) => self.legacy_caller(slot),
                ("From", [from], None) if self.is_catch_all(on) => {
                    self.legacy_caller(self.slot_named(from, failure)?)
                }
                _ => None,
            };
        }
        let (expected, found) = failure.diagnostic.mismatch()?;
        let (file, range) = failure.place.clone()?;
        let error = |printed| {
            Some(split_type(printed))
                .filter(|(name, _)| last_segment(name) == "Result")?
                .1
                .pop()
        };
        let (is_result, expected, found) = match (error(expected), error(found)) {
            (Some(expected), Some(found)) => (true, expected, found),
            _ => (false, expected, found),
        };
        let text = &self.context.program[file].text[range.clone()];
        let takes_a_method = matches!(
            syn::parse_str(text).ok()?,
            syn::Expr::Call(_)
                | syn::Expr::MethodCall(_)
                | syn::Expr::Await(_)
                | syn::Expr::Path(_)
                | syn::Expr::Macro(_)
                | syn::Expr::Field(_)
        );
        if !takes_a_method || text.starts_with("Ok(") || text.starts_with("Err(") {
            return None;
        }
        match self.slot_named(expected, failure) {
            Some(slot) if owner(self.context, self.plan, failure) == Some(slot) => {
                let need = self.need_for(slot, found, failure)?;
                self.plan.need(slot, need.clone());
                let kind = if is_result {
                    FixKind::MapErr(need)
                } else {
                    FixKind::Into(need)
                };
                self.fix(file, range, slot, kind)
            }
            None if is_result && self.is_catch_all(expected) => {
                let slot = self.slot_named(found, failure)?;
                self.plan.slots[slot].has_legacy_callers = true;
                self.fix(file, range, slot, FixKind::MapErrToLegacy)
            }
            _ => None,
        }
    }

    fn legacy_caller(&mut self, slot: usize) -> Option<()> {
        self.plan.slots[slot].has_legacy_callers = true;
        (!self.before[slot].1).then_some(())
    }

    /// The slot's enum lacks `From<from>`.
    fn conversion(&mut self, slot: usize, from: &str, failure: &Failure) -> Option<()> {
        let (file, range) = failure.place.clone()?;
        let is_own = owner(self.context, self.plan, failure) == Some(slot);
        let sites = &self.plan.slots[slot].sites;
        let conversion = sites
            .conversions
            .iter()
            .filter(|site| is_own && site.call.contains(&range.start));
        let conversion = conversion
            .min_by_key(|site| site.call.start)
            .map(|site| (site.receiver.clone(), site.call.clone(), site.is_into));

        if let ((name, inner), Some((call, _, payload))) = (
            split_type(from),
            sites
                .wraps
                .iter()
                .find(|wrap| is_own && wrap.1 + 1 == range.end)
                .cloned(),
        ) && let ("Wrapped", [inner]) = (last_segment(name), &inner[..])
            && let Some(ty) = self.nameable(slot, inner)
        {
            self.plan
                .need(slot, Need::Wrapped(ty.clone(), payload.clone()));
            return self.fix(
                file,
                call,
                slot,
                FixKind::Unwrap(Need::Wrapped(ty, payload)),
            );
        }
        if let Some(need) = self
            .need_for(slot, from, failure)
            .filter(|need| !self.before[slot].0.contains(need))
        {
            self.plan.need(slot, need);
            let range = conversion.map_or(range, |(_, call, _)| call);
            self.fix(file, range, slot, FixKind::Conversion);
            return Some(());
        }
        // Whatever it is, it converted into the catch-all before.
        if let Some(helper) = self.slot_named(from, failure) {
            self.plan.slots[helper].has_legacy_callers = true;
        }
        self.plan
            .need(slot, Need::Carried(self.context.bridge.catch_all.clone()));
        match conversion {
            _ if self.context.program[file].text[..range.end].ends_with('?') => self.fix(
                file,
                range.end - 1..range.end,
                slot,
                FixKind::TryThroughCatchAll,
            ),
            Some((receiver, _, true)) => {
                self.fix(file, receiver, slot, FixKind::IntoThroughCatchAll)
            }
            Some((_, call, false)) => self.fix(file, call, slot, FixKind::TryThroughCatchAll),
            None => None,
        }
    }

    fn fix(&mut self, file: FileId, range: Range<usize>, slot: usize, kind: FixKind) -> Option<()> {
        let fix = Fix {
            file,
            range,
            slot,
            kind,
        };
        let was_tried = self.plan.fixes[..self.fixes_before].contains(&fix);
        self.plan.fix(fix);
        (!was_tried).then_some(())
    }

    fn is_catch_all(&self, printed: &str) -> bool {
        Some(last_segment(printed))
            == self
                .context
                .resolver
                .name_of(&self.context.bridge.catch_all)
    }

    /// A new enum goes by its number, and an existing one by its name, the nearest first.
    fn slot_named(&self, printed: &str, failure: &Failure) -> Option<usize> {
        if let Some(number) = last_segment(printed).strip_prefix(PLACEHOLDER) {
            return number.parse().ok();
        }
        let is_it = |index: &usize| match &self.plan.slots[*index].kind {
            Kind::Reopened(reopened) => {
                format!("::{}", self.context.program.type_path(reopened.id))
                    .ends_with(&format!("::{printed}"))
            }
            Kind::New(_) => false,
        };
        let all = self.plan.active().map(|(index, _)| index);
        owner(self.context, self.plan, failure)
            .into_iter()
            .chain(all)
            .find(is_it)
    }

    fn need_for(&self, slot: usize, printed: &str, failure: &Failure) -> Option<Need> {
        let (context, systems) = (self.context, self.context.systems);
        if let Some(other) = self
            .slot_named(printed, failure)
            .filter(|other| matches!(self.plan.slots[*other].kind, Kind::New(_)))
        {
            let [home, from] =
                [other, slot].map(|index| variants::module_of(context, &self.plan.slots[index]));
            return context
                .item_path(home, PLACEHOLDER, from)
                .map(|_| Need::Slot(other));
        }
        if self.is_catch_all(printed) {
            return Some(Need::Carried(context.bridge.catch_all.clone()));
        }
        let ty = self.nameable(slot, printed)?;
        match context.constant_payload(&ty) {
            _ if systems.is_view_error(&ty) || ty.package() == Some("view_error") => {
                Some(Need::Typed(ty))
            }
            Some(payload) => Some(Need::Plain(ty, payload)),
            None => Some(Need::Carried(ty)),
        }
    }

    /// The type that rustc means, if the slot's module can name it. rustc drops the path of a name
    /// that is unique, and knows nothing of aliases. A wrong guess costs a round, and no more: the
    /// conversion is then still missing.
    fn nameable(&self, slot: usize, printed: &str) -> Option<Type> {
        let (context, program) = (self.context, self.context.program);
        let module = variants::module_of(context, &self.plan.slots[slot]);
        let (path, arguments) = split_type(printed);
        let by_path = |root| {
            context
                .resolver
                .resolve(root, &Path::parse(path), Namespace::Types)
        };
        let by_path = [program.crate_of(module).root, module]
            .into_iter()
            .filter_map(by_path);
        let by_path =
            by_path.filter(|def| !matches!(def, Def::External(path) if path.contains('*')));
        let by_path = by_path.filter_map(|def| context.resolver.type_of(def));

        let written = context
            .systems
            .hand_written
            .iter()
            .map(|(_, ty)| ty.clone());
        let local = TypeId::all(program).map(|(id, _)| Type::Local(id, Vec::new()));
        let by_name = written
            .chain(local)
            .filter(|ty| !path.contains("::") && context.resolver.name_of(ty) == Some(path));
        let found: Vec<_> = by_name.chain(by_path).collect();
        let is_error = |ty: &&Type| {
            context.systems.is_view_error(ty) || context.systems.legacy_impl(ty).is_some()
        };
        let ty = found.iter().find(is_error).or(found.first())?;
        (ty.parts().len() == arguments.len() && context.path_to(ty, module).is_some())
            .then(|| ty.clone())
    }
}

/// The active slot that wrote the code of an error, or whose function holds it.
fn owner(context: &Context<'_>, plan: &Plan<'_>, failure: &Failure) -> Option<usize> {
    let holding = plan.active().filter_map(|(index, slot)| {
        let (file, range) = failure.place.as_ref()?;
        let start = slot
            .syntax
            .attrs
            .first()
            .map_or_else(|| range_of(slot.syntax.signature), range_of)
            .start;
        let holds = (start..range_of(slot.syntax.block).end).contains(&range.start);
        (holds
            && context.program[context.program[slot.function].file].path
                == context.program[*file].path)
            .then_some((start, index))
    });
    let holding = holding.max().map(|(_, index)| index);
    failure
        .author
        .filter(|author| plan.slots[*author].left.is_none())
        .or(holding)
}

/// The slots that an error may be due to: the helpers that it names; or else the function that it
/// is in; or else the helpers that this function calls.
fn suspects(context: &Context<'_>, plan: &Plan<'_>, failure: &Failure) -> Vec<usize> {
    let (own, said) = (
        owner(context, plan, failure),
        failure.diagnostic.rendered.as_deref().unwrap_or_default(),
    );
    let numbers = said.split(PLACEHOLDER).skip(1).filter_map(|rest| {
        rest.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    });
    // Advice lists other implementors, which have nothing to do with it.
    let calls = |index: usize| {
        let name = &context.program[plan.slots[index].function].name;
        let around = failure.place.as_ref().and_then(|(file, range)| {
            let mut functions = context
                .syntax
                .functions(*file)
                .into_iter()
                .map(|function| range_of(function.block));
            functions
                .find(|body| body.contains(&range.start))
                .map(|body| &context.program[*file].text[body])
        });
        around.is_none_or(|body| {
            body.split(|c: char| !c.is_alphanumeric() && c != '_')
                .any(|word| word == name)
        })
    };
    let named: Vec<usize> = numbers
        .filter(|index| Some(*index) != own && failure.author.is_none() && calls(*index))
        .collect();
    match own {
        _ if !named.is_empty() => named,
        Some(own) => vec![own],
        None => plan
            .active()
            .map(|(index, _)| index)
            .filter(|index| !plan.slots[*index].responds && calls(*index))
            .collect(),
    }
}

fn give_up_on(context: &Context<'_>, plan: &mut Plan<'_>, failure: &Failure) -> bool {
    let suspects: Vec<_> = suspects(context, plan, failure)
        .into_iter()
        .filter(|slot| plan.slots[*slot].left.is_none())
        .collect();
    let mut said = failure.describe(context);
    for index in (0..plan.slots.len()).rev() {
        said = said.replace(&format!("{PLACEHOLDER}{index}"), "NewError");
    }
    for slot in &suspects {
        plan.slots[*slot].left = Some(format!(
            "with an error type of its own, this fails: {said}. Make that code take any error, or change both by hand"
        ));
        plan.is_final = false;
    }
    !suspects.is_empty()
}

/// The plan compiled with an enum for every function, so an error is due to one that gave way.
fn undo_giving_way(context: &Context<'_>, plan: &mut Plan<'_>, failure: &Failure) -> bool {
    let mut pending = suspects(context, plan, failure);
    let mut changed = false;
    while let Some(index) = pending.pop() {
        if std::mem::take(&mut plan.slots[index].may_give_way) {
            changed = true;
            pending.extend(
                plan.slots[index]
                    .needs
                    .iter()
                    .filter_map(|need| match need {
                        Need::Slot(helper) => Some(*helper),
                        _ => None,
                    }),
            );
        }
    }
    changed
}

/// Leaves the functions that can fail and yet met no error: the compiler did not look at them.
/// Gives whether there were any.
pub(super) fn drop_unseen(context: &Context<'_>, plan: &mut Plan<'_>) -> bool {
    let mut changed = false;
    for slot in plan
        .slots
        .iter_mut()
        .filter(|slot| slot.left.is_none() && slot.needs.is_empty())
    {
        let body =
            &context.program[context.program[slot.function].file].text[range_of(slot.syntax.block)];
        let is_conditional =
            |attrs: &[syn::Attribute]| attrs.iter().any(|attr| attr.path().is_ident("cfg"));
        let can_fail = body.contains(")?")
            || body.contains("await?")
            || body.contains("Err(")
            || !body.contains("Ok(");
        if is_conditional(slot.syntax.attrs) || (can_fail && matches!(slot.kind, Kind::New(_))) {
            slot.left = Some(
                "the compiler does not look at it; pass the --features that turn it on".to_owned(),
            );
            changed = true;
        }
    }
    changed
}

/// Under `--all`, a helper that would still carry the catch-all waits: an enum for it would add code
/// and free no handler.
pub(super) fn drop_pointless(context: &Context<'_>, plan: &mut Plan<'_>) {
    loop {
        let pointless = plan.active().find_map(|(index, slot)| {
            let is_free = slot.responds || slot.is_named || matches!(slot.kind, Kind::Reopened(_));
            (!is_free
                && variants::needs(context, plan, index)
                    .iter()
                    .any(|need| matches!(need, Need::Carried(_))))
            .then_some(index)
        });
        let Some(index) = pointless else {
            return;
        };
        let reason = "it passes on an error from code that stays legacy; migrate that first, or name this helper to have it bridged";
        plan.slots[index].left = Some(reason.to_owned());
        plan.is_final = false;
    }
}
