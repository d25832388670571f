//! The order of the rounds.

use anyhow::Result;
use view_error_analysis::text::count;

use super::plan::Plan;
use super::{blame, learn, printed, shortcut, write};
use crate::Context;
use crate::failure::Failure;
use crate::rounds::Rounds;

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

        let (mut is_proven, mut put_off) = (failures.is_empty() && !has_probes, Vec::new());
        if is_proven {
            for index in blame::unseen(plan) {
                plan.leave(
                    index,
                    "the compiler does not look at it; pass the --features that turn it on",
                );
                is_proven = false;
            }
        } else if let Some(first) = failures.first() {
            put_off =
                learn::learn(context, plan, &failures).ok_or_else(|| first.give_up(context))?;
        }
        blame::drop_pointless(context, plan);

        plan.is_final = true;
        if is_proven {
            if name(context, plan, rounds)? {
                return Ok(());
            }
        } else if chances > 0 && shortcut::is_safe(context, plan, &failures, &put_off) {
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
                Err(first.give_up(context))
            };
        }
    }
}

fn doing(plan: &Plan<'_>) -> String {
    let what = if plan.is_final {
        "with the final names"
    } else {
        "to find the errors"
    };
    format!("{} {what}", count(plan.active().count(), "function"))
}
