//! `migrate fn`: gives functions their own error types, and lets rustc say what goes in them.
//!
//! Every function starts with an empty enum, all in the same round. Each `?` or `.into()` then fails
//! with the conversion that it lacks, which becomes a variant; a helper's new enum is one more such
//! error to its callers, so depth costs no rounds. While the plan is open the enums have unique
//! numbered names, by which messages are attributed. Once every message is answered, they get their
//! real names, and one with a single error gives way to that error.

mod blame;
mod learn;
mod losses;
mod names;
mod plan;
mod printed;
mod settle;
mod shortcut;
mod sites;
mod targets;
mod variants;
mod write;

use anyhow::Result;
use view_error_analysis::source::FunctionId;

use super::Context;
use super::rounds::Rounds;
use super::summary::{Note, Summary};
use plan::Need;

pub(super) fn migrate(
    context: &Context<'_>,
    rounds: &mut Rounds<'_>,
    summary: &mut Summary,
) -> Result<()> {
    let mut plan = targets::choose(context)?;
    if plan.active().next().is_some() {
        rounds.begin()?;
        settle::settle(context, &mut plan, rounds)?;
        rounds.finish()?;
    }
    let program = context.program;
    let slots = plan
        .slots
        .iter()
        .filter_map(|slot| Some((slot.function, slot.left.clone()?)));
    let note = |(id, text): (FunctionId, String)| Note {
        text,
        item: program.function_path(id),
        place: format!("{}:{}", program[program[id].file].name, program[id].line),
    };
    summary
        .left
        .extend(slots.chain(plan.refused.clone()).map(note));
    for (index, slot) in plan.active().filter(|(_, slot)| slot.responds) {
        let needs = variants::needs(context, &plan, index);
        if needs
            .iter()
            .any(|need| losses::of_need(context, &plan, need).extras)
        {
            let text = "one of its errors has headers, details or a link, which the catch-all dropped and which are now sent";
            summary.caveats.push(note((slot.function, text.to_owned())));
        }
    }
    for (index, slot) in plan.active().filter(|(_, slot)| slot.is_named) {
        let needs = variants::needs(context, &plan, index);
        if needs.iter().any(|need| matches!(need, Need::Carried(_))) {
            let text = "it is bridged: it passes on an error from legacy code, in its `bridge::Legacy` variant. `report --why` on a handler says what to migrate next";
            summary.caveats.push(note((slot.function, text.to_owned())));
        }
    }
    summary.moved = plan
        .active()
        .filter(|(index, _)| write::changes_anything(context, &plan, *index))
        .count();
    Ok(())
}
