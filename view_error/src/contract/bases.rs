//! A component that an `allOf` completes, and that nothing lists, is only a part of an error.

use std::collections::HashMap;

use super::{Declaration, Endpoint};

/// `in_unions` are the declarations that count though no endpoint may list them.
pub(super) fn drop_bases(
    declarations: &mut Vec<Declaration<'_>>,
    endpoints: &mut [Endpoint<'_>],
    in_unions: Vec<usize>,
) {
    let mut is_kept = are_whole(declarations);
    for case in in_unions
        .into_iter()
        .chain(cases(endpoints).map(|case| *case))
    {
        is_kept[case] = true;
    }
    let mut next = 0;
    let new_indexes = Vec::from_iter(is_kept.iter().map(|is_kept| {
        let index = next;
        next += usize::from(*is_kept);
        index
    }));
    cases(endpoints).for_each(|case| *case = new_indexes[*case]);
    let mut is_kept = is_kept.into_iter();
    declarations.retain(|_| is_kept.next() == Some(true));
}

fn cases<'e>(endpoints: &'e mut [Endpoint<'_>]) -> impl Iterator<Item = &'e mut usize> {
    let responses = endpoints
        .iter_mut()
        .flat_map(|endpoint| &mut endpoint.responses);
    responses.flat_map(|response| &mut response.cases)
}

/// For each, whether it has a schema that no larger declaration of its error type includes.
fn are_whole(declarations: &[Declaration<'_>]) -> Vec<bool> {
    let bodies = declarations.iter().map(|declaration| {
        let body = declaration.body.as_ref();
        let parts = body.into_iter().flat_map(|body| body.nodes());
        let keys = parts.map(|part| (declaration.error_type, std::ptr::from_ref(part)));
        (keys, body.map_or(0, |body| body.nodes().count()))
    });
    let mut largest = HashMap::new();
    for (keys, size) in bodies.clone().filter(|(_, size)| *size > 1) {
        for key in keys {
            let known = largest.entry(key).or_insert(size);
            *known = size.max(*known);
        }
    }
    bodies
        .map(|(mut keys, size)| {
            size == 0 || keys.any(|key| largest.get(&key).is_none_or(|other| *other <= size))
        })
        .collect()
}
