//! Finds the function behind an error that names none, by leaving functions until the error goes.

use anyhow::Result;

use super::failure::Failure;
use crate::code::syntax::mentions;
use crate::plan::Plan;
use crate::plan::group::{FunctionGroup, GroupId, Reason};

/// `still_fails` compiles a plan. `None` if no function that moves is the cause.
pub(super) fn find<'a>(
    plan: &Plan<'a>,
    failure: &Failure,
    mut still_fails: impl FnMut(Plan<'a>) -> Result<bool>,
) -> Result<Option<GroupId>> {
    let mut suspects: Vec<_> = plan.moving().collect();
    suspects.sort_by_cached_key(|group| remoteness(plan, group, failure));
    let needed = fewest(suspects.len(), |count| {
        let mut trial = plan.clone();
        for group in &suspects[..count] {
            trial.leave(group.id, Reason::DoesNotCompile, String::new());
        }
        Ok(!still_fails(trial)?)
    })?;
    Ok(needed.map(|count| suspects[count - 1].id))
}

/// Names only decide who is tried first: the function that has the error, then what it mentions.
fn remoteness(plan: &Plan<'_>, group: &FunctionGroup, failure: &Failure) -> u8 {
    let context = plan.context;
    let around = failure
        .place
        .and_then(|place| context.function_around(place));
    if around.is_some_and(|own| group.functions.contains(&own.index)) {
        return 0;
    }
    let mut words = around.map(|own| mentions(&own.block)).unwrap_or_default();
    words.extend(around.into_iter().flat_map(|own| mentions(own.signature)));
    let is_mentioned = group
        .functions
        .iter()
        .any(|index| match context[*index].item {
            syn::Item::Impl(block)
                if mentions(&block.self_ty)
                    .keys()
                    .any(|name| words.contains_key(name)) =>
            {
                true
            }
            _ => words.contains_key(&context[*index].name()),
        });
    if is_mentioned { 1 } else { 2 }
}

/// The least count from 1 to `most` that `is_enough`. It is likely to be small, and each question costs
/// rounds, so the counts double before they are halved.
fn fewest(most: usize, mut is_enough: impl FnMut(usize) -> Result<bool>) -> Result<Option<usize>> {
    let (mut too_few, mut enough) = (0, most.min(1));
    while enough == 0 || !is_enough(enough)? {
        if enough == most {
            return Ok(None);
        }
        (too_few, enough) = (enough, most.min(enough * 2));
    }
    while too_few + 1 < enough {
        let middle = too_few.midpoint(enough);
        match is_enough(middle)? {
            true => enough = middle,
            false => too_few = middle,
        }
    }
    Ok(Some(enough))
}

#[test]
fn the_least_count_is_found_with_few_questions() {
    for needed in 1..=301 {
        let mut asked = 0;
        let found = fewest(300, |count| {
            asked += 1;
            Ok(count >= needed)
        });
        assert_eq!(found.unwrap(), Some(needed).filter(|needed| *needed <= 300));
        assert!(
            asked <= 2 * needed.ilog2() + 2,
            "{asked} questions for {needed}"
        );
    }
}
