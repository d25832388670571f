//! Amends the plan from rustc's errors.

use std::ops::Range;

use view_error_analysis::legacy::LEGACY_TRAIT;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::FileId;

use super::blame::{give_up_on, owner};
use super::plan::{Fix, FixKind, Kind, Need, PLACEHOLDER, Plan};
use super::variants;
use crate::Context;
use crate::compiler::{last_segment, split_type};
use crate::edits::Changes;
use crate::failure::Failure;

/// Gives the errors that are put off to the next round; or `None` if the plan did not change.
pub(super) fn learn<'f>(
    context: &Context<'_>,
    plan: &mut Plan<'_>,
    failures: &'f [Failure],
) -> Option<Vec<&'f Failure>> {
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
    let (mut has_dropped, mut put_off) = (false, Vec::new());
    for failure in unexplained {
        // In a function that has just learnt something, it may be a mere consequence.
        let owner = owner(context, lesson.plan, failure);
        if owner.is_some_and(|slot| lesson.plan.slots[slot].needs != lesson.before[slot].0) {
            put_off.push(failure);
        } else {
            has_dropped |= give_up_on(context, lesson.plan, failure);
        }
    }
    (has_learnt || has_dropped).then_some(put_off)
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
                .opened_path(&mut Changes::default(), home, PLACEHOLDER, from, slot)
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

    fn nameable(&self, slot: usize, printed: &str) -> Option<Type> {
        let module = variants::module_of(self.context, &self.plan.slots[slot]);
        self.plan.printed.type_of(self.context, printed, module)
    }
}
