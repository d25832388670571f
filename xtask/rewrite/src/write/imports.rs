//! Adds imports.

use std::collections::{BTreeMap, BTreeSet};

use syn::{Item, UseTree, Visibility};

use super::edits::Edit;
use crate::code::syntax::{self, range_of};
use crate::code::text::{indent_at, past_comment};

/// Each goes after the last import of its kind: another crate's, or this one's.
pub(crate) fn add(text: &str, items: &[syn::Item], paths: &BTreeSet<String>) -> Vec<Edit> {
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
    let (mut edits, paths) = into_groups(items.iter().take_while(is_header), paths);
    for (index, path) in paths.iter().enumerate() {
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
        edits.push(Edit::new(at..at, code));
    }
    edits
}

/// In a file that groups its imports, a module's new names go in braces. Gives the other paths.
fn into_groups<'p>(
    items: impl Iterator<Item = &'p Item> + Clone,
    paths: &'p BTreeSet<String>,
) -> (Vec<Edit>, Vec<String>) {
    let mut by_module: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for path in paths {
        let (module, name) = path.rsplit_once("::").unwrap_or_default();
        by_module.entry(module).or_default().push((name, path));
    }
    let trees = items.filter_map(|item| match item {
        Item::Use(import)
            if import.attrs.is_empty() && matches!(import.vis, Visibility::Inherited) =>
        {
            Some(&import.tree)
        }
        _ => None,
    });
    let likes_braces = trees.clone().any(has_braces);
    let (mut edits, mut others) = (Vec::new(), Vec::new());
    for (module, new) in by_module {
        let segments: Vec<_> = module.split("::").collect();
        let names: String = new.iter().map(|(name, _)| format!(", {name}")).collect();
        match trees
            .clone()
            .find_map(|tree| below(tree, &segments, likes_braces))
        {
            Some(UseTree::Group(group)) => {
                let end = group.items.last().map_or(0, |last| range_of(last).end);
                edits.push(Edit::new(end..end, names));
            }
            Some(single) => {
                let range = range_of(single);
                edits.extend([
                    Edit::new(range.start..range.start, "{"),
                    Edit::new(range.end..range.end, names + "}"),
                ]);
            }
            None if let Some((end, depth)) = nesting(trees.clone(), &segments) => {
                let rest = segments[depth..].join("::");
                let paths = new.iter().map(|(name, _)| format!(", {rest}::{name}"));
                edits.push(Edit::new(end..end, paths.collect::<String>()));
            }
            None if likes_braces && new.len() > 1 => {
                others.push(format!("{module}::{{{}}}", &names[2..]))
            }
            None => others.extend(new.into_iter().map(|(_, path)| path.clone())),
        }
    }
    (edits, others)
}

/// The end of the deepest braces above this module that hold whole paths, and their depth.
fn nesting<'t>(
    trees: impl Iterator<Item = &'t UseTree> + Clone,
    module: &[&str],
) -> Option<(usize, usize)> {
    (1..module.len()).rev().find_map(|depth| {
        let mut found = trees
            .clone()
            .filter_map(|tree| below(tree, &module[..depth], false));
        found.find_map(|tree| match tree {
            UseTree::Group(group)
                if group
                    .items
                    .iter()
                    .any(|item| matches!(item, UseTree::Path(_))) =>
            {
                Some((range_of(group.items.last()?).end, depth))
            }
            _ => None,
        })
    })
}

fn has_braces(tree: &UseTree) -> bool {
    match tree {
        UseTree::Path(path) => has_braces(&path.tree),
        tree => matches!(tree, UseTree::Group(_)),
    }
}

/// What follows this module's path, if that or the path stands in braces.
fn below<'t>(tree: &'t UseTree, module: &[&str], is_in_braces: bool) -> Option<&'t UseTree> {
    match (tree, module) {
        (UseTree::Group(group), []) => (!group.items.is_empty()).then_some(tree),
        (UseTree::Name(_), []) => is_in_braces.then_some(tree),
        (UseTree::Group(group), _) => group
            .items
            .iter()
            .find_map(|item| below(item, module, true)),
        (UseTree::Path(path), [first, rest @ ..]) if path.ident == first => {
            below(&path.tree, rest, is_in_braces)
        }
        _ => None,
    }
}
