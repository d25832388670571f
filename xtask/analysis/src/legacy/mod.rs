//! Which types belong to which error system.

mod candidates;
mod catch_all;
mod held;
mod judge;
pub mod options;
mod responds;
mod state;
mod types;
pub mod values;

use std::cell::RefCell;
use std::collections::BTreeSet;

use anyhow::Result;
use rustc_hash::FxHashMap;

pub use crate::resolve::error_of;
use crate::resolve::{Namespace, Resolver, Type};
use crate::routes::Routes;
use crate::source::*;
use crate::workspace::Workspace;
pub use candidates::Candidate;
pub use catch_all::ChosenBy;
pub use state::{Held, State, Verdict};
pub use types::is_instance;
use types::is_plain_data;

pub const LEGACY_TRAIT: &str = "EditoastError";
pub const VIEW_TRAIT: &str = "ViewError";
const CATCH_ALL: &str = "InternalError";

pub struct Systems<'a> {
    pub resolver: &'a Resolver<'a>,
    /// Empty once the migration is over.
    pub catch_alls: Vec<Type>,
    pub(crate) chosen_by: ChosenBy,
    /// If it was chosen by usage: the catch-all, then the runners-up. Empty if none stands out.
    pub(crate) candidates: Vec<Candidate>,
    /// Enums with `derive(EditoastError)`.
    pub derived: BTreeSet<TypeId>,
    /// Hand-written impls of the legacy trait, with their self types.
    pub hand_written: Vec<(ImplId, Type)>,
    pub view_errors: BTreeSet<TypeId>,
    /// The calls of the workspace's macros that write legacy code.
    pub(crate) macro_calls: BTreeSet<MacroId>,
    /// The types that those calls name.
    given_to_macros: BTreeSet<TypeId>,
    /// The types that a catch-all converts into, each with that catch-all.
    converted_into: Vec<(Type, Type)>,
    /// Thousands of functions return one error, which can hold hundreds of others.
    verdicts: RefCell<FxHashMap<Type, Verdict>>,
}

impl<'a> Systems<'a> {
    /// The catch-all is the one that `named` gives by its full path; with none, the settings'; or
    /// else it is found in the source.
    pub fn with_routes(
        workspace: &Workspace,
        resolver: &'a Resolver<'a>,
        named: &[String],
        routes: &Routes,
    ) -> Result<Self> {
        let mut systems = Self {
            resolver,
            catch_alls: Vec::new(),
            chosen_by: ChosenBy::Usage,
            candidates: Vec::new(),
            derived: BTreeSet::new(),
            hand_written: Vec::new(),
            view_errors: BTreeSet::new(),
            macro_calls: BTreeSet::new(),
            given_to_macros: BTreeSet::new(),
            converted_into: Vec::new(),
            verdicts: RefCell::default(),
        };
        systems.find_error_types();
        let choice = catch_all::choose(workspace, &systems, named, routes)?;
        systems.catch_alls = choice.catch_alls;
        systems.chosen_by = choice.chosen_by;
        systems.candidates = choice.candidates;
        systems.find_legacy_impls();
        systems.find_macro_calls();

        let mut packages = workspace.packages.values();
        let is_adopted = packages.any(|package| package.dependency("view_error").is_some())
            || !systems.view_errors.is_empty();
        if systems.catch_alls.is_empty() && routes.routes.is_empty() && !is_adopted {
            return Err(catch_all::none_found(resolver));
        }
        Ok(systems)
    }

    fn find_error_types(&mut self) {
        let (resolver, program) = (self.resolver, self.resolver.program);
        for (id, definition) in TypeId::all(program) {
            if definition.union.is_some() || resolver.derives(id, VIEW_TRAIT) {
                self.view_errors.insert(id);
            }
            self.derived
                .extend(resolver.derives(id, LEGACY_TRAIT).then_some(id));
        }
        for (id, _) in ImplId::all(program) {
            if resolver.trait_of(id).and_then(|ty| resolver.name_of(ty)) == Some(VIEW_TRAIT) {
                self.view_errors
                    .extend(resolver.self_type(id).and_then(|ty| ty.local()));
            }
        }
    }

