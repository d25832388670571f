//! Which types belong to which error system.

pub(crate) mod options;
mod state;
pub(crate) mod values;

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use crate::resolve::{Def, Namespace, Resolver, Type};
use crate::source::*;
use crate::workspace::Workspace;
pub(crate) use state::{State, Verdict, error_of};

pub(crate) const LEGACY_TRAIT: &str = "EditoastError";
pub(crate) const VIEW_TRAIT: &str = "ViewError";
const CATCH_ALL: &str = "InternalError";

pub(crate) struct Systems<'a> {
    pub(crate) resolver: &'a Resolver<'a>,
    /// Empty once the migration is over.
    pub(crate) catch_alls: Vec<Type>,
    /// Enums with `derive(EditoastError)`.
    pub(crate) derived: BTreeSet<TypeId>,
    /// Hand-written impls of the legacy trait, with their self types.
    pub(crate) hand_written: Vec<(ImplId, Type)>,
    pub(crate) view_errors: BTreeSet<TypeId>,
    /// The calls of the workspace's macros that write legacy code, as indexes into the program's.
    pub(crate) macro_calls: BTreeSet<usize>,
    /// The types that those calls name.
    given_to_macros: BTreeSet<TypeId>,
}

impl<'a> Systems<'a> {
    /// `named` are full paths; with none, the settings' are used, and then the default.
    pub(crate) fn find(
        workspace: &Workspace,
        resolver: &'a Resolver<'a>,
        named: &[String],
    ) -> Result<Self> {
        let named = if named.is_empty() {
            &workspace.settings.legacy_types
        } else {
            named
        };
        let catch_alls = match named {
            [] => default_catch_alls(workspace, resolver),
            named => named
                .iter()
                .map(|path| named_catch_all(resolver, path))
                .collect::<Result<_>>()?,
        };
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
            bail!(
                "found no `{CATCH_ALL}` that an `{LEGACY_TRAIT}` converts into; name your catch-all \
                 error with --legacy-type{}{}",
                suggestions(resolver, None),
                unread(resolver.program),
            );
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
        for (index, call) in program
            .macros
            .iter()
            .enumerate()
            .filter(|(_, call)| call.defines.is_none())
        {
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
                self.macro_calls.insert(index);
            }
        }
    }

    pub(crate) fn is_catch_all(&self, ty: &Type) -> bool {
        self.catch_alls
            .iter()
            .any(|catch_all| is_instance(ty, catch_all))
    }

    /// The hand-written legacy impl of a type.
    pub(crate) fn legacy_impl(&self, ty: &Type) -> Option<ImplId> {
        let mut impls = self
            .hand_written
            .iter()
            .filter(|(_, own)| !matches!(own, Type::Parameter(_)));
        impls
            .find(|(_, own)| is_instance(ty, own))
            .map(|(id, _)| *id)
    }

    pub(crate) fn is_view_error(&self, ty: &Type) -> bool {
        ty.local().is_some_and(|id| self.view_errors.contains(&id))
    }

    /// Whether the catch-all is an `InternalError` that a legacy trait converts into.
    pub(crate) fn is_editoast_style(&self) -> bool {
        self.catch_alls
            .iter()
            .any(|ty| self.resolver.name_of(ty) == Some(CATCH_ALL))
    }

    /// The catch-alls' full paths.
    pub(crate) fn names(&self) -> Vec<String> {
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

fn default_catch_alls(workspace: &Workspace, resolver: &Resolver<'_>) -> Vec<Type> {
    let program = resolver.program;
    let converts = |id: &ImplId| {
        let block = &program[*id];
        let is_legacy_trait = |ty: &Type| resolver.name_of(ty) == Some(LEGACY_TRAIT);
        let bounds = block.generics.iter().flat_map(|generic| &generic.bounds);
        let mut bounds = bounds.map(|bound| resolver.ty(block.module, bound, &Vec::new()));
        resolver
            .trait_of(*id)
            .is_some_and(|of_trait| resolver.name_of(of_trait) == Some("From"))
            && bounds.any(|bound| is_legacy_trait(&bound))
    };
    let named = TypeId::all(program).filter(|(_, definition)| definition.name == CATCH_ALL);
    let mut found: Vec<_> = named.map(|(id, _)| Type::Local(id, Vec::new())).collect();
    found.retain(|ty| resolver.impls_of(ty).iter().any(converts));

    let uses_our_crate = workspace.packages.values().any(|package| {
        let folder = package
            .dependency("legacy")
            .map(|(_, dependency)| &dependency.folder);
        folder.is_some_and(|folder| {
            folder
                .as_ref()
                .is_none_or(|f| !workspace.packages.contains_key(f))
        })
    });
    found
        .extend(uses_our_crate.then(|| Type::External(format!("legacy::{CATCH_ALL}"), Vec::new())));
    found
}

fn named_catch_all(resolver: &Resolver<'_>, written: &str) -> Result<Type> {
    let program = resolver.program;
    let path = Path::parse(&written.replace('-', "_"));
    let (first, rest) = path
        .segments
        .split_first()
        .map_or(("", &[][..]), |(first, rest)| (first, rest));
    // A library and a binary can share a name.
    let crates = program
        .crates
        .iter()
        .filter(|krate| krate.name == first || first == "crate");
    let mut defs = crates
        .filter_map(|k| resolver.descend(Def::Module(k.root), rest, Namespace::Types, k.root));
    let is_guess = |ty: &Type| matches!(ty, Type::External(path, _) if path.contains('*'));
    if let Some(ty) = defs.find_map(|def| resolver.type_of(def).filter(|ty| !is_guess(ty))) {
        return Ok(ty);
    }
    // A type of another crate cannot be looked up, so it must at least be returned somewhere.
    let external = Type::External(path.to_string(), Vec::new());
    let returns_it = |id| {
        error_of(&resolver.output(id, &Vec::new())).is_some_and(|e| is_instance(&e, &external))
    };
    if FunctionId::all(program).any(|(id, _)| returns_it(id)) {
        return Ok(external);
    }
    bail!(
        "the legacy type `{written}` is not found; give its full path, from the crate's name{}{}",
        suggestions(resolver, Some(path.last())),
        unread(program),
    )
}

/// The types of that name; or else those that can become a response and look like errors.
fn suggestions(resolver: &Resolver<'_>, name: Option<&str>) -> String {
    let program = resolver.program;
    let responds = |id: TypeId| {
        let impls = resolver.impls_of(&Type::Local(id, Vec::new())).iter();
        (impls.filter_map(|block| resolver.trait_of(*block)))
            .any(|t| t.external_name() == Some("IntoResponse"))
    };
    let types = |keep: &dyn Fn(TypeId) -> bool| -> Vec<String> {
        TypeId::all(program)
            .map(|(id, _)| id)
            .filter(|id| keep(*id))
            .map(|id| program.type_path(id))
            .take(5)
            .collect()
    };
    let mut found = types(&|id| Some(program[id].name.as_str()) == name);
    if found.is_empty() {
        found = types(&|id| program[id].name.contains("Err") && responds(id));
    }
    found
        .iter()
        .map(|path| format!("\n  perhaps: --legacy-type {path}"))
        .collect()
}

fn unread(program: &Program) -> String {
    let gaps = program.gaps.iter().filter(|gap| gap.unread).take(5);
    gaps.map(|gap| format!("\n  not read: {}: {}", gap.file, gap.reason))
        .collect()
}
