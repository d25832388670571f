//! The names that each module declares and imports, and the crates that each crate can name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Def;
use super::Namespace::{self, Types, Values};
use crate::source::*;
use crate::workspace::Workspace;

#[derive(Default)]
pub(super) struct Scope<'a> {
    /// With whether each is public.
    pub(super) declared: FxHashMap<(&'a str, Namespace), (Def, bool)>,
    pub(super) imports: FxHashMap<&'a str, Vec<&'a Import>>,
    pub(super) globs: Vec<&'a Import>,
}

pub(super) fn scopes(program: &Program) -> FxHashMap<ModuleId, Scope<'_>> {
    let mut scopes: FxHashMap<_, Scope<'_>> = FxHashMap::default();
    // The first definition of a name stands.
    let mut declare = |module, key, def, public| {
        let declared = &mut scopes.entry(module).or_default().declared;
        declared.entry(key).or_insert((def, public));
    };
    for (id, module) in ModuleId::all(program) {
        if let (Some(parent), Some(name)) = (module.parent, &module.name) {
            declare(parent, (&**name, Types), Def::Module(id), module.public);
        }
    }
    for (id, f) in FunctionId::all(program).filter(|(_, f)| f.owner.is_none()) {
        declare(f.module, (&f.name, Values), Def::Function(id), f.public);
    }
    for (id, c) in ConstantId::all(program).filter(|(_, c)| c.owner.is_none()) {
        declare(c.module, (&c.name, Values), Def::Constant(id), c.public);
    }
    for (id, ty) in TypeId::all(program) {
        declare(ty.module, (&ty.name, Types), Def::Type(id), ty.public);
        // A unit or tuple struct is a value too.
        if matches!(ty.kind, TypeKind::Data(_)) {
            declare(ty.module, (&ty.name, Values), Def::Type(id), ty.public);
        }
    }
    for import in &program.imports {
        let scope = scopes.entry(import.module).or_default();
        match &import.name {
            Some(name) => scope.imports.entry(name).or_default().push(import),
            None => scope.globs.push(import),
        }
    }
    scopes
}

/// For each type that is defined again under another `#[cfg]`: the later definitions.
pub(super) fn other_definitions(program: &Program) -> FxHashMap<TypeId, Vec<TypeId>> {
    let (mut firsts, mut other_definitions) =
        (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
    for (id, item) in TypeId::all(program) {
        let first = *firsts.entry((item.module, &item.name)).or_insert(id);
        if first != id {
            other_definitions.entry(first).or_default().push(id);
        }
    }
    other_definitions
}

pub(super) fn externs<'a>(
    workspace: &'a Workspace,
    program: &'a Program,
) -> FxHashMap<(CrateId, &'a str), Def> {
    let libraries: FxHashMap<_, _> = (program.crates.iter())
        .filter(|krate| krate.target.is_library)
        .map(|krate| (&krate.folder, krate))
        .collect();
    let mut externs = FxHashMap::default();
    for (id, krate) in CrateId::all(program) {
        for (key, dependency) in &workspace.packages[&krate.folder].dependencies {
            let (name, def) = match dependency
                .folder
                .as_ref()
                .and_then(|folder| libraries.get(folder))
            {
                Some(library) if dependency.renamed => (key, Def::Module(library.root)),
                Some(library) => (&library.name, Def::Module(library.root)),
                None => (key, Def::External(dependency.package.clone())),
            };
            externs.insert((id, name.as_str()), def);
        }
        if let Some(library) = libraries
            .get(&krate.folder)
            .filter(|_| !krate.target.is_library)
        {
            externs.insert((id, &library.name), Def::Module(library.root));
        }
    }
    externs
}

pub(super) fn visible_crates(
    program: &Program,
    externs: &FxHashMap<(CrateId, &str), Def>,
) -> FxHashMap<CrateId, FxHashSet<CrateId>> {
    let mut direct: FxHashMap<CrateId, Vec<CrateId>> = FxHashMap::default();
    for ((krate, _), def) in externs {
        if let Def::Module(root) = def {
            direct.entry(*krate).or_default().push(program[*root].krate);
        }
    }
    let visible = |start| {
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(krate) = pending.pop() {
            if seen.insert(krate) {
                pending.extend(direct.get(&krate).into_iter().flatten());
            }
        }
        seen
    };
    CrateId::all(program)
        .map(|(id, _)| (id, visible(id)))
        .collect()
}
