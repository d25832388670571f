//! Resolves a written type, through aliases and their defaults.

use std::cell::Cell;

use super::{Def, Namespace, Resolver};
use crate::source::*;

/// Aliases can be circular, or double in size at each step.
const MOST_STEPS: usize = 1000;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Type {
    Local(TypeId, Vec<Type>),
    External(String, Vec<Type>),
    Impl(Vec<Type>),
    /// Without `Send` and `Sync`.
    Dyn(Vec<Type>),
    Tuple(Vec<Type>),
    /// A type parameter that nothing binds.
    Parameter(String),
    /// The name that could not be resolved.
    Unresolved(String),
}

/// What type parameters, and `Self`, stand for. Later ones hide earlier ones.
pub type Bindings = Vec<(String, Type)>;

impl Type {
    /// The last segment of an external type's path.
    pub fn external_name(&self) -> Option<&str> {
        match self {
            Self::External(path, _) => path.rsplit("::").next(),
            _ => None,
        }
    }

    /// Whether this is `name` from that package, by whatever module.
    pub fn is(&self, package: &str, name: &str) -> bool {
        self.external_name() == Some(name) && self.package() == Some(package)
    }

    pub fn package(&self) -> Option<&str> {
        match self {
            Self::External(path, _) => path.split("::").next(),
            _ => None,
        }
    }

    pub fn local(&self) -> Option<TypeId> {
        match self {
            Self::Local(id, _) => Some(*id),
            _ => None,
        }
    }

    /// What a `Box` or an `Arc` holds.
    pub fn pointee(&self) -> Option<&Type> {
        match (self.external_name(), self.parts()) {
            (Some("Box" | "Arc"), [inner]) => Some(inner),
            _ => None,
        }
    }

    /// What a pointer or a `bridge::Carried` holds, and responds as.
    pub(crate) fn carried(&self) -> Option<&Type> {
        let inner = self
            .parts()
            .first()
            .filter(|_| self.is("bridge", "Carried"));
        inner.or(self.pointee())
    }

    /// Its arguments, bounds or elements.
    pub fn parts(&self) -> &[Type] {
        match self {
            Self::Local(_, parts) | Self::External(_, parts) => parts,
            Self::Impl(parts) | Self::Dyn(parts) | Self::Tuple(parts) => parts,
            Self::Parameter(_) | Self::Unresolved(_) => &[],
        }
    }
}

