//! Finds and removes the imports that a migration leaves unused.

use std::ops::Range;

use syn::UseTree;
use syn::visit::{self, Visit};

use super::Context;
use super::edits::{self, Edit, whole_lines};
use super::syntax::{self, mentions, range_of};
use crate::legacy::error_of;
use crate::resolve::{Def, Namespace};
use crate::source::{self, FileId, Import, Placed, Ty, TypeKind};

/// The private imports that `edited`, the file's new text, seems to need no longer. rustc is the
/// judge of this guess.
pub(super) fn likely(context: &Context<'_>, file: FileId, edited: &str) -> Vec<Range<usize>> {
    let (Some(before), Ok(after)) = (context.syntax.file(file), source::parse_file(edited)) else {
        return Vec::new();
    };
    let (counts_before, counts) = (mentions(before), mentions(&after));
    let leaves = Leaves::of(&after);
    let imports = context.program.imports.iter();
    let mut unused = Vec::new();
    for import in imports.filter(|import| import.file == file) {
        let Some(name) = &import.name else {
            continue;
        };
        let alike = || leaves.iter().filter(|leaf| leaf.name == *name);
        let is_gone = counts.get(name) == Some(&alike().count())
            && counts_before.get(name) > counts.get(name);
        let is_needless = match is_legacy_result(context, import) {
            true => alike().count() == 1 && every_result_names_its_error(&after),
            // A trait can be used without being named.
            false => is_gone && !is_trait(context, import),
        };
        if is_needless {
            let leaves = alike().filter(|leaf| leaf.path == import.path.segments);
            unused.extend(leaves.map(|leaf| leaf.range.clone()));
        }
    }
    unused
}

fn is_trait(context: &Context<'_>, import: &Placed<Import>) -> bool {
    let def = context
        .resolver
        .resolve(import.module, &import.path, Namespace::Types);
    matches!(def, Some(Def::Type(id)) if matches!(context.program[id].kind, TypeKind::Trait))
}

/// The alias whose error is the catch-all, under the name of the standard one.
fn is_legacy_result(context: &Context<'_>, import: &Placed<Import>) -> bool {
    let alias = Ty::Path(import.path.clone(), vec![Ty::UNIT]);
    import.name.as_deref() == Some("Result")
        && error_of(&context.resolver.ty(import.module, &alias, &Vec::new()))
            .is_some_and(|error| context.systems.is_catch_all(&error))
}

/// Then the standard `Result` would do.
fn every_result_names_its_error(file: &syn::File) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_path(&mut self, path: &syn::Path) {
            if let Some(first) = path
                .segments
                .first()
                .filter(|first| first.ident == "Result")
            {
                self.0 &= matches!(&first.arguments, syn::PathArguments::AngleBracketed(list) if list.args.len() == 2);
            }
            visit::visit_path(self, path);
        }
        fn visit_macro(&mut self, call: &syn::Macro) {
            self.0 &= !mentions(&call.tokens).contains_key("Result");
        }
    }
    let mut search = Search(true);
    search.visit_file(file);
    search.0
}

/// One name of a private `use`.
struct Leaf {
    name: String,
    path: Vec<String>,
    range: Range<usize>,
}

#[derive(Default)]
struct Leaves {
    found: Vec<Leaf>,
    above: Vec<String>,
}

impl Leaves {
    fn of(file: &syn::File) -> Vec<Leaf> {
        let mut leaves = Self::default();
        leaves.visit_file(file);
        leaves.found
    }
}

impl Visit<'_> for Leaves {
    fn visit_item_use(&mut self, import: &syn::ItemUse) {
        if matches!(import.vis, syn::Visibility::Inherited) {
            self.visit_use_tree(&import.tree);
        }
    }

    fn visit_use_tree(&mut self, tree: &UseTree) {
        let (last, name) = match tree {
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
            UseTree::Path(path) => {
                self.above.push(source::name_of(&path.ident));
                self.visit_use_tree(&path.tree);
                self.above.pop();
                return;
            }
            _ => return visit::visit_use_tree(self, tree),
        };
        self.found.push(Leaf {
            name: source::name_of(name),
            path: [&self.above[..], &[source::name_of(last)]].concat(),
            range: range_of(tree),
        });
    }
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
