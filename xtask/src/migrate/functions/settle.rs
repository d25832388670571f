//! The order of the rounds.

use anyhow::Result;

use super::plan::{Plan, Slot};
use super::{blame, learn, printed, variants, write};
use crate::migrate::Context;
use crate::migrate::failure::Failure;
use crate::migrate::rounds::Rounds;
use crate::terminal::count;

/// How often the real names are tried before the numbered enums compile. A miss costs a round.
const CHANCES_TO_SKIP_AHEAD: usize = 2;

/// Ends with a clean round, under the real names.
pub(super) fn settle(
    context: &Context<'_>,
    plan: &mut Plan<'_>,
    rounds: &mut Rounds<'_>,
) -> Result<()> {
    let (mut is_first, mut chances) = (true, CHANCES_TO_SKIP_AHEAD);
    loop {
        plan.is_final = false;
        let mut changes = write::write(context, plan);
        let has_probes =
            std::mem::take(&mut is_first) && printed::add_probes(context, &mut changes);
        let mut failures = rounds.attempt(changes, &doing(plan))?;
        failures.retain(|failure| !plan.printed.read_probe(context, failure));

        let mut is_proven = failures.is_empty() && !has_probes;
        if is_proven {
            for index in blame::unseen(plan) {
                plan.leave(
                    index,
                    "the compiler does not look at it; pass the --features that turn it on",
                );
                is_proven = false;
            }
        } else if let Some(first) = failures.first()
            && !learn::learn(context, plan, &failures)
        {
            return Err(first.give_up());
        }
        blame::drop_pointless(context, plan);

        plan.is_final = true;
        if is_proven {
            if name(context, plan, rounds)? {
                return Ok(());
            }
        } else if chances > 0 && is_safe_to_name(context, plan, &failures) {
            chances -= 1;
            if rounds.attempt_finished(write::write(context, plan), &doing(plan))? {
                return Ok(());
            }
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

/// Whether the real names can be tried although the last round had errors.
///
/// An error may hide another. In a function with an enum, the hidden one then fails to compile. In
/// one that gives way, its single error might convert it, and change its payload unnoticed. So rustc
/// must have seen all of each such function.
fn is_safe_to_name(context: &Context<'_>, plan: &Plan<'_>, failures: &[Failure]) -> bool {
    let program = context.program;
    let may_hide = |failure: &Failure, slot: &Slot<'_>| {
        let Some((file, range)) = &failure.place else {
            return true;
        };
        let function = &program[slot.function];
        if *file != function.file {
            // Another crate may be built first, and then this one not at all.
            let mut modules = program.modules.iter().filter(|module| module.file == *file);
            return !modules.any(|module| module.krate == program[function.module].krate);
        }
        // A missing impl leaves every type known. After any other error, rustc says less.
        let rest = program[*file]
            .text
            .get(range.end..slot.extent.end)
            .unwrap_or_default();
        slot.extent.contains(&range.start)
            && failure.diagnostic.missing_impl().is_none()
            && rest.contains(|c: char| c.is_alphanumeric() || c == '?')
    };
    blame::unseen(plan).is_empty()
        && plan.active().all(|(index, slot)| {
            variants::single(context, plan, index).is_none()
                || !failures.iter().any(|failure| may_hide(failure, slot))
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
