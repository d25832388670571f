//! The walk over listed values, which pools the alternatives.

use std::collections::{BTreeSet, HashSet};

use super::{Change, ChangeKind, DEEPEST, MEMBERS, alternatives, below, here};
use crate::contract::shape::{Identity, Shape, describe, kinds_of};

/// Compares the listed values at each path.
pub(super) fn compare(
    old: &[Shape<'_>],
    new: &[Shape<'_>],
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
