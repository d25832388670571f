//! No two modules of a crate depend on each other, unless one is inside the other.
//!
//! A module counts with all that is inside it, and a name that a module re-exports counts for the
//! one that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use syn::visit::{self, Visit};

/// From the crate's root.
type Module = Vec<String>;

#[derive(Default)]
struct Crate {
    modules: BTreeMap<Module, Mentions>,
}

#[derive(Default)]
struct Mentions {
    /// What each `use` binds, with `*` for a glob.
    imports: Vec<(String, Vec<String>)>,
    paths: Vec<Vec<String>>,
    defined: BTreeSet<String>,
}

#[test]
fn no_crate_has_a_circle_of_modules() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let manifest = fs::read_to_string(root.join("Cargo.toml")).unwrap();
    let members = manifest
        .split_once("members = [")
        .unwrap()
        .1
        .split_once(']')
        .unwrap()
        .0;
    let (mut circles, mut modules) = (Vec::new(), 0);
    for member in members.split('"').skip(1).step_by(2) {
        let folder = root.join(member).join("src");
        for file in ["lib.rs", "main.rs"]
            .map(|name| folder.join(name))
            .iter()
            .filter(|file| file.exists())
        {
            let mut krate = Crate::default();
            krate.add(Vec::new(), &parse(file), &folder);
            modules += krate.modules.len();
            circles.extend(
                krate
                    .circles()
                    .iter()
                    .map(|circle| format!("{member}: {circle}")),
            );
        }
    }
    assert!(modules > 100, "only {modules} modules were found");
    assert!(
        circles.is_empty(),
        "move what these share into a module of its own:\n{}",
        circles.join("\n")
    );
}

#[test]
fn a_circle_is_found_through_re_exports_and_children() {
    let circles = |text| {
        let mut krate = Crate::default();
        krate.add(
            Vec::new(),
            &syn::parse_file(text).unwrap().items,
            Path::new(""),
        );
        krate.circles()
    };
    let parent_and_child = "struct A; use b::B; mod b { use super::A; pub struct B; }";
    assert_eq!(circles(parent_and_child), [""; 0]);
    let hidden = "pub use a::*; mod a { pub struct A; mod inner { fn f() { crate::b::g() } } }
                  mod b { use crate::{c::C}; pub fn g() {} } mod c { use super::A as C; }";
    assert_eq!(circles(hidden), ["a -> b -> a"]);
}

fn parse(file: &Path) -> Vec<syn::Item> {
    syn::parse_file(&fs::read_to_string(file).unwrap())
        .unwrap()
        .items
}

impl Crate {
    /// `folder` has the files of the module's children.
    fn add(&mut self, module: Module, items: &[syn::Item], folder: &Path) {
        let mut mentions = Mentions::default();
        for item in items {
            let syn::Item::Mod(child) = item else {
                mentions.visit_item(item);
                continue;
            };
            let name = child.ident.to_string();
            let (flat, inner) = (folder.join(format!("{name}.rs")), folder.join(&name));
            let path = [&module[..], std::slice::from_ref(&name)].concat();
            match &child.content {
                _ if name == "tests" => {}
                Some((_, items)) => self.add(path, items, &inner),
                None if flat.exists() => self.add(path, &parse(&flat), &inner),
                None if inner.exists() => self.add(path, &parse(&inner.join("mod.rs")), &inner),
                // A file that `#[path]` loads again is checked where it belongs.
                None => assert!(child.attrs.iter().any(|attr| attr.path().is_ident("path"))),
            }
        }
        self.modules.insert(module, mentions);
    }

