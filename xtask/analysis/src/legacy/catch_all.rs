//! Chooses the catch-all: the one that the user names, editoast's, or else the likeliest.

use anyhow::{Error, Result, anyhow, bail};
use serde::Serialize;

use super::candidates::{self, Candidate};
use super::types::is_instance;
use super::{CATCH_ALL, LEGACY_TRAIT, Systems};
use crate::resolve::{Def, Namespace, Resolver, Type, error_of};
use crate::routes::Routes;
use crate::source::{FunctionId, ImplId, Path, Program, TypeId};
use crate::workspace::Workspace;

/// Why these types are taken for the catch-all.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ChosenBy {
    Flag,
    Settings,
    /// It is an `InternalError` that an `EditoastError` converts into.
    LegacyTrait,
    /// It is the first of the candidates.
    Usage,
}

pub(super) struct Choice {
    pub(super) catch_alls: Vec<Type>,
    pub(super) chosen_by: ChosenBy,
    pub(super) candidates: Vec<Candidate>,
}

/// `systems` has no catch-all yet.
pub(super) fn choose(
    workspace: &Workspace,
    systems: &Systems<'_>,
    named: &[String],
    routes: &Routes,
) -> Result<Choice> {
    let look_up = |paths: &[String]| -> Result<Vec<Type>> {
        paths
            .iter()
            .map(|path| named_catch_all(systems, routes, path))
            .collect()
    };
    let (mut catch_alls, mut chosen_by) = match (named, &workspace.settings.legacy_types[..]) {
        ([], []) => (
            default_catch_alls(workspace, systems.resolver),
            ChosenBy::LegacyTrait,
        ),
        ([], paths) => (look_up(paths)?, ChosenBy::Settings),
        (paths, _) => (look_up(paths)?, ChosenBy::Flag),
    };
    let mut candidates = Vec::new();
    if catch_alls.is_empty() {
        (candidates, chosen_by) = (candidates::rank(systems, routes), ChosenBy::Usage);
        if candidates::are_one_for_each_handler(&candidates) {
            candidates.clear();
        }
        catch_alls.extend(candidates.first().map(|first| first.ty.clone()));
    }
    Ok(Choice {
        catch_alls,
        chosen_by,
        candidates,
    })
}

pub(super) fn none_found(resolver: &Resolver<'_>) -> Error {
    anyhow!(
        "found no handler and no catch-all error; give the workspace of an axum service, or name \
         your catch-all error with --legacy-type{}{}",
        suggestions(resolver, None),
        unread(resolver.program),
    )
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

    let uses_our_crate = workspace
        .packages
        .values()
        .filter(|package| package.ours)
        .any(|package| {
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

fn named_catch_all(systems: &Systems<'_>, routes: &Routes, written: &str) -> Result<Type> {
    let (resolver, program) = (systems.resolver, systems.resolver.program);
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
    // A tuple or a `Box<dyn _>` has no path, and goes by the name that the report gives it.
    let mut candidates = candidates::rank(systems, routes).into_iter();
    let is_meant = |ty: &Type| systems.full_name(ty).replace(' ', "") == written.replace(' ', "");
    if let Some(candidate) = candidates.find(|candidate| is_meant(&candidate.ty)) {
        return Ok(candidate.ty);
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
    let responds = |id| resolver.implements(&Type::Local(id, Vec::new()), "IntoResponse");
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
    gaps.map(|gap| format!("\n  not read: {gap}")).collect()
}
