//! Gives each dumped item one name, through whichever re-export it was printed.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::types::{Name, is_primitive};
use crate::dump::file::Dump;
use crate::dump::outline::{Module, join};

/// How many imports are followed in a row. It also ends a circle of globs.
const LONGEST_CHAIN: usize = 8;

pub(crate) struct Crate {
    /// How other crates name it. A binary's has a suffix, since a library can have the same name.
    pub(crate) name: String,
    pub(crate) dump: Dump,
    /// The service's own, as opposed to a dependency or one of this project's libraries.
    pub(crate) is_service: bool,
}

pub(crate) struct Names {
    pub(crate) crates: Vec<Crate>,
    known: RefCell<FxHashMap<(usize, String), Name>>,
}

/// Whether the last segment of a path is sought among modules or among the other items.
#[derive(Clone, Copy, PartialEq)]
enum Sought {
    Item,
    Module,
}

enum Found {
    Dumped(usize, String),
    Foreign(String),
}

impl Names {
    pub(crate) fn new(crates: Vec<Crate>) -> Self {
        Self {
            crates,
            known: RefCell::default(),
        }
    }

    /// A path as the dump of `krate` prints it: its own items have no crate before them.
    pub(crate) fn resolve(&self, krate: usize, path: &[&str]) -> Name {
        let key = (krate, path.join("::"));
        if let Some(name) = self.known.borrow().get(&key) {
            return *name;
        }
        let aliases = &self.crates[krate].dump.index.outline.crate_aliases;
        let alias = path
            .iter()
            .rposition(|segment| aliases.contains_key(*segment));
        let found = match alias.filter(|at| at + 1 < path.len()) {
            Some(at) => self.in_crate(
                &[&[&*aliases[path[at]]], &path[at + 1..]].concat(),
                Sought::Item,
                0,
            ),
            None if self.is_defined(krate, path) => Found::Dumped(krate, key.1.clone()),
            None => self.in_crate(path, Sought::Item, 0),
        };
        let name = match found {
            Found::Dumped(krate, path) => Name::new(&join(&self.crates[krate].name, &path), true),
            Found::Foreign(path) => Name::new(&path, false),
        };
        self.known.borrow_mut().insert(key, name);
        name
    }

    /// A name on its own is a generic parameter, unless it is a primitive or the crate's root defines it.
    pub(crate) fn is_parameter(&self, krate: usize, name: &str) -> bool {
        !is_primitive(name) && !self.is_defined(krate, &[name])
    }

    fn module(&self, krate: usize, path: &str) -> Option<&Module> {
        self.crates[krate].dump.index.outline.modules.get(path)
    }

    fn is_defined(&self, krate: usize, path: &[&str]) -> bool {
        let mut module = String::new();
        for segment in path {
            match self.module(krate, &module) {
                Some(found) if found.items.contains(*segment) => return true,
                Some(_) => module = join(&module, segment),
                None => return false,
            }
        }
        false
    }

    /// `path` starts with the name of a crate.
    fn in_crate(&self, path: &[&str], sought: Sought, chain: usize) -> Found {
        let Some((first, rest)) = path.split_first() else {
            return Found::Foreign(String::new());
        };
        let krate = self.crates.iter().position(|krate| krate.name == *first);
        let found = krate.and_then(|krate| self.in_module(krate, "", rest, sought, chain));
        let first = if matches!(*first, "core" | "alloc") {
            "std"
        } else {
            first
        };
        found.unwrap_or_else(|| Found::Foreign([&[first], rest].concat().join("::")))
    }

    fn in_module(
        &self,
        krate: usize,
        module: &str,
        path: &[&str],
        sought: Sought,
        chain: usize,
    ) -> Option<Found> {
        let found = self
            .module(krate, module)
            .filter(|_| chain < LONGEST_CHAIN)?;
        let Some((first, rest)) = path.split_first() else {
            return (sought == Sought::Module).then(|| Found::Dumped(krate, module.to_owned()));
        };
        let inner = match *first {
            "crate" => String::new(),
            "self" => module.to_owned(),
            "super" => module
                .rsplit_once("::")
                .map_or("", |(parent, _)| parent)
                .to_owned(),
            _ => join(module, first),
        };
        if let Some(found) = self.in_module(krate, &inner, rest, sought, chain) {
            return Some(found);
        }
        if found.items.contains(*first) {
            return Some(Found::Dumped(krate, join(module, &path.join("::"))));
        }
        let follow = |target: &[String], rest: &[&str], sought| {
            let path: Vec<_> = target
                .iter()
                .map(String::as_str)
                .chain(rest.iter().copied())
                .collect();
            // `use serde::x` beside `use serde` must not find itself.
            let local = (path.first() != Some(first))
                .then(|| self.in_module(krate, module, &path, sought, chain + 1));
            let local = local.flatten().or_else(|| {
                self.in_module(
                    krate,
                    &join(module, path.first()?),
                    &path[1..],
                    sought,
                    chain + 1,
                )
            });
            local.unwrap_or_else(|| self.in_crate(&path, sought, chain + 1))
        };
        let imports = |name| {
            found
                .imports
                .iter()
                .filter(move |(own, _)| own == name)
                .map(|(_, target)| target)
        };
        let named = imports(*first).map(|target| follow(target, rest, sought));
        // A derive is often imported under its trait's name.
        if let Some(found) = named.min_by_key(|found| matches!(found, Found::Foreign(_))) {
            return Some(found);
        }
        // rustc prints what is re-exported under another name with its own name.
        let renamed = found
            .imports
            .iter()
            .find(|(own, target)| own != "*" && target.last().is_some_and(|last| last == first));
        if let Some((_, target)) = renamed.filter(|_| chain == 0) {
            return Some(follow(target, rest, sought));
        }
        imports("*")
            .filter(|_| chain < LONGEST_CHAIN / 2)
            .find_map(|target| {
                let target: Vec<_> = target.iter().map(String::as_str).collect();
                let local =
                    self.in_module(krate, module, &target, Sought::Module, LONGEST_CHAIN / 2);
                match local
                    .unwrap_or_else(|| self.in_crate(&target, Sought::Module, LONGEST_CHAIN / 2))
                {
                    Found::Dumped(krate, module) => {
                        self.in_module(krate, &module, path, sought, chain + 1)
                    }
                    Found::Foreign(_) => None,
                }
            })
    }
}