    /// The module that defines what `path` names in `from`. `None` if it is not this crate's.
    fn definer(&self, from: &[String], path: &[String], depth: usize) -> Option<Module> {
        let Some((first, rest)) = path.split_first() else {
            return Some(from.to_vec());
        };
        let (depth, own) = (depth.checked_sub(1)?, self.modules.get(from)?);
        let child = [from, std::slice::from_ref(first)].concat();
        match first.as_str() {
            "crate" => self.definer(&[], rest, depth),
            "super" => self.definer(from.split_last()?.1, rest, depth),
            "self" => self.definer(from, rest, depth),
            _ if self.modules.contains_key(&child) => self.definer(&child, rest, depth),
            _ if own.defined.contains(first) => Some(from.to_vec()),
            _ => own
                .imports
                .iter()
                .find_map(|(name, target)| match name.as_str() {
                    "*" if target[0] != *first => {
                        self.definer(&self.definer(from, target, depth)?, path, depth)
                    }
                    _ if name == first && target[0] != *first => {
                        self.definer(from, &[target, rest].concat(), depth)
                    }
                    _ => None,
                }),
        }
    }

    fn circles(&self) -> Vec<String> {
        let mut edges: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
        for (from, mentions) in &self.modules {
            let imported = mentions.imports.iter().map(|(_, path)| path);
            let written = mentions
                .paths
                .iter()
                .filter(|path| matches!(&*path[0], "crate" | "super"));
            for to in imported
                .chain(written)
                .filter_map(|path| self.definer(from, path, 12))
            {
                let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
                if let (Some(a), Some(b)) = (from.get(..=shared), to.get(..=shared)) {
                    edges.entry(a.to_vec()).or_default().insert(b.to_vec());
                }
            }
        }
        let circles = edges
            .keys()
            .filter_map(|start| shortest_circle(&edges, start));
        circles
            .map(|circle| {
                Vec::from_iter(circle.iter().map(|module| module.join("::"))).join(" -> ")
            })
            .collect()
    }
}

/// Through later modules only, so that each circle is told once.
fn shortest_circle<'a>(
    edges: &'a BTreeMap<Module, BTreeSet<Module>>,
    start: &'a Module,
) -> Option<Vec<&'a Module>> {
    let (mut ways, mut seen) = (
        std::collections::VecDeque::from([vec![start]]),
        BTreeSet::new(),
    );
    while let Some(way) = ways.pop_front() {
        for next in edges.get(*way.last()?).into_iter().flatten() {
            let longer = [&way[..], &[next]].concat();
            if next == start {
                return Some(longer);
            } else if next > start && seen.insert(next) {
                ways.push_back(longer);
            }
        }
    }
    None
}

impl Mentions {
    fn import(&mut self, mut path: Vec<String>, tree: &syn::UseTree) {
        let (name, last) = match tree {
            syn::UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.import(path.clone(), tree));
            }
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(path, &step.tree);
            }
            syn::UseTree::Glob(_) => return self.imports.push(("*".to_owned(), path)),
            syn::UseTree::Name(last) => (None, &last.ident),
            syn::UseTree::Rename(last) => (Some(last.rename.to_string()), &last.ident),
        };
        path.extend((last != "self").then(|| last.to_string()));
        self.imports
            .extend(name.or(path.last().cloned()).map(|name| (name, path)));
    }
}

impl Visit<'_> for Mentions {
    fn visit_item(&mut self, item: &syn::Item) {
        use syn::Item::*;
        let name = match item {
            Use(item) => return self.import(Vec::new(), &item.tree),
            Const(item) => Some(&item.ident),
            Enum(item) => Some(&item.ident),
            Fn(item) => Some(&item.sig.ident),
            Macro(item) => item.ident.as_ref(),
            Static(item) => Some(&item.ident),
            Struct(item) => Some(&item.ident),
            Trait(item) => Some(&item.ident),
            Type(item) => Some(&item.ident),
            _ => None,
        };
        self.defined.extend(name.map(ToString::to_string));
        visit::visit_item(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(
            path.segments
                .iter()
                .map(|segment| segment.ident.to_string())
                .collect(),
        );
        visit::visit_path(self, path);
    }
}
