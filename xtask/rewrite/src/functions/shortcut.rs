//! Whether the real names can be tried although the last round had errors, which saves a round.
//!
//! An error may hide another. Where a numbered enum becomes a named one, the hidden error then fails
//! to compile, and nothing is lost. Where it gives way to an existing type, a `From` that this type
//! already has might answer it, and change a payload unnoticed. So rustc must have said all that it
//! has to say of each function that gives way.

use std::collections::BTreeSet;

use super::plan::{Plan, Slot};
use super::{blame, variants};
use crate::Context;
use crate::failure::Failure;
use crate::syntax::mentions;

/// `put_off` are the failures that the plan has no answer to yet.
pub(super) fn is_safe(
    context: &Context<'_>,
    plan: &Plan<'_>,
    failures: &[Failure],
    put_off: &[&Failure],
) -> bool {
    let giving_way = plan
        .active()
        .filter(|(index, _)| variants::single(context, plan, *index).is_some());
    let giving_way: Vec<_> = giving_way.collect();
    let in_doubt: BTreeSet<_> = put_off
        .iter()
        .flat_map(|failure| blame::suspects(context, plan, failure))
        .collect();
    let spoils = |failure: &Failure| {
        let called = hides_returns(context, failure)
            .then(|| blame::body_around(context, failure).map(mentions))
            .flatten()
            .unwrap_or_default();
        giving_way.iter().any(|(_, slot)| {
            !was_checked(context, slot, failure)
                || called.contains_key(&context.program[slot.function].name)
        })
    };
    blame::unseen(plan).is_empty()
        && !giving_way.iter().any(|(index, _)| in_doubt.contains(index))
        && !failures.iter().any(spoils)
}

/// Whether rustc looked at all of the slot's function, in spite of this failure.
fn was_checked(context: &Context<'_>, slot: &Slot<'_>, failure: &Failure) -> bool {
    let (program, function) = (context.program, &context.program[slot.function]);
    let Some((file, range)) = &failure.place else {
        return false;
    };
    if *file != function.file {
        // Another crate may be built first, and then this one not at all.
        let mut modules = program.modules.iter().filter(|module| module.file == *file);
        return modules.any(|module| module.krate == program[function.module].krate);
    }
    // A missing impl leaves every type known.
    !slot.extent.contains(&range.start)
        || failure.diagnostic.missing_impl().is_some()
        || ends_its_function(context, failure)
}

/// After a `Result` of the wrong type is returned, rustc is silent on that function's later returns,
/// each `?` among them.
fn hides_returns(context: &Context<'_>, failure: &Failure) -> bool {
    let is_result = |(expected, _): (&str, &str)| expected.contains("Result<");
    failure.diagnostic.mismatch().is_some_and(is_result) && !ends_its_function(context, failure)
}

fn ends_its_function(context: &Context<'_>, failure: &Failure) -> bool {
    let rest = failure.place.as_ref().and_then(|(file, range)| {
        let body = blame::body_around(context, failure)?;
        context.program[*file]
            .text
            .get(range.end..body.brace_token.span.close().byte_range().start)
    });
    rest.is_some_and(|rest| !rest.contains(|c: char| c.is_alphanumeric() || c == '?'))
}
