//! What a slot's error type comes to, given the state of the other slots.

use view_error_analysis::resolve::Type;
use view_error_analysis::source::ModuleId;

use super::losses;
use super::plan::{Kind, Need, Plan, Slot, add};
use crate::Context;

/// Where the slot's enum is, or will be.
pub(super) fn module_of(context: &Context<'_>, slot: &Slot<'_>) -> ModuleId {
    match &slot.kind {
        Kind::New(_) => context.program[slot.function].module,
        Kind::Reopened(reopened) => context.program[reopened.id].module,
    }
}

/// A slot's needs, each as it is now, and once.
pub(super) fn needs(context: &Context<'_>, plan: &Plan<'_>, index: usize) -> Vec<Need> {
    needs_within(context, plan, index, &mut Vec::new())
}

/// A helper that is left returns what it did, and one that gives way returns its single error.
pub(super) fn settled(context: &Context<'_>, plan: &Plan<'_>, need: &Need) -> Need {
    settled_within(context, plan, need, &mut Vec::new())
}

/// The one error that stands in for the slot's enum, if there is one.
pub(super) fn single(context: &Context<'_>, plan: &Plan<'_>, index: usize) -> Option<Need> {
    single_within(context, plan, index, &mut Vec::new())
}

fn needs_within(
    context: &Context<'_>,
    plan: &Plan<'_>,
    index: usize,
    above: &mut Vec<usize>,
) -> Vec<Need> {
    above.push(index);
    let mut needs = Vec::new();
    for need in &plan.slots[index].needs {
        add(&mut needs, settled_within(context, plan, need, above));
    }
    above.pop();
    needs
}

fn settled_within(
    context: &Context<'_>,
    plan: &Plan<'_>,
    need: &Need,
    above: &mut Vec<usize>,
) -> Need {
    match need {
        Need::Slot(index) if plan.slots[*index].left.is_some() => {
            let output = context
                .resolver
                .output(plan.slots[*index].function, &Vec::new());
            match view_error_analysis::legacy::error_of(&output) {
                Some(error) if error.is("bridge", "Legacy") => Need::Typed(error),
                _ => Need::Carried(context.bridge.catch_all.clone()),
            }
        }
        Need::Slot(index) if !above.contains(index) => {
            single_within(context, plan, *index, above).unwrap_or(need.clone())
        }
        _ => need.clone(),
    }
}

fn single_within(
    context: &Context<'_>,
    plan: &Plan<'_>,
    index: usize,
    above: &mut Vec<usize>,
) -> Option<Need> {
    let slot = &plan.slots[index];
    if !plan.is_final || !slot.may_give_way || matches!(slot.kind, Kind::Reopened(_)) {
        return None;
    }
    let [only] = <[Need; 1]>::try_from(needs_within(context, plan, index, above)).ok()?;
    let fits = match &only {
        Need::Typed(ty) => {
            !is_taken(context, plan, index, ty) && !losses::of_type(context, ty).message
        }
        Need::Plain(ty, _) => !slot.responds && !is_taken(context, plan, index, ty),
        Need::Slot(other) => *other != index,
        // A variant keeps room for the typed errors that will take the bridge's place.
        Need::Wrapped(..) | Need::Carried(_) => false,
    };
    fits.then_some(only)
}

/// Whether the slot's callers could not take `ty` as it is: one cannot name it, or has a variant
/// that would catch it and give it another payload.
fn is_taken(context: &Context<'_>, plan: &Plan<'_>, index: usize, ty: &Type) -> bool {
    let mut callers = plan
        .active()
        .filter(|(_, caller)| caller.needs.contains(&Need::Slot(index)));
    callers.any(|(_, caller)| {
        let catches = match &caller.kind {
            Kind::Reopened(reopened) => (context.resolver.fields(reopened.id, &[]).iter())
                .any(|(field, own)| own == ty && !field.forwarded),
            Kind::New(_) => false,
        };
        catches || context.path_to(ty, module_of(context, caller)).is_none()
    })
}
