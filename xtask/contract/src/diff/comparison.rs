//! Matches the declarations of two documents.

use std::collections::BTreeMap;

use view_error::contract::Declaration;

use super::endpoints::{self, EndpointPair};
use super::lost_types::{self, Loss};
use super::side::Side;

/// What the rules see.
pub(crate) struct Comparison<'a> {
    pub(super) old: Side<'a>,
    pub(super) new: Side<'a>,
    /// What became of each error type that is gone.
    pub(super) lost_types: BTreeMap<&'a str, Loss<'a>>,
    /// Each new declaration of an error type that stays, after the old one that it continues.
    pub(super) pairs: Vec<(&'a Declaration<'a>, &'a Declaration<'a>)>,
    /// Those that both documents have.
    pub(super) endpoints: Vec<EndpointPair<'a>>,
}

impl<'a> Comparison<'a> {
    pub(super) fn new(old: Side<'a>, new: Side<'a>) -> Self {
        Self {
            lost_types: lost_types::classify(&old, &new),
            pairs: pairs(&old, &new),
            endpoints: endpoints::pairs(old.contract, new.contract),
            old,
            new,
        }
    }
}

/// Several errors may share an error type, so each new declaration meets the closest old one.
fn pairs<'a>(old: &Side<'a>, new: &Side<'a>) -> Vec<(&'a Declaration<'a>, &'a Declaration<'a>)> {
    let mut pairs = Vec::new();
    for (error_type, declarations) in &new.types {
        let Some(before) = old.types.get(error_type) else {
            continue;
        };
        // An error written inline on every endpoint has as many copies.
        let mut candidates: Vec<&Declaration<'_>> = Vec::new();
        for declaration in before {
            if !candidates.iter().any(|known| is_copy(known, declaration)) {
                candidates.push(declaration);
            }
        }
        for &after in declarations {
            // A heap agrees with too much, so a schema that is still there comes first.
            let distance = |before: &&Declaration<'_>| {
                let other_kind = before.origin != after.origin;
                let differences = usize::from(!before.agrees_on_status(after))
                    + usize::from(before.keys != after.keys)
                    + before.context_changes(after).len()
                    + after.context_changes(before).len();
                let elsewhere = other_kind || before.component != after.component;
                (
                    elsewhere,
                    other_kind,
                    differences,
                    before.statuses != after.statuses,
                )
            };
            let closest = match candidates[..] {
                [only] => Some(only),
                _ => candidates.iter().copied().min_by_key(distance),
            };
            pairs.extend(closest.map(|before| (before, after)));
        }
    }
    pairs
}

fn is_copy(a: &Declaration<'_>, b: &Declaration<'_>) -> bool {
    (a.component, a.origin, &a.statuses, &a.keys) == (b.component, b.origin, &b.statuses, &b.keys)
        && a.context_changes(b).is_empty()
        && b.context_changes(a).is_empty()
}
