//! Resolves names as rustc does, within the workspace. Other crates are known by path alone.

mod known;
mod members;
mod names;
mod scopes;
mod types;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::source::*;
use crate::workspace::Workspace;
pub use types::{Bindings, Type};

/// What a path names.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Def {
    Module(ModuleId),
    Type(TypeId),
    Function(FunctionId),
    Constant(ConstantId),
    /// `Type::name`: a variant, or an associated item.
    Member(TypeId, String),
    /// In a crate that is not read. The path starts with that package's real name.
    External(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Types,
    Values,
}

pub struct Resolver<'a> {
    pub program: &'a Program,
    scopes: FxHashMap<ModuleId, scopes::Scope<'a>>,
    other_definitions: FxHashMap<TypeId, Vec<TypeId>>,
    /// The crates that each crate can name.
    externs: FxHashMap<(CrateId, &'a str), Def>,
    /// Those of them that are read.
    dependencies: FxHashMap<CrateId, Vec<CrateId>>,
    search: RefCell<names::Search>,
    members: members::Members<'a>,
}

impl<'a> Resolver<'a> {
    pub fn new(workspace: &'a Workspace, program: &'a Program) -> Self {
        let mut resolver = Self {
            program,
            scopes: scopes::scopes(program),
            other_definitions: scopes::other_definitions(program),
            externs: scopes::externs(workspace, program),
            dependencies: FxHashMap::default(),
            search: RefCell::default(),
            members: members::Members::default(),
        };
        for ((krate, _), def) in &resolver.externs {
            if let Def::Module(root) = def {
                resolver
                    .dependencies
                    .entry(*krate)
                    .or_default()
                    .push(program[*root].krate);
            }
        }
        resolver.add_extern_crates();
        resolver.members = members::Members::index(&resolver);
        resolver
    }
}