impl Resolver<'_> {
    pub fn ty(&self, module: ModuleId, ty: &Ty, bindings: &Bindings) -> Type {
        self.ty_within(module, ty, bindings, &Cell::new(MOST_STEPS))
    }

    /// The return type. `given` are the bindings that a caller knows.
    pub fn output(&self, id: FunctionId, given: &Bindings) -> Type {
        let function = &self.program[id];
        self.ty(
            function.module,
            &function.output,
            &[self.bindings(id), given.clone()].concat(),
        )
    }

    /// `Self` and the type parameters, as they are seen inside a function.
    pub fn bindings(&self, id: FunctionId) -> Bindings {
        let function = &self.program[id];
        let mut bindings = function
            .owner
            .map(|owner| self.impl_bindings(owner))
            .unwrap_or_default();
        bindings.extend(unbound(&function.generics));
        bindings
    }

    pub fn impl_bindings(&self, id: ImplId) -> Bindings {
        let block = &self.program[id];
        let mut bindings = unbound(&block.generics);
        let own = block
            .self_type
            .as_ref()
            .map(|ty| self.ty(block.module, ty, &bindings));
        bindings.push((
            "Self".to_owned(),
            own.unwrap_or(Type::Parameter("Self".to_owned())),
        ));
        bindings
    }

    /// What a block's parameters and `Self` stand for when it is used on `owner`.
    pub(crate) fn bindings_for(&self, id: ImplId, owner: &Type) -> Bindings {
        let own = self.self_type(id);
        let pairs = own.iter().flat_map(Type::parts).zip(owner.parts());
        let parameters = pairs.filter_map(|(written, given)| match written {
            Type::Parameter(name) => Some((name.clone(), given.clone())),
            _ => None,
        });
        let whole = match &own {
            Some(Type::Parameter(name)) => Some((name.clone(), owner.clone())),
            _ => None,
        };
        parameters
            .chain(whole)
            .chain([("Self".to_owned(), owner.clone())])
            .collect()
    }

    /// The fields of a struct or an enum, with the type's arguments put in.
    pub fn fields(&self, id: TypeId, arguments: &[Type]) -> Vec<(&Field, Type)> {
        let definition = &self.program[id];
        let TypeKind::Data(fields) = &definition.kind else {
            return Vec::new();
        };
        let mut bindings = self.apply(id, arguments, &Cell::new(MOST_STEPS));
        bindings.push(("Self".to_owned(), Type::Local(id, arguments.to_vec())));
        fields
            .iter()
            .map(|field| (field, self.ty(definition.module, &field.ty, &bindings)))
            .collect()
    }

    /// The type that a definition stands for.
    pub fn type_of(&self, def: Def) -> Option<Type> {
        self.instance(def, Vec::new(), &Cell::new(MOST_STEPS))
    }

    /// In a few words, for messages.
    pub fn describe(&self, ty: &Type) -> String {
        let list = |parts: &[Type], separator| {
            parts
                .iter()
                .map(|part| self.describe(part))
                .collect::<Vec<_>>()
                .join(separator)
        };
        let name = match ty {
            Type::Impl(bounds) => return format!("impl {}", list(bounds, " + ")),
            Type::Dyn(bounds) => return format!("dyn {}", list(bounds, " + ")),
            Type::Tuple(parts) => return format!("({})", list(parts, ", ")),
            Type::Local(id, _) => &self.program[*id].name,
            Type::External(path, _) if path.ends_with("::Error") => path,
            Type::External(..) => ty.external_name().unwrap_or_default(),
            Type::Parameter(name) | Type::Unresolved(name) => name,
        };
        match ty.parts() {
            [] => name.to_owned(),
            parts => format!("{name}<{}>", list(parts, ", ")),
        }
    }

    fn ty_within(
        &self,
        module: ModuleId,
        ty: &Ty,
        bindings: &Bindings,
        steps: &Cell<usize>,
    ) -> Type {
        let Some(left) = steps.get().checked_sub(1) else {
            return Type::Unresolved("an alias without end".to_owned());
        };
        steps.set(left);
        let all = |types: &[Ty]| -> Vec<Type> {
            types
                .iter()
                .map(|ty| self.ty_within(module, ty, bindings, steps))
                .collect()
        };
        let traits = |bounds: &[Ty]| {
            let is_auto = |ty: &&Ty| {
                ty.path()
                    .is_some_and(|p| matches!(p.last(), "Send" | "Sync"))
            };
            all(&bounds
                .iter()
                .filter(|ty| !is_auto(ty))
                .cloned()
                .collect::<Vec<_>>())
        };
        match ty {
            Ty::Hidden => Type::Unresolved("a macro".to_owned()),
            Ty::Tuple(parts) => Type::Tuple(all(parts)),
            Ty::Impl(bounds) => Type::Impl(traits(bounds)),
            Ty::Dyn(bounds) => Type::Dyn(traits(bounds)),
            Ty::Associated(owner, name) => {
                self.associated(&self.ty_within(module, owner, bindings, steps), name, steps)
            }
            Ty::Path(path, arguments) => {
                let bound = bindings
                    .iter()
                    .rev()
                    .find(|(name, _)| Some(name) == path.segments.first());
                match (bound, &path.segments[..]) {
                    (Some((_, ty)), [_]) => ty.clone(),
                    (Some((_, ty)), _) => self.associated(ty, path.last(), steps),
                    (None, _) => (self.resolve(module, path, Namespace::Types))
                        .and_then(|def| self.instance(def, all(arguments), steps))
                        .unwrap_or_else(|| Type::Unresolved(path.to_string())),
                }
            }
        }
    }

    fn instance(&self, def: Def, arguments: Vec<Type>, steps: &Cell<usize>) -> Option<Type> {
        match def {
            Def::External(path) => Some(Type::External(path, arguments)),
            Def::Type(id) => {
                let defined = |id: TypeId, arguments: Vec<Type>| match &self.program[id].kind {
                    TypeKind::Alias(target) => {
                        let bindings = self.apply(id, &arguments, steps);
                        self.ty_within(self.program[id].module, target, &bindings, steps)
                    }
                    _ => Type::Local(id, arguments),
                };
                let is_alias = |id: &TypeId| matches!(self.program[*id].kind, TypeKind::Alias(_));
                let other_definitions = self.other_definitions(id);
                if other_definitions.is_empty()
                    || !(is_alias(&id) || other_definitions.iter().any(is_alias))
                {
                    return Some(defined(id, arguments));
                }
                only(
                    [id].iter()
                        .chain(other_definitions)
                        .map(|id| defined(*id, arguments.clone())),
                )
            }
            _ => None,
        }
    }

    /// Its other definitions, under other `#[cfg]`s.
    pub(crate) fn other_definitions(&self, id: TypeId) -> &[TypeId] {
        self.other_definitions.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Binds a definition's parameters to arguments, or else to their defaults.
    fn apply(&self, id: TypeId, arguments: &[Type], steps: &Cell<usize>) -> Bindings {
        let definition = &self.program[id];
        let mut bindings = Bindings::new();
        for (index, generic) in definition.generics.iter().enumerate() {
            let ty = match (arguments.get(index), &generic.default) {
                (Some(argument), _) => argument.clone(),
                (None, Some(default)) => {
                    self.ty_within(definition.module, default, &bindings, steps)
                }
                (None, None) => Type::Parameter(generic.name.clone()),
            };
            steps.set(steps.get().saturating_sub(size(&ty)));
            bindings.push((generic.name.clone(), ty));
        }
        bindings
    }

    fn associated(&self, owner: &Type, name: &str, steps: &Cell<usize>) -> Type {
        let found = self.impls_of(owner).iter().filter_map(|id| {
            let block = &self.program[*id];
            let (_, ty) = block
                .associated_types
                .iter()
                .find(|(declared, _)| declared == name)?;
            let bindings = [self.impl_bindings(*id), self.bindings_for(*id, owner)].concat();
            Some(self.ty_within(block.module, ty, &bindings, steps))
        });
        // Several traits can each give a type its `Error`.
        only(found).unwrap_or_else(|| Type::Parameter(format!("{}::{name}", self.describe(owner))))
    }
}

/// The type that all of them are.
fn only(mut types: impl Iterator<Item = Type>) -> Option<Type> {
    let first = types.next()?;
    types.all(|other| other == first).then_some(first)
}

fn size(ty: &Type) -> usize {
    1 + ty.parts().iter().map(size).sum::<usize>()
}

fn unbound(generics: &[Generic]) -> Bindings {
    let names = generics.iter().map(|generic| generic.name.clone());
    names
        .map(|name| (name.clone(), Type::Parameter(name)))
        .collect()
}
