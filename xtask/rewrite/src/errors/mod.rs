//! `migrate error`: from `derive(EditoastError)` to `derive(ViewError)`.

mod convert;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use view_error_analysis::source::TypeId;
use view_error_analysis::text::count;

use super::Context;
use super::edits::Changes;
use super::failure::Failure;
use super::rounds::Rounds;
use super::summary::{Note, Summary};
use super::syntax::range_of;

pub(super) fn migrate(
    context: &Context<'_>,
    rounds: &mut Rounds<'_>,
    summary: &mut Summary,
) -> Result<()> {
    let (program, systems) = (context.program, context.systems);
    let mut places = BTreeSet::new();
    let derived = systems
        .derived
        .iter()
        .filter(|id| program.crate_of(program[**id].module).ours);
    let derived = derived.filter(|id| {
        places.insert((
            &program[program[**id].file].path,
            program[**id].line,
            &program[**id].name,
        ))
    });
    let candidates: Vec<_> = derived.map(|id| (program.type_path(*id), *id)).collect();
    let done: Vec<_> = systems
        .view_errors
        .iter()
        .map(|id| program.type_path(*id))
        .collect();
    let mut plan = context.select(&candidates, &done, "enum that derives `EditoastError`")?;
    // What an enum forwards to must move with it.
    let mut next = 0;
    while let Some(id) = plan.get(next).copied() {
        next += 1;
        let inner: Vec<_> = convert::forwarded(context, id)
            .into_iter()
            .filter(|inner| !plan.contains(inner))
            .collect();
        plan.extend(BTreeSet::from_iter(inner));
    }
    if plan.is_empty() {
        return Ok(());
    }

    rounds.begin()?;
    let mut left: BTreeMap<TypeId, String> = BTreeMap::new();
    let caveats = loop {
        let (changes, caveats) = write(context, &plan, &mut left);
        let doing = count(plan.len() - left.len(), "error type");
        if rounds.attempt_finished(changes.clone(), &doing)? {
            break caveats;
        }
        let failures = rounds.attempt(changes, &doing)?;
        let Some(first) = failures.first() else {
            break caveats;
        };
        let before = left.len();
        for failure in &failures {
            let reason = || {
                format!(
                    "as a `ViewError` it does not compile ({}); convert it by hand",
                    failure.describe(context)
                )
            };
            blame(context, &plan, failure)
                .into_iter()
                .for_each(|id| _ = left.entry(id).or_insert_with(reason));
        }
        if left.len() == before {
            return Err(first.give_up(context));
        }
    };
    rounds.finish()?;

    let note = |(id, text): (TypeId, String)| Note {
        text,
        item: program.type_path(id),
        place: format!("{}:{}", program[program[id].file].name, program[id].line),
    };
    summary.moved = plan.len() - left.len();
    summary.left.extend(left.into_iter().map(note));
    summary.caveats.extend(caveats.into_iter().map(note));
    Ok(())
}

/// Adds to `left` what cannot be converted, and then what forwards to it.
fn write(
    context: &Context<'_>,
    plan: &[TypeId],
    left: &mut BTreeMap<TypeId, String>,
) -> (Changes, Vec<(TypeId, String)>) {
    'again: loop {
        let (mut changes, mut caveats) = (Changes::default(), Vec::new());
        let moving: BTreeSet<_> = plan
            .iter()
            .copied()
            .filter(|id| !left.contains_key(id))
            .collect();
        for (author, id) in plan
            .iter()
            .enumerate()
            .filter(|(_, id)| moving.contains(id))
        {
            match convert::convert(context, *id, &moving, author, &mut changes) {
                Ok(notes) => caveats.extend(notes.into_iter().map(|note| (*id, note))),
                Err(reason) => {
                    left.insert(*id, reason);
                    continue 'again;
                }
            }
        }
        return (changes, caveats);
    }
}

fn blame(context: &Context<'_>, plan: &[TypeId], failure: &Failure) -> Vec<TypeId> {
    let holds = |id: &&TypeId| {
        let item = context.syntax.data(**id).map(range_of).unwrap_or_default();
        (failure.place.as_ref()).is_some_and(|(file, range)| {
            *file == context.program[**id].file && item.contains(&range.start)
        })
    };
    let is_named = |id: &&TypeId| {
        failure
            .diagnostic
            .message
            .contains(&format!("{}`", context.program[**id].name))
    };
    match failure
        .author
        .map(|author| &plan[author])
        .or_else(|| plan.iter().find(holds))
    {
        Some(id) => vec![*id],
        None => plan.iter().filter(is_named).copied().collect(),
    }
}
