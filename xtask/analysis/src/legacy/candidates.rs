//! Ranks the types that could be the catch-all, whatever their names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Systems;
use super::types::{is_instance, is_status};
use crate::resolve::{Type, awaited, error_of};
use crate::routes::{Handler, Routes};
use crate::source::{Field, FunctionId, ImplId, TypeId};

/// An error type that is not typed yet, and what speaks for it.
pub struct Candidate {
    pub(crate) ty: Type,
    /// Those that return it, or a union that is a subset of it.
    pub handlers: usize,
    /// Its `impl From`s.
    pub conversions: usize,
    /// All that return it, handlers or not.
    functions: usize,
    /// Any error converts into it.
    takes_any_error: bool,
    /// A union is declared `in` it.
    has_subsets: bool,
    /// The errors of several handlers, or all errors of one, lose their types in it.
    pub(super) collects_errors: bool,
}

/// Whether each handler has an error type of its own, so that there is no catch-all.
pub(super) fn are_one_for_each_handler(ranked: &[Candidate]) -> bool {
    let uses = |candidate: &Candidate| candidate.conversions + candidate.functions;
    let [first, others @ ..] = ranked else {
        return false;
    };
    let is_alike =
        |other: &Candidate| other.ty.local().is_some() && uses(first) < 2 * uses(other) + 3;
    first.handlers == 1
        && first.ty.local().is_some()
        && !first.takes_any_error
        && !first.has_subsets
        && others.iter().any(is_alike)
}

/// The likeliest first. `systems` has no catch-all yet.
pub(super) fn rank(systems: &Systems<'_>, routes: &Routes) -> Vec<Candidate> {
    let resolver = systems.resolver;
    let mut candidates = Vec::new();
    let (mut typed, mut hidden) = (0, 0);
    let (mut seen, mut places) = (FxHashSet::default(), FxHashMap::default());
    for handler in routes.routes.iter().map(|route| &route.handler) {
        // Two crates that share a file each have a copy of its handlers.
        let is_copy = matches!(handler, Handler::Function(id, _)
            if *places.entry(resolver.program.place_of(*id)).or_insert(id) != id);
        if is_copy || !seen.insert(handler) {
            continue;
        }
        let output = match handler {
            Handler::Function(id, bindings) => resolver.output(*id, bindings),
            Handler::Closure(_, Some(output)) => output.clone(),
            _ => continue,
        };
        match error_of(&output) {
            Some(error) if systems.hides_as_error(&error).is_some() => hidden += 1,
            Some(error) => match untyped(systems, &error, &mut FxHashSet::default()) {
                Some(ty) => {
                    let candidate = entry(systems, &mut candidates, ty);
                    candidate.handlers += 1;
                    candidate.has_subsets |= systems.is_view_error(&error);
                }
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
                entry(systems, &mut candidates, ty);
            }
        }
    }
    let converted = ImplId::all(resolver.program)
        .filter(|(id, _)| resolver.trait_of(*id).and_then(Type::external_name) == Some("From"));
    let converted = Vec::from_iter(converted.filter_map(|(id, _)| {
        Some((
            resolver.self_type(id)?,
            resolver.trait_of(id)?.parts().first(),
        ))
    }));
    for candidate in &mut candidates {
        let is_it = |ty: &Type| is_instance(ty, &candidate.ty);
        // thiserror's `#[from]` is an impl too.
        let fields = candidate.ty.local().map(|id| resolver.fields(id, &[]));
        let fields = fields.unwrap_or_default();
        let derived = fields.iter().filter(|(field, _)| field.converts);
        let sources = converted.iter().filter(|(ty, _)| is_it(ty));
        candidate.conversions = sources.clone().count() + derived.count();
        // In an enum, such a field is the last resort of a type that is otherwise exact.
        let is_opaque_struct = fields
            .iter()
            .any(|(field, ty)| is_any_error(ty) && !is_of_variant(field));
        candidate.takes_any_error = is_opaque_struct
            || is_any_error(&candidate.ty)
            || sources
                .clone()
                .any(|(_, source)| matches!(source, Some(Type::Parameter(_))));
        // A bare status, and an enum of bare variants, say exactly what happened.
        let is_exact = is_status(&candidate.ty)
            || (candidate.ty.local().is_some() && fields.is_empty() && candidate.conversions == 0);
        candidate.collects_errors =
            candidate.takes_any_error || (candidate.handlers > 1 && !is_exact);
        candidate.functions = returned
            .iter()
            .filter(|(ty, _)| is_it(ty))
            .map(|(_, n)| n)
            .sum();
    }
    // A struct around a response is no error type, unless errors convert into it.
    candidates.retain(|candidate| {
        let fields = candidate.ty.local().map(|id| resolver.fields(id, &[]));
        candidate.conversions > 0
            || fields
                .iter()
                .flatten()
                .any(|(field, _)| is_of_variant(field))
            || !systems.wraps_a_response(&candidate.ty)
    });
    // Of those that are about as common as any, the one that most errors convert into.
    let most = candidates
        .iter()
        .map(|candidate| candidate.handlers)
        .max()
        .unwrap_or(0);
    candidates.sort_by_cached_key(|candidate| {
        let if_common = (candidate.handlers * 5 >= most * 4).then_some(candidate.conversions);
        let wins_a_tie = most == 1 && candidate.handlers == 1 && candidate.takes_any_error;
        let evidence = (
            wins_a_tie,
            if_common,
            candidate.handlers,
            candidate.functions,
        );
        (
            std::cmp::Reverse(evidence),
            systems.full_name(&candidate.ty),
        )
    });
    candidates
}

fn is_of_variant(field: &Field) -> bool {
    field.label.starts_with(char::is_uppercase)
}

/// A type that is made to hold any error.
fn is_any_error(ty: &Type) -> bool {
    matches!(ty.pointee(), Some(Type::Dyn(_)))
        || matches!(
            (ty.package(), ty.external_name()),
            (Some("anyhow" | "loco_rs"), Some("Error"))
                | (
                    Some("eyre" | "color_eyre" | "miette"),
                    Some("Report" | "Error")
                )
                | (_, Some("BoxError"))
        )
}

fn entry<'c>(
    systems: &Systems<'_>,
    candidates: &'c mut Vec<Candidate>,
    ty: Type,
) -> &'c mut Candidate {
    let is_same =
        |known: &Candidate| systems.is_same(&ty, &known.ty) && systems.is_same(&known.ty, &ty);
    let index = candidates.iter().position(is_same).unwrap_or_else(|| {
        candidates.push(Candidate {
            ty,
            handlers: 0,
            conversions: 0,
            functions: 0,
            takes_any_error: false,
            has_subsets: false,
            collects_errors: false,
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
        _ if matches!(error.external_name(), Some("Infallible" | "Redirect")) => None,
        _ if matches!(error.package(), Some("view_error" | "bridge")) => None,
        _ => Some(error.clone()),
    }
}
