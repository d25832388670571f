//! The order of the rounds.

use anyhow::Result;

use super::plan::Plan;
use super::{blame, learn, variants, write};
use crate::migrate::Context;
use crate::migrate::failure::Failure;
use crate::migrate::rounds::Rounds;
use crate::terminal::count;

/// Ends with a clean round, under the real names.
pub(super) fn settle(
    context: &Context<'_>,
    plan: &mut Plan<'_>,
    rounds: &mut Rounds<'_>,
) -> Result<()> {
    let mut may_skip_ahead = true;
    loop {
        plan.is_final = false;
        let active = plan.active().count();
        let failures = rounds.attempt(write::write(context, plan), &doing(plan))?;
        match failures.first() {
            None => _ = blame::drop_unseen(plan),
            Some(first) if !learn::learn(context, plan, &failures) => return Err(first.give_up()),
            Some(_) => {}
        }
        blame::drop_pointless(context, plan);
        if plan.active().count() < active {
            continue;
        }
        plan.is_final = true;
        let is_done = if failures.is_empty() {
            name(context, plan, rounds)?
        } else {
            is_safe_to_name(context, plan, &failures)
                && std::mem::take(&mut may_skip_ahead)
                && rounds.attempt_finished(write::write(context, plan), &doing(plan))?
                && !blame::drop_unseen(plan)
        };
        if is_done {
            return Ok(());
        }
    }
}

/// For a plan that compiles with numbered enums. Gives `false` if a function had to be left, which
/// changes what its callers meet.
fn name(context: &Context<'_>, plan: &mut Plan<'_>, rounds: &mut Rounds<'_>) -> Result<bool> {
    if rounds.attempt_finished(write::write(context, plan), &doing(plan))? {
        return Ok(true);
    }
    loop {
        let failures = rounds.attempt(write::write(context, plan), &doing(plan))?;
        let Some(first) = failures.first() else {
            return Ok(true);
        };
        let gives = |remedy: fn(&Context<'_>, &mut Plan<'_>, &Failure) -> bool,
                     plan: &mut Plan<'_>| {
            failures
                .iter()
                .filter(|failure| remedy(context, plan, failure))
                .count()
                > 0
        };
        if !gives(blame::undo_giving_way, plan) {
            return if gives(blame::give_up_on, plan) {
                Ok(false)
            } else {
                Err(first.give_up())
            };
        }
    }
}

/// Whether the real names can be tried although the last round had errors, all of them answered.
///
/// An error may hide another. In a function with an enum, the hidden one then fails to compile. In
/// one that gives way, its single error might convert it, and change its payload unnoticed. So each of
/// those must have compiled already: with no error in it, or in another crate, which may come first.
fn is_safe_to_name(context: &Context<'_>, plan: &Plan<'_>, failures: &[Failure]) -> bool {
    let program = context.program;
    let crate_of = |failure: &Failure| {
        let (file, _) = failure.place.as_ref()?;
        Some(
            program
                .modules
                .iter()
                .find(|module| module.file == *file)?
                .krate,
        )
    };
    let places: Vec<_> = failures
        .iter()
        .map(|failure| (crate_of(failure), blame::owner(context, plan, failure)))
        .collect();
    let mut giving_way = plan
        .active()
        .filter(|(index, _)| variants::single(context, plan, *index).is_some());
    giving_way.all(|(index, slot)| {
        let own = program[program[slot.function].module].krate;
        places
            .iter()
            .all(|(krate, owner)| *krate == Some(own) && *owner != Some(index))
    })
}

fn doing(plan: &Plan<'_>) -> String {
    let what = if plan.is_final {
        "under their real names"
    } else {
        "for the errors they meet"
    };
    format!("{} {what}", count(plan.active().count(), "function"))
}
