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
    edits.extend(ranges.into_iter().map(|range| (range, String::new())));
    let edit = |(range, text)| Edit::new(range, text);
    edits::splice(text, edits.into_iter().map(edit).collect()).text
}

/// Each name, rename or glob of an import, after the modules that lead to it.
pub(crate) fn leaves(tree: &UseTree) -> Vec<(Vec<&syn::Ident>, &UseTree)> {
    match tree {
        UseTree::Path(path) => {
            let mut below = leaves(&path.tree);
            below
                .iter_mut()
                .for_each(|(modules, _)| modules.insert(0, &path.ident));
            below
        }
        UseTree::Group(group) => group.items.iter().flat_map(leaves).collect(),
        leaf => vec![(Vec::new(), leaf)],
    }
}

/// The whole path of each leaf that lies in `ranges`.
fn paths_in(text: &str, tree: &UseTree, ranges: &[Range<usize>]) -> Vec<String> {
    let found = leaves(tree)
        .into_iter()
        .filter(|(_, leaf)| lies_in(leaf, ranges));
    let paths = found.map(|(modules, leaf)| {
        let modules: String = modules.iter().map(|name| format!("{name}::")).collect();
        match &text[range_of(leaf)] {
            own if own == "self" || own.starts_with("self ") => format!("{modules}{{{own}}}"),
            name => modules + name,
        }
    });
    paths.collect()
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
