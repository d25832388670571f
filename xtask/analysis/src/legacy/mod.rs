//! Which types belong to which error system.

mod catch_all;
pub mod options;
mod state;
pub mod values;

use std::collections::BTreeSet;

use anyhow::Result;

use crate::resolve::{Namespace, Resolver, Type};
use crate::source::*;
use crate::workspace::Workspace;
pub use state::{State, Verdict, error_of};

pub const LEGACY_TRAIT: &str = "EditoastError";
pub const VIEW_TRAIT: &str = "ViewError";
const CATCH_ALL: &str = "InternalError";

pub struct Systems<'a> {
    pub resolver: &'a Resolver<'a>,
    /// Empty once the migration is over.
    pub catch_alls: Vec<Type>,
    /// Enums with `derive(EditoastError)`.
    pub derived: BTreeSet<TypeId>,
    /// Hand-written impls of the legacy trait, with their self types.
    pub hand_written: Vec<(ImplId, Type)>,
    pub view_errors: BTreeSet<TypeId>,
    /// The calls of the workspace's macros that write legacy code.
    pub macro_calls: BTreeSet<MacroId>,
    /// The types that those calls name.
    given_to_macros: BTreeSet<TypeId>,
}

impl<'a> Systems<'a> {
    /// `named` are full paths; with none, the settings' are used, and then the default.
    pub fn find(
        workspace: &Workspace,
        resolver: &'a Resolver<'a>,
        named: &[String],
    ) -> Result<Self> {
        let catch_alls = catch_all::find(workspace, resolver, named)?;
        let mut systems = Self {
            resolver,
            catch_alls,
            derived: BTreeSet::new(),
            hand_written: Vec::new(),
            view_errors: BTreeSet::new(),
            macro_calls: BTreeSet::new(),
            given_to_macros: BTreeSet::new(),
        };
        systems.find_implementors();
        systems.find_macro_calls();
        let is_adopted = workspace
            .packages
            .values()
            .any(|p| p.dependency("view_error").is_some());
        let is_finished =
            (is_adopted || !systems.view_errors.is_empty()) && systems.derived.is_empty();
        if systems.catch_alls.is_empty() && !is_finished {
            return Err(catch_all::none_found(resolver));
        }
        Ok(systems)
    }

    fn find_implementors(&mut self) {
        let (resolver, program) = (self.resolver, self.resolver.program);
        for (id, _) in TypeId::all(program) {
            let derives = |name| resolver.derives(id, name).then_some(id);
            self.view_errors.extend(derives(VIEW_TRAIT));
            self.derived.extend(derives(LEGACY_TRAIT));
        }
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
                Some(VIEW_TRAIT) => self.view_errors.extend(ty.local()),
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
                ty => ty.external_name() != Some("Box") && self.is_catch_all(&ty),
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
            .any(|catch_all| is_instance(ty, catch_all))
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
    }

    /// The catch-alls' full paths.
    pub fn names(&self) -> Vec<String> {
        let name = |ty: &Type| match ty {
            Type::Local(id, _) => self.resolver.program.type_path(*id),
            Type::External(path, arguments) if arguments.is_empty() => path.clone(),
            other => self.resolver.describe(other),
        };
        self.catch_alls.iter().map(name).collect()
    }
}

/// Whether `ty` is `pattern`, in which a parameter stands for any type. An external type is known
/// by its package and its name, since re-exports give it many paths.
fn is_instance(ty: &Type, pattern: &Type) -> bool {
    let same_head = match (ty, pattern) {
        (_, Type::Parameter(_)) => return true,
        (Type::Local(a, _), Type::Local(b, _)) => a == b,
        (Type::External(..), Type::External(..)) => {
            let is_std = |ty: &Type| matches!(ty.package(), Some("std" | "core" | "alloc"));
            let module = |ty: &'_ Type| match ty {
                Type::External(path, _) => path.split("::").skip(1).collect::<Vec<_>>().join("::"),
                _ => String::new(),
            };
            // `std` has many types called `Error`.
            match is_std(ty) && is_std(pattern) {
                true => {
                    module(ty).ends_with(&module(pattern)) || module(pattern).ends_with(&module(ty))
                }
                false => {
                    ty.package() == pattern.package()
                        && ty.external_name() == pattern.external_name()
                }
            }
        }
        (Type::Dyn(_), Type::Dyn(_)) | (Type::Tuple(_), Type::Tuple(_)) => {
            ty.parts().len() == pattern.parts().len()
        }
        _ => false,
    };
    same_head
        && ty
            .parts()
            .iter()
            .zip(pattern.parts())
            .all(|(a, b)| is_instance(a, b))
}
