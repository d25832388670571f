//! Asks rustc. A plan is written, compiled, and amended from the errors, until there are none.

pub(crate) mod cargo;
mod diagnostic;
pub(crate) mod failure;
mod learn;
mod retreat;
pub(crate) mod rounds;
mod survey;
mod types;
pub(crate) mod wrapper;

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use view_error_analysis::text::count;

use crate::plan::Plan;
use crate::plan::groups::Groups;
use crate::write::{self, Style};
use failure::Failure;
use learn::Learner;
use retreat::Retreat;
use rounds::Rounds;
use types::Types;

/// Afterwards the plan compiles, so each union lists all that its functions can raise.
pub(crate) fn settle(
    plan: &mut Plan<'_>,
    rounds: &mut Rounds<'_>,
    packages: &BTreeSet<&Path>,
) -> Result<()> {
    let seen = survey::survey(plan, rounds, packages)?;
    plan.prepare(&seen, packages);
    while let functions @ 1.. = plan.moving().map(|unit| unit.functions.len()).sum() {
        let groups = Groups::of(plan);
        let changes = write::functions(plan, &groups, Style::Probe);
        let failures = rounds.probe(changes, &count(functions, "function"))?;
        if failures.is_empty() {
            break;
        }
        amend(plan, &Types::new(plan, groups), &failures)?;
    }
    Ok(())
}

fn amend(plan: &mut Plan<'_>, types: &Types, failures: &[Failure]) -> Result<()> {
    // A broken declaration causes errors wherever it is used, and a broken case in its unions.
    let authored: Vec<_> = failures
        .iter()
        .filter_map(|failure| Some((failure, failure.author?)))
        .collect();
    if let Some(first) = authored.iter().map(|(_, author)| author.precedence()).min() {
        for (failure, author) in authored
            .into_iter()
            .filter(|(_, author)| author.precedence() == first)
        {
            retreat::withdraw(plan, types, failure, author);
        }
        return Ok(());
    }
    let context = plan.context;
    let function = |failure: &Failure| Some(context.function_around(failure.place?)?.index);
    let mut learner = Learner {
        plan,
        types,
        fresh: BTreeSet::new(),
    };
    let (learned, others): (Vec<_>, Vec<_>) = failures
        .iter()
        .partition(|failure| learner.learn(failure).is_some());
    let amended: BTreeSet<_> = learned
        .iter()
        .filter_map(|failure| function(failure))
        .collect();
    let (mut retreat, mut is_amended) = (Retreat::default(), !learned.is_empty());
    for failure in &others {
        // It may only follow from what was just amended.
        let is_vague = failure.diagnostic.is("E0282") || failure.diagnostic.is("E0283");
        if !(is_vague && function(failure).is_some_and(|function| amended.contains(&function))) {
            is_amended |= retreat.add(plan, types, failure).is_some();
        }
    }
    retreat.apply(plan);
    others
        .first()
        .filter(|_| !is_amended)
        .map_or(Ok(()), |first| Err(first.give_up()))
}
