//! The walk over listed values, which pools the alternatives.

use std::collections::{BTreeSet, HashSet};
use std::slice::from_ref;

use super::{Change, ChangeKind, DEEPEST, MEMBERS, MOST_PAIRS, Tags, alternatives, below, here};
use crate::contract::shape::{Identity, Shape, describe, kinds_of};

/// Compares the listed values at each path.
pub(super) fn compare<'a>(
    old: &[Shape<'a>],
    new: &[Shape<'a>],
    path: &str,
    seen: &mut HashSet<[Vec<Identity>; 2]>,
    changes: &mut Vec<Change>,
) {
    let (Some(old), Some(new)) = (alternatives(old), alternatives(new)) else {
        return;
    };
    let kind = match (listed(&old), listed(&new)) {
        (Some(was), Some(is)) if was != is => Some(ChangeKind::Values {
            gone: was.difference(&is).cloned().collect(),
            new: is.difference(&was).cloned().collect(),
        }),
        (Some(was), None) if !was.is_empty() && kinds_of(&old) == kinds_of(&new) => {
            let (from, to) = (
                "one of a list".to_owned(),
                format!("any {}", describe(&kinds_of(&new))),
            );
            Some(ChangeKind::Retyped { from, to })
        }
        _ => None,
    };
    changes.extend(below(path, Vec::from_iter(kind.map(here))));
    let identities = [&old, &new].map(|shapes| shapes.iter().map(Shape::identity).collect());
    if path.matches(['.', '[']).count() > DEEPEST || !seen.insert(identities) {
        return;
    }
    for key in BTreeSet::from_iter(old.iter().flat_map(Shape::keys)) {
        let was = Vec::from_iter(old.iter().filter_map(|shape| shape.property(key)));
        let is = Vec::from_iter(new.iter().filter_map(|shape| shape.property(key)));
        if !is.is_empty() {
            compare(&was, &is, &format!("{path}.{key}"), seen, changes);
        }
    }
    for (keyword, _, step) in MEMBERS {
        let was = Vec::from_iter(old.iter().filter_map(|shape| shape.inner(keyword)));
        let is = Vec::from_iter(new.iter().filter_map(|shape| shape.inner(keyword)));
        if !was.is_empty() && !is.is_empty() {
            compare(&was, &is, &format!("{path}{step}"), seen, changes);
        }
    }
    // In the pool, another alternative may have the lost constant too, or take any value.
    for [was, is] in with_other_constants(&old, &new) {
        let mut found = Vec::new();
        compare(from_ref(was), from_ref(is), path, seen, &mut found);
        let is_about_values = |change: &Change| {
            matches!(
                change.kind,
                ChangeKind::Values { .. } | ChangeKind::Retyped { .. }
            )
        };
        found.retain(|new| {
            !(changes.iter()).any(|old| old.path == new.path && is_about_values(old))
        });
        changes.extend(found);
    }
}

/// Each old alternative whose constants no new one has, with the one that took its place: that of
/// the same component, or else the new one that shares the most constants.
fn with_other_constants<'s, 'a>(
    old: &'s [Shape<'a>],
    new: &'s [Shape<'a>],
) -> Vec<[&'s Shape<'a>; 2]> {
    if !(2..=MOST_PAIRS).contains(&(old.len() * new.len())) {
        return Vec::new();
    }
    let [was, is] = [old, new].map(|shapes| Vec::from_iter(shapes.iter().map(Shape::tags)));
    let shared = |of: &Tags<'a>, with: &Tags<'a>| {
        let constants = of.iter().filter(|(_, values)| values.len() == 1);
        let has = |(path, values): &&(Vec<_>, Vec<_>)| {
            (with.iter()).any(|(other, listed)| other == path && listed.contains(&values[0]))
        };
        (constants.clone().filter(has).count(), constants.count())
    };
    let unmatched = |these: &[Tags<'a>], those: &[Tags<'a>]| {
        let is_matched =
            |tags| (those.iter().map(|other| shared(tags, other))).any(|(some, all)| some == all);
        Vec::from_iter((0..these.len()).filter(|index| !is_matched(&these[*index])))
    };
    let (lost, gained) = (unmatched(&was, &is), unmatched(&is, &was));
    let pair = |index: &usize| {
        let name = old[*index].component();
        let namesake = new
            .iter()
            .find(|shape| name.is_some() && shape.component() == name);
        let scores = gained
            .iter()
            .map(|other| (shared(&was[*index], &is[*other]).0, &new[*other]));
        let closest = (scores
            .filter(|(score, _)| *score > 0 || (lost.len(), gained.len()) == (1, 1)))
        .max_by_key(|(score, _)| *score);
        Some([&old[*index], namesake.or(closest.map(|(_, shape)| shape))?])
    };
    lost.iter().filter_map(pair).collect()
}

/// The values of the alternatives that are no objects or lists. `None` if one of them takes any.
fn listed(alternatives: &[Shape<'_>]) -> Option<BTreeSet<String>> {
    let is_structure = |shape: &&Shape<'_>| {
        let kinds = shape.kinds();
        !kinds.is_empty() && (kinds.iter()).all(|kind| ["object", "array", "null"].contains(kind))
    };
    let scalars = alternatives.iter().filter(|shape| !is_structure(shape));
    let lists: Option<Vec<_>> = scalars.map(Shape::listed_values).collect();
    Some(
        lists?
            .into_iter()
            .flatten()
            .map(|value| value.to_string())
            .collect(),
    )
}
