//! Removes the imports that a migration leaves unused.

use std::ops::Range;

use syn::UseTree;
use view_error_analysis::source;

use super::edits::{self, Edit};
use crate::code::syntax::{self, range_of};
use crate::code::text::{indent_at, past_comment, whole_lines, with_comma};

/// Imported names, as ranges in one file.
#[derive(Default)]
pub(crate) struct Unused {
    pub(crate) anywhere: Vec<Range<usize>>,
    pub(crate) outside_tests: Vec<Range<usize>>,
}

/// Removes the names, and imports under `#[cfg(test)]` those that tests still use.
pub(crate) fn remove(text: &str, unused: &Unused) -> String {
    let Ok(file) = source::parse_file(text) else {
        return text.to_owned();
    };
    let all = [&unused.anywhere[..], &unused.outside_tests].concat();
    let (mut ranges, mut edits) = (Vec::new(), Vec::new());
    for item in syntax::all_items(&file) {
        let syn::Item::Use(import) = item else {
            continue;
        };
        let whole = range_of(import);
        let indent = indent_at(text, whole.start);
        let head = &text[whole.start..range_of(&import.tree).start];
        let for_tests = paths_in(text, &import.tree, &unused.outside_tests).into_iter();
        let mut added: Vec<_> = for_tests
            .map(|path| format!("#[cfg(test)]\n{indent}{head}{path};"))
            .collect();
        let range = match (
            prune(text, &import.tree, &all, &mut ranges),
            added.is_empty(),
        ) {
            (true, true) => {
                ranges.push(whole_lines(text, whole));
                continue;
            }
            (false, true) => continue,
            (true, false) => whole,
            (false, false) => {
                added.insert(0, String::new());
                let end = past_comment(text, whole.end);
                end..end
            }
        };
        edits.push((range, added.join(&format!("\n{indent}"))));
    }
    // Neighbours can claim the same comma or the same blank line.
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let overlaps = later.start <= earlier.end;
        earlier.end = if overlaps {
            earlier.end.max(later.end)
        } else {
            earlier.end
        };
        overlaps
    });
    edits.extend(ranges.into_iter().map(|range| (range, String::new())));
    let edit = |(range, text)| Edit::new(range, text);
    edits::splice(text, edits.into_iter().map(edit).collect()).text
}

/// The whole path of each leaf that lies in `ranges`.
fn paths_in(text: &str, tree: &UseTree, ranges: &[Range<usize>]) -> Vec<String> {
    match tree {
        UseTree::Path(path) => {
            let below = paths_in(text, &path.tree, ranges).into_iter();
            below
                .map(|rest| format!("{}::{rest}", path.ident))
                .collect()
        }
        UseTree::Group(group) => {
            let items = group.items.iter();
            items
                .flat_map(|item| paths_in(text, item, ranges))
                .collect()
        }
        leaf if !lies_in(leaf, ranges) => Vec::new(),
        leaf => match &text[range_of(leaf)] {
            own if own == "self" || own.starts_with("self ") => vec![format!("{{{own}}}")],
            name => vec![name.to_owned()],
        },
    }
}

fn lies_in(leaf: &UseTree, ranges: &[Range<usize>]) -> bool {
    let start = range_of(leaf).start;
    ranges.iter().any(|range| range.contains(&start))
}

/// Whether the whole tree goes. If not, adds the parts that do.
pub(crate) fn prune(
    text: &str,
    tree: &UseTree,
    unused: &[Range<usize>],
    ranges: &mut Vec<Range<usize>>,
) -> bool {
    match tree {
        UseTree::Path(path) => {
            // `a::{self, B}` without `B` is `a`.
            if let UseTree::Group(group) = &*path.tree
                && group.items.len() > 1
                && group
                    .items
                    .iter()
                    .any(|item| &text[range_of(item)] == "self")
                && (group.items.iter())
                    .all(|item| (&text[range_of(item)] == "self") != lies_in(item, unused))
            {
                ranges.push(range_of(&path.ident).end..range_of(group).end);
                return false;
            }
            prune(text, &path.tree, unused, ranges)
        }
        UseTree::Group(group) => {
            let gone: Vec<_> = group
                .items
                .iter()
                .filter(|item| prune(text, item, unused, ranges))
                .collect();
            let is_whole = gone.len() == group.items.len() && !gone.is_empty();
            if !is_whole {
                ranges.extend(
                    gone.into_iter()
                        .map(|item| with_comma(text, range_of(item))),
                );
            }
            is_whole
        }
        leaf => lies_in(leaf, unused),
    }
}
