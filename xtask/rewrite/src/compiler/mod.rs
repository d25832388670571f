//! Asks rustc. A plan is written, compiled, and amended from the errors, until there are none.
//!
//! `docs/migrate-rounds.md` follows one function through this.

mod amend;
pub(crate) mod check;
mod culprit;
mod diagnostic;
pub(crate) mod failure;
mod learn;
mod retreat;
pub(crate) mod rounds;
mod survey;
mod types;
mod warnings;
pub(crate) mod wrapper;

use anyhow::Result;
use view_error_analysis::text::count;

use crate::plan::Plan;
use crate::plan::group::Reason;
use crate::plan::unions::Unions;
use crate::write::{self, Style};
use failure::{Failure, our_fault};
use rounds::{Compiled, Rounds};
use types::Types;

/// A plan settles in a few for each layer of crates.
const MOST_PROBES: usize = 80;

/// The unions that were written, and the code. There is none if every function had to be left.
type Settled = (Unions, Option<Compiled>);

/// Afterwards the plan compiles, so each union lists all that its functions can raise.
pub(crate) fn settle(plan: &mut Plan<'_>, rounds: &mut Rounds<'_>) -> Result<Settled> {
    let seen = survey::survey(plan, rounds)?;
    plan.prepare(&seen, &rounds.packages());
    loop {
        let failure = match attempt(plan, rounds)? {
            Ok(settled) => return Ok(settled),
            Err(mut unexplained) => unexplained.swap_remove(0),
        };
        (rounds.progress)(
            "  looking for the function that causes an error, to leave only that one",
        );
        let culprit = culprit::find(plan, &failure, |mut trial| {
            let outcome = attempt(&mut trial, rounds)?;
            Ok(outcome.is_err_and(|others| others.iter().any(|own| own.is_same_as(&failure))))
        })?;
        let fault = || {
            our_fault(
                "the code does not compile, even with no function moved",
                &failure.diagnostic,
            )
        };
        plan.leave(
            culprit.ok_or_else(fault)?,
            Reason::DoesNotCompile,
            failure.describe(plan.context),
        );
    }
}

/// Probes and amends until the plan compiles, and then compiles its finished form. It stops at errors from
/// which nothing can be learned, and gives those: at least one.
fn attempt(plan: &mut Plan<'_>, rounds: &mut Rounds<'_>) -> Result<Result<Settled, Vec<Failure>>> {
    for probes in 1.. {
        let (unions, functions) = (
            Unions::of(plan),
            plan.moving().map(|group| group.functions.len()).sum(),
        );
        if functions == 0 {
            return Ok(Ok((unions, None)));
        }
        let changes = write::functions(plan, &unions, Style::Probe);
        let failures = rounds.errors(changes, Style::Probe, &count(functions, "function"))?;
        if failures.is_empty() {
            break;
        }
        if probes == MOST_PROBES || !amend::amend(plan, &Types::new(plan, unions), &failures) {
            return Ok(Err(failures));
        }
    }
    let finished = |unions: &Unions| write::functions(plan, unions, Style::Finished);
    let (short, long) = (Unions::shortened(plan), Unions::of(plan));
    if let Ok(compiled) = rounds.finish(finished(&short))? {
        return Ok(Ok((short, Some(compiled))));
    }
    let error = match rounds.finish(finished(&long))? {
        Ok(compiled) => return Ok(Ok((long, Some(compiled)))),
        Err(error) => error,
    };
    // Only in text that rustfmt has not moved can an error be traced back.
    let failures = rounds.errors(
        finished(&long),
        Style::Finished,
        "where the finished code fails",
    )?;
    match failures.is_empty() {
        true => Err(our_fault(
            "the migrated code does not compile once it is tidied",
            &error,
        )),
        false => Ok(Err(failures)),
    }
}