    fn find_legacy_impls(&mut self) {
        let (resolver, program) = (self.resolver, self.resolver.program);
        // Where the catch-all is a `Box<dyn Fail>`, the legacy trait is `Fail`.
        let boxed = self
            .catch_alls
            .iter()
            .flat_map(Type::parts)
            .flat_map(Type::parts);
        let boxed: Vec<_> = boxed
            .filter(|bound| bound.local().is_some())
            .cloned()
            .collect();
        for (id, _) in ImplId::all(program) {
            let (Some(of_trait), Some(ty)) = (resolver.trait_of(id), resolver.self_type(id)) else {
                continue;
            };
            match resolver.name_of(of_trait) {
                Some("From") if !matches!(ty, Type::Parameter(_)) => {
                    let source = of_trait.parts().iter().find(|ty| self.is_legacy_value(ty));
                    self.converted_into
                        .extend(source.map(|source| (ty, source.clone())));
                }
                name if name == Some(LEGACY_TRAIT) || boxed.contains(of_trait) => {
                    self.hand_written.push((id, ty))
                }
                _ => {}
            }
        }
    }

    fn find_macro_calls(&mut self) {
        let (resolver, program) = (self.resolver, self.resolver.program);
        let implementing = program.macros_mentioning(|_, path| path.last() == LEGACY_TRAIT);
        // A macro's names belong to where it is called. Where it is defined is the nearest guess.
        let using = program.macros_mentioning(|module, path| {
            let ty = resolver.ty(module, &Ty::Path(path.clone(), Vec::new()), &Vec::new());
            match error_of(&ty).unwrap_or(ty) {
                Type::Unresolved(_) => {
                    (self.catch_alls.iter()).any(|ty| resolver.name_of(ty) == Some(path.last()))
                }
                ty => ty.external_name() != Some("Box") && self.is_legacy_value(&ty),
            }
        });
        for (id, call) in MacroId::all(program).filter(|(_, call)| call.defines.is_none()) {
            let name = call.path.last();
            if implementing.contains(name) {
                let defs = call
                    .mentions
                    .iter()
                    .filter_map(|path| resolver.resolve(call.module, path, Namespace::Types));
                self.given_to_macros
                    .extend(defs.filter_map(|def| resolver.type_of(def)?.local()));
            }
            if implementing.contains(name) || using.contains(name) {
                self.macro_calls.insert(id);
            }
        }
    }

    pub fn is_catch_all(&self, ty: &Type) -> bool {
        self.catch_alls
            .iter()
            .any(|catch_all| self.is_same(ty, catch_all))
    }

    /// A runner-up that is a catch-all in its own right.
    fn is_second_catch_all(&self, ty: &Type) -> bool {
        (self.candidates.iter()).any(|other| other.collects_errors && self.is_same(ty, &other.ty))
    }

    /// As `is_instance`, and a file that two crates share defines one type.
    fn is_same(&self, ty: &Type, pattern: &Type) -> bool {
        is_instance(ty, pattern)
            || (ty.local().zip(pattern.local()))
                .is_some_and(|(a, b)| self.resolver.program.are_copies(a, b))
    }

    /// Whether it is the catch-all even where it does not stand for an error, as in a field. A
    /// `String` there is not, though handlers may fail with one.
    pub(crate) fn is_legacy_value(&self, ty: &Type) -> bool {
        !is_plain_data(ty) && self.is_catch_all(ty)
    }

    /// The type after `in`, for a union that has one.
    pub fn catch_all_of(&self, union: TypeId) -> Option<Type> {
        let definition = &self.resolver.program[union];
        let written = definition.union.as_ref()?.catch_all.as_ref()?;
        Some(self.resolver.ty(definition.module, written, &Vec::new()))
    }

    /// The hand-written legacy impl of a type.
    pub fn legacy_impl(&self, ty: &Type) -> Option<ImplId> {
        let mut impls = self
            .hand_written
            .iter()
            .filter(|(_, own)| !matches!(own, Type::Parameter(_)));
        impls
            .find(|(_, own)| is_instance(ty, own))
            .map(|(id, _)| *id)
    }

    pub fn is_view_error(&self, ty: &Type) -> bool {
        ty.local().is_some_and(|id| self.view_errors.contains(&id))
    }

    /// Whether the catch-all is an `InternalError` that a legacy trait converts into.
    pub fn is_editoast_style(&self) -> bool {
        self.catch_alls
            .iter()
            .any(|ty| self.resolver.name_of(ty) == Some(CATCH_ALL))
            && self.chosen_by != ChosenBy::Usage
    }

    /// The catch-alls' full paths.
    pub fn names(&self) -> Vec<String> {
        self.catch_alls
            .iter()
            .map(|ty| self.full_name(ty))
            .collect()
    }

    /// As `--legacy-type` takes it.
    pub(crate) fn full_name(&self, ty: &Type) -> String {
        match ty {
            Type::Local(id, _) => self.resolver.program.type_path(*id),
            Type::External(path, arguments) if arguments.is_empty() => path.clone(),
            other => self.resolver.describe(other),
        }
    }
}
