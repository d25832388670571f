//! Ranks the types that could be the catch-all, whatever their names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Systems;
use super::types::{is_instance, is_status};
use crate::resolve::{Type, awaited, error_of};
use crate::routes::{Handler, Routes};
use crate::source::{FunctionId, ImplId, TypeId};

/// An error type that is not typed yet, and what speaks for it.
pub struct Candidate {
    pub(crate) ty: Type,
    /// Those that return it, or a union that is a subset of it.
    pub handlers: usize,
    /// Its `impl From`s.
    pub conversions: usize,
    /// All that return it, handlers or not.
    functions: usize,
}

/// The likeliest first. `systems` has no catch-all yet.
pub(super) fn rank(systems: &Systems<'_>, routes: &Routes) -> Vec<Candidate> {
    let resolver = systems.resolver;
    let mut candidates = Vec::new();
    let (mut typed, mut hidden) = (0, 0);
    let handlers = FxHashSet::from_iter(routes.routes.iter().map(|route| &route.handler));
    for handler in handlers {
        let output = match handler {
            Handler::Function(id, bindings) => resolver.output(*id, bindings),
            Handler::Closure(_, Some(output)) => output.clone(),
            _ => continue,
        };
        match error_of(&output) {
            Some(error) if systems.hides(&error).is_some() => hidden += 1,
            Some(error) => match untyped(systems, &error, &mut FxHashSet::default()) {
                Some(ty) => entry(&mut candidates, ty).handlers += 1,
                None => typed += usize::from(systems.is_view_error(&error)),
            },
            None => hidden += usize::from(systems.hides(awaited(&output)).is_some()),
        }
    }
    // A bare status is an ordinary way to fail, unless it is the service's usual one.
    candidates.retain(|candidate| !is_status(&candidate.ty) || candidate.handlers > typed);

    let mut returned: FxHashMap<Type, usize> = FxHashMap::default();
    for (id, _) in FunctionId::all(resolver.program) {
        if let Some(error) = error_of(&resolver.output(id, &Vec::new())) {
            *returned.entry(error).or_default() += 1;
        }
    }
    // Where no signature shows one, it is what helpers fail with and handlers can respond with.
    if candidates.is_empty() && (hidden > 0 || routes.routes.is_empty()) {
        let responds = |ty: &&Type| ty.local().is_some() && resolver.implements(ty, "IntoResponse");
        for error in returned.keys().filter(responds) {
            if let Some(ty) = untyped(systems, error, &mut FxHashSet::default()) {
                entry(&mut candidates, ty);
            }
        }
    }
    let converted = ImplId::all(resolver.program)
        .filter(|(id, _)| resolver.trait_of(*id).and_then(Type::external_name) == Some("From"));
    let converted = Vec::from_iter(converted.filter_map(|(id, _)| resolver.self_type(id)));
    for candidate in &mut candidates {
        let is_it = |ty: &Type| is_instance(ty, &candidate.ty);
        // thiserror's `#[from]` is an impl too.
        let derived = candidate.ty.local().map(|id| resolver.fields(id, &[]));
        let derived = derived.iter().flatten().filter(|(field, _)| field.converts);
        candidate.conversions = converted.iter().filter(|ty| is_it(ty)).count() + derived.count();
        candidate.functions = returned
            .iter()
            .filter(|(ty, _)| is_it(ty))
            .map(|(_, n)| n)
            .sum();
    }
    // Of those that are about as common as any, the one that most errors convert into.
    let most = candidates
        .iter()
        .map(|candidate| candidate.handlers)
        .max()
        .unwrap_or(0);
    candidates.sort_by_cached_key(|candidate| {
        let if_common = (candidate.handlers * 5 >= most * 4).then_some(candidate.conversions);
        let evidence = (if_common, candidate.handlers, candidate.functions);
        (
            std::cmp::Reverse(evidence),
            systems.full_name(&candidate.ty),
        )
    });
    candidates
}

fn entry(candidates: &mut Vec<Candidate>, ty: Type) -> &mut Candidate {
    let is_same = |known: &Candidate| is_instance(&ty, &known.ty) && is_instance(&known.ty, &ty);
    let index = candidates.iter().position(is_same).unwrap_or_else(|| {
        candidates.push(Candidate {
            ty,
            handlers: 0,
            conversions: 0,
            functions: 0,
        });
        candidates.len() - 1
    });
    &mut candidates[index]
}

/// The type that an error speaks for: itself, or the catch-all of a union in it.
fn untyped(systems: &Systems<'_>, error: &Type, seen: &mut FxHashSet<TypeId>) -> Option<Type> {
    match error {
        Type::Local(id, arguments) if systems.is_view_error(error) => {
            // After `migrate finish`, unions can be `in` a plain payload.
            let catch_all = systems.catch_all_of(*id);
            if catch_all
                .as_ref()
                .is_some_and(|ty| systems.is_view_error(ty))
            {
                return None;
            }
            catch_all.or_else(|| {
                let fields = seen
                    .insert(*id)
                    .then(|| systems.resolver.fields(*id, arguments))?;
                let inner = fields.iter().map(|(_, ty)| ty.carried().unwrap_or(ty));
                inner
                    .filter(|ty| systems.is_view_error(ty))
                    .find_map(|ty| untyped(systems, ty, seen))
            })
        }
        Type::Local(id, _) => (!systems.is_derived(*id)).then(|| Type::Local(*id, Vec::new())),
        _ if error.carried().and_then(Type::local).is_some() => {
            untyped(systems, error.carried()?, seen)
        }
        _ if error.external_name() == Some("Infallible") => None,
        _ if matches!(error.package(), Some("view_error" | "bridge")) => None,
        _ => Some(error.clone()),
    }
}
