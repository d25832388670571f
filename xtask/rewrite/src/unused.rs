//! Finds and removes the imports that a migration leaves unused.

use std::ops::Range;

use syn::UseTree;
use syn::visit::{self, Visit};
use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::{Def, Namespace};
use view_error_analysis::source::{self, FileId, Import, Placed, Ty, TypeKind};

use super::Context;
use super::edits::{self, Edit, indent_at, past_comment, whole_lines};
use super::syntax::{self, mentions, range_of};

/// Imported names, as ranges in one file.
#[derive(Default)]
pub(super) struct Unused {
    pub(super) anywhere: Vec<Range<usize>>,
    pub(super) outside_tests: Vec<Range<usize>>,
}

/// The private imports that `edited`, the file's new text, seems to need no longer. rustc is the
/// judge of this guess.
pub(super) fn likely(context: &Context<'_>, file: FileId, edited: &str) -> Unused {
    let (Some(before), Ok(after)) = (context.syntax.file(file), source::parse_file(edited)) else {
        return Unused::default();
    };
    let (counts_before, counts) = (mentions(before), mentions(&after));
    let leaves = Leaves::of(&after);
    let imports = context.program.imports.iter();
    let mut unused = Unused::default();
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
            unused
                .anywhere
                .extend(leaves.map(|leaf| leaf.range.clone()));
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

/// Removes the names, and imports under `#[cfg(test)]` those that tests still use.
pub(super) fn remove(text: &str, unused: &Unused) -> String {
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
    let edit = |(range, text)| Edit {
        range,
        text,
        author: None,
    };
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
        leaf => lies_in(leaf, unused),
    }
}
