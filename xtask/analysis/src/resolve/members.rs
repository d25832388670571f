//! Finds what `impl` blocks and traits give a type.

use rustc_hash::FxHashMap;

use super::{Def, Namespace, Resolver, Type};
use crate::source::*;

#[derive(Default)]
pub(super) struct Members<'a> {
    /// By self type, without its arguments.
    impls: FxHashMap<Type, Vec<ImplId>>,
    /// Those for any `T`.
    blanket: Vec<ImplId>,
    traits: FxHashMap<ImplId, Type>,
    /// By name.
    functions: FxHashMap<&'a str, Vec<FunctionId>>,
    /// By place and name.
    definitions: FxHashMap<(ModuleId, Option<ImplId>, &'a str), Vec<FunctionId>>,
    owned: FxHashMap<(ImplId, &'a str), Def>,
}

impl<'a> Members<'a> {
    pub(super) fn index(resolver: &Resolver<'a>) -> Self {
        let (program, mut members) = (resolver.program, Self::default());
        for (id, block) in ImplId::all(program) {
            let bindings = resolver.impl_bindings(id);
            if let Some(ty) = &block.of_trait {
                members
                    .traits
                    .insert(id, resolver.ty(block.module, ty, &bindings));
            }
            // The body of a trait is filed under the trait.
            let owner = block.self_type.as_ref().or(block.of_trait.as_ref());
            if let Some(owner) = owner.map(|ty| resolver.ty(block.module, ty, &bindings)) {
                if matches!(owner, Type::Parameter(_))
                    && !block.generics.iter().all(|g| g.bounds.is_empty())
                {
                    members.blanket.push(id);
                }
                members.impls.entry(bare(&owner)).or_default().push(id);
            }
        }
        for (id, function) in FunctionId::all(program) {
            members
                .functions
                .entry(&function.name)
                .or_default()
                .push(id);
            let place = (function.module, function.owner, function.name.as_str());
            members.definitions.entry(place).or_default().push(id);
            let key = function.owner.map(|owner| (owner, function.name.as_str()));
            members
                .owned
                .extend(key.map(|key| (key, Def::Function(id))));
        }
        for (id, constant) in ConstantId::all(program) {
            let key = constant.owner.map(|owner| (owner, constant.name.as_str()));
            members
                .owned
                .extend(key.map(|key| (key, Def::Constant(id))));
        }
        members
    }
}

fn bare(ty: &Type) -> Type {
    match ty {
        Type::Local(id, _) => Type::Local(*id, Vec::new()),
        Type::External(path, _) => Type::External(path.clone(), Vec::new()),
        other => other.clone(),
    }
}

impl Resolver<'_> {
    pub fn impls_of(&self, ty: &Type) -> &[ImplId] {
        let known = matches!(ty, Type::Local(..) | Type::External(..));
        self.members
            .impls
            .get(&bare(ty))
            .filter(|_| known)
            .map_or(&[], Vec::as_slice)
    }

    pub fn trait_of(&self, block: ImplId) -> Option<&Type> {
        self.members.traits.get(&block)
    }

    /// Whether the workspace implements another crate's trait of that name for the type.
    pub(crate) fn implements(&self, ty: &Type, name: &str) -> bool {
        let mut traits = self.impls_of(ty).iter().filter_map(|id| self.trait_of(*id));
        traits.any(|of_trait| of_trait.external_name() == Some(name))
    }

    pub fn self_type(&self, block: ImplId) -> Option<Type> {
        self.program[block].self_type.as_ref()?;
        self.impl_bindings(block).pop().map(|(_, ty)| ty)
    }

    /// The last segment of a type's or a trait's real name.
    pub fn name_of<'t>(&'t self, ty: &'t Type) -> Option<&'t str> {
        match ty {
            Type::Local(id, _) => Some(&self.program[*id].name),
            Type::Unresolved(path) => path.rsplit("::").next(),
            other => other.external_name(),
        }
    }

    /// The function or constant that one block defines.
    pub fn defined_in(&self, block: ImplId, name: &str) -> Option<Def> {
        self.members.owned.get(&(block, name)).cloned()
    }

    /// `Type::name`: from the type's own blocks, or else from a trait that it implements.
    pub fn member(&self, ty: &Type, name: &str) -> Option<Def> {
        let blocks = self.impls_of(ty).iter();
        let traits = blocks.clone().filter_map(|block| self.trait_of(*block));
        let defaults = traits.flat_map(|of_trait| self.impls_of(of_trait));
        blocks
            .chain(defaults)
            .find_map(|block| self.defined_in(*block, name))
    }

    /// `Type::name` from an `impl<T: Bound> Trait for T`, if the type has the workspace's `Bound`.
    pub(crate) fn blanket_member(&self, ty: &Type, name: &str) -> Option<Def> {
        let own = self
            .impls_of(ty)
            .iter()
            .filter_map(|block| self.trait_of(*block)?.local());
        self.members.blanket.iter().find_map(|id| {
            let def = self
                .defined_in(*id, name)
                .or_else(|| self.member(self.trait_of(*id)?, name))?;
            let block = &self.program[*id];
            let bounds = block.generics.iter().flat_map(|generic| &generic.bounds);
            let bounds = Vec::from_iter(
                bounds.filter_map(|bound| self.ty(block.module, bound, &Vec::new()).local()),
            );
            let applies = !bounds.is_empty()
                && bounds
                    .iter()
                    .all(|bound| own.clone().any(|own| own == *bound));
            applies.then_some(def)
        })
    }

    /// Every function of that name, free or not.
    pub fn functions_named(&self, name: &str) -> &[FunctionId] {
        self.members.functions.get(name).map_or(&[], Vec::as_slice)
    }

    /// The definitions of one function under different `#[cfg]`s, with itself.
    pub fn definitions(&self, id: FunctionId) -> &[FunctionId] {
        let function = &self.program[id];
        &self.members.definitions[&(function.module, function.owner, function.name.as_str())]
    }

    /// What a path in an expression names, with `Type::name` followed to the function or constant
    /// where it can be. Also gives that type.
    pub fn value(
        &self,
        module: ModuleId,
        path: &Path,
        bindings: &super::Bindings,
    ) -> Option<(Def, Option<Type>)> {
        let bound = bindings
            .iter()
            .rev()
            .find(|(name, _)| Some(name) == path.segments.first());
        let (owner, name) = match (bound, &path.segments[..]) {
            (Some((_, ty)), [_]) => return Some((Def::Type(ty.local()?), None)),
            (Some((_, ty)), [_, name]) => (ty.clone(), name.clone()),
            _ => match self.resolve(module, path, Namespace::Values)? {
                Def::Member(id, name) => (self.type_of(Def::Type(id))?, name),
                def => return Some((def, None)),
            },
        };
        let def = self.member(&owner, &name).or_else(|| match &owner {
            Type::Local(id, _) => Some(Def::Member(*id, name)),
            Type::External(path, _) => Some(Def::External(format!("{path}::{name}"))),
            _ => None,
        })?;
        Some((def, Some(owner)))
    }

    /// Whether a type has the derive of that real name.
    pub fn derives(&self, id: TypeId, name: &str) -> bool {
        let definition = &self.program[id];
        let mut derives = definition.derives.iter();
        derives.any(|path| self.derive_name(definition.module, path) == name)
    }

    /// The real name of a derive macro, however it was imported.
    pub fn derive_name(&self, module: ModuleId, derive: &Path) -> String {
        match self.resolve(module, derive, Namespace::Types) {
            Some(Def::External(path)) => path.rsplit("::").next().unwrap_or_default().to_owned(),
            Some(Def::Type(id)) => self.program[id].name.clone(),
            _ => derive.last().to_owned(),
        }
    }
}
