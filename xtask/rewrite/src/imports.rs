//! Adds imports.

use std::collections::BTreeMap;

use super::edits::{Author, Edit, indent_at, past_comment};
use super::syntax::{self, range_of};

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
