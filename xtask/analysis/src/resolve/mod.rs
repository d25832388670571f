//! Resolves names as rustc does, within the workspace. Other crates are known by path alone.

mod globs;
mod known;
mod members;
mod names;
mod output;
mod scopes;
mod types;

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::*;
use crate::workspace::Workspace;
pub(crate) use output::awaited;
pub use output::error_of;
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
    /// Each crate, and those that it depends on at any distance.
    visible_crates: FxHashMap<CrateId, FxHashSet<CrateId>>,
    globs: globs::Globs<'a>,
    search: RefCell<names::Search>,
    members: members::Members<'a>,
}

impl<'a> Resolver<'a> {
    pub fn new(workspace: &'a Workspace, program: &'a Program) -> Self {
        let (scopes, externs) = (scopes::scopes(program), scopes::externs(workspace, program));
        let mut resolver = Self {
            program,
            globs: globs::Globs::new(&scopes),
            scopes,
            other_definitions: scopes::other_definitions(program),
            visible_crates: scopes::visible_crates(program, &externs),
            externs,
            search: RefCell::default(),
            members: members::Members::default(),
        };
        resolver.add_extern_crates();
        resolver.index_globs();
        resolver.members = members::Members::index(&resolver);
        resolver
    }
}
