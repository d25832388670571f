//! Adds imports, and removes those that the migration left unused.

use std::collections::BTreeMap;
use std::ops::Range;

use syn::UseTree;
use syn::visit::{self, Visit};

use super::edits::{self, Author, Edit, indent_at, past_comment, whole_lines};
use super::syntax::{self, range_of};
use crate::source;

/// Each goes after the last import of its kind: another crate's, or this one's.
pub(super) fn add(text: &str, items: &[syn::Item], paths: &BTreeMap<String, Author>) -> Vec<Edit> {
    let kind = |path: &str| match path.split("::").next().map(str::trim) {
        Some("std" | "core" | "alloc") => 0,
        Some("crate" | "super" | "self") => 2,
        _ => 1,
    };
    let is_header = |item: &&syn::Item| match item {
        syn::Item::Mod(module) => module.content.is_none(),
        other => matches!(other, syn::Item::Use(_) | syn::Item::ExternCrate(_)),
    };
    let imports = items
        .iter()
        .take_while(is_header)
        .filter_map(|item| match item {
            syn::Item::Use(import) if import.attrs.is_empty() => {
                Some((&text[range_of(&import.tree)], range_of(import)))
            }
            _ => None,
        });
    let imports: Vec<_> = imports.collect();
    let mut edits = Vec::new();
    for (index, (path, author)) in paths.iter().enumerate() {
        let alike = || {
            imports
                .iter()
                .filter(|(other, _)| kind(other) == kind(path))
        };
        let last = alike()
            .filter(|(other, _)| *other < path.as_str())
            .max_by_key(|(other, _)| *other);
        let (at, code) = match (last, alike().next(), imports.last(), items.first()) {
            (None, Some((_, first)), ..) => (
                first.start,
                format!("use {path};\n{}", indent_at(text, first.start)),
            ),
            (Some((_, last)), ..) | (_, _, Some((_, last)), _) => (
                past_comment(text, last.end),
                format!("\n{}use {path};", indent_at(text, last.start)),
            ),
            (.., Some(item)) => {
                let (at, gap) = (
                    syntax::before(text, item),
                    if index + 1 == paths.len() { "\n" } else { "" },
                );
                (at, format!("{}use {path};\n{gap}", indent_at(text, at)))
            }
            _ => continue,
        };
        edits.push(Edit {
            range: at..at,
            text: code,
            author: Some(*author),
        });
    }
    edits
}

/// Removes the imported names that lie in `unused`.
pub(super) fn remove(text: &str, unused: &[Range<usize>]) -> String {
    let Ok(file) = source::parse_file(text) else {
        return text.to_owned();
    };
    let mut ranges = Vec::new();
    for item in syntax::all_items(&file) {
        if let syn::Item::Use(import) = item
            && prune(text, &import.tree, unused, &mut ranges)
        {
            ranges.push(whole_lines(text, range_of(import)));
        }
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
    let removal = |range| Edit {
        range,
        text: String::new(),
        author: None,
    };
    edits::splice(text, ranges.into_iter().map(removal).collect()).text
}

/// Whether the whole tree goes. If not, adds the parts that do.
fn prune(
    text: &str,
    tree: &UseTree,
    unused: &[Range<usize>],
    ranges: &mut Vec<Range<usize>>,
) -> bool {
    match tree {
        UseTree::Path(path) => prune(text, &path.tree, unused, ranges),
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
                        .map(|item| edits::with_comma(text, range_of(item))),
                );
            }
            is_whole
        }
        leaf => unused
            .iter()
            .any(|range| range.contains(&range_of(leaf).start)),
    }
}

/// The file's private import of a `Result` alias, if every `Result` in it now names its error, so
/// that the standard one would do.
pub(super) fn needless_result(text: &str) -> Option<Range<usize>> {
    #[derive(Default)]
    struct Search {
        import: Option<Range<usize>>,
        is_needed: bool,
    }
    impl Visit<'_> for Search {
        fn visit_item_use(&mut self, import: &syn::ItemUse) {
            if matches!(import.vis, syn::Visibility::Inherited) {
                visit::visit_item_use(self, import);
            }
        }
        fn visit_use_name(&mut self, name: &syn::UseName) {
            if name.ident == "Result" {
                self.is_needed |= self.import.replace(range_of(name)).is_some();
            }
        }
        fn visit_path(&mut self, path: &syn::Path) {
            if let Some(first) = path
                .segments
                .first()
                .filter(|first| first.ident == "Result")
            {
                self.is_needed |= !matches!(&first.arguments, syn::PathArguments::AngleBracketed(list) if list.args.len() == 2);
            }
            visit::visit_path(self, path);
        }
        fn visit_macro(&mut self, call: &syn::Macro) {
            self.is_needed |= call.tokens.to_string().contains("Result <");
        }
    }
    let mut search = Search::default();
    search.visit_file(&source::parse_file(text).ok()?);
    search.import.filter(|_| !search.is_needed)
}
