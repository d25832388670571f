//! Finds whose fault an error is, and drops from the plan what cannot, or need not, move.

use view_error_analysis::source::is_conditional;

use super::plan::{Kind, Need, PLACEHOLDER, Plan};
use super::variants;
use crate::Context;
use crate::failure::Failure;
use crate::syntax::mentions;

/// The active slot that wrote the code of an error, or whose function holds it.
pub(super) fn owner(context: &Context<'_>, plan: &Plan<'_>, failure: &Failure) -> Option<usize> {
    let holding = plan.active().filter_map(|(index, slot)| {
        let (file, range) = failure.place.as_ref()?;
        let (start, holds) = (slot.extent.start, slot.extent.contains(&range.start));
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

/// That of the function that holds an error.
pub(super) fn body_around<'s>(
    context: &'s Context<'_>,
    failure: &Failure,
) -> Option<&'s syn::Block> {
    let (file, range) = failure.place.as_ref()?;
    let mut bodies = context
        .syntax
        .functions(*file)
        .into_iter()
        .map(|function| function.block);
    bodies.find(|body| {
        body.brace_token
            .span
            .join()
            .byte_range()
            .contains(&range.start)
    })
}

/// The slots that an error may be due to: the helpers that it names; or else the function that it
/// is in; or else the helpers that this function calls.
pub(super) fn suspects(context: &Context<'_>, plan: &Plan<'_>, failure: &Failure) -> Vec<usize> {
    let (own, said) = (owner(context, plan, failure), failure.diagnostic.in_full());
    let numbers = said.split(PLACEHOLDER).skip(1).filter_map(|rest| {
        rest.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    });
    let body = body_around(context, failure).map(mentions);
    // Advice lists other implementors, which have nothing to do with it.
    let calls = |index: usize| {
        let name = &context.program[plan.slots[index].function].name;
        body.as_ref().is_none_or(|body| body.contains_key(name))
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

pub(super) fn give_up_on(context: &Context<'_>, plan: &mut Plan<'_>, failure: &Failure) -> bool {
    let suspects: Vec<_> = suspects(context, plan, failure)
        .into_iter()
        .filter(|slot| plan.slots[*slot].left.is_none())
        .collect();
    let mut said = failure.describe(context);
    for index in (0..plan.slots.len()).rev() {
        said = said.replace(&format!("{PLACEHOLDER}{index}"), "NewError");
    }
    for slot in &suspects {
        plan.leave(*slot, format!(
            "with an error type of its own, this fails: {said}. Make that code take any error, or change both by hand"
        ));
    }
    !suspects.is_empty()
}

/// The plan compiled with an enum for every function, so an error is due to one that gave way.
pub(super) fn undo_giving_way(
    context: &Context<'_>,
    plan: &mut Plan<'_>,
    failure: &Failure,
) -> bool {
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

/// The functions that can fail and yet met no error: the compiler has not looked at them.
pub(super) fn unseen(plan: &Plan<'_>) -> Vec<usize> {
    let unseen = plan.active().filter(|(_, slot)| {
        let returns_a_call = || {
            let names = mentions(slot.syntax.block);
            !["Ok", "todo", "unimplemented"]
                .iter()
                .any(|name| names.contains_key(*name))
        };
        let can_fail =
            || matches!(slot.kind, Kind::New(_)) && (slot.sites.fails || returns_a_call());
        slot.needs.is_empty() && (is_conditional(slot.syntax.attrs) || can_fail())
    });
    unseen.map(|(index, _)| index).collect()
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
        plan.leave(index, reason);
    }
}
