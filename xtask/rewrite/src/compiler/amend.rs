//! Decides what a round's errors change in the plan. Nothing here runs the compiler.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use super::failure::Failure;
use super::learn::Learner;
use super::retreat::{self, Retreat};
use super::types::Types;
use crate::plan::Plan;

/// Whether any error led to a change.
pub(super) fn amend(plan: &mut Plan<'_>, types: &Types, failures: &[Failure]) -> bool {
    // A broken declaration causes errors wherever it is used, and a broken case in its unions.
    let authored = failures
        .iter()
        .filter_map(|failure| Some((failure, failure.author?)));
    if let Some(first) = authored
        .clone()
        .map(|(_, author)| author.precedence())
        .min()
    {
        for (failure, author) in authored.filter(|(_, author)| author.precedence() == first) {
            retreat::withdraw(plan, types, failure, author);
        }
        return true;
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
    let amended: BTreeSet<_> = learned.iter().filter_map(|own| function(own)).collect();
    let mut retreat = Retreat::default();
    for failure in others {
        // It may only follow from what was just amended.
        let may_be_gone = failure.diagnostic.is_about_inference()
            && function(failure).is_some_and(|function| amended.contains(&function));
        if !may_be_gone {
            retreat.add(plan, types, failure);
        }
    }
    retreat.apply(plan) || !learned.is_empty()
}
