//! Handlers that are given to a call and end in no route, as with a framework that is not known.
//!
//! ```text
//! kit::App::new().page("/a", list)    a gap, if `list` is async
//! kit::register(list)                 a gap, if the signature of `list` is that of a handler
//! retry(connect)                      nothing
//! ```

use rustc_hash::FxHashSet;

use super::evaluator::Evaluator;
use super::macros::is_of_unknown_crate;
use super::route::Site;
use super::vocabulary::{is_known_crate, keeps_routes};
use crate::resolve::{Def, Resolver, Type, awaited, error_of};
use crate::source::{Callee, FunctionId};

pub(super) fn list(evaluator: &mut Evaluator<'_>) {
    let (resolver, program) = (evaluator.resolver, evaluator.resolver.program);
    let seen = evaluator.accounted_for.iter().chain(&evaluator.middleware);
    let seen = FxHashSet::from_iter(seen.map(|id| program.place_of(*id)));
    for (caller, function) in FunctionId::all(program) {
        for passed in &function.uses.passed {
            let is_async = |id: &FunctionId| program[*id].is_async;
            if !program.crate_of(function.module).ours
                || !resolver
                    .functions_named(passed.path.last())
                    .iter()
                    .any(is_async)
            {
                continue;
            }
            let named = |path| {
                Some(
                    resolver
                        .value(function.scope, path, &resolver.bindings(caller))?
                        .0,
                )
            };
            let Some(Def::Function(id)) = named(&passed.path) else {
                continue;
            };
            let (callee, is_understood) = match &passed.callee {
                Callee::Method(name) => (name.clone(), keeps_routes(name) || is_no_route(name)),
                Callee::Macro(path) => (
                    format!("{path}!"),
                    !is_of_unknown_crate(resolver, function.scope, path),
                ),
                Callee::Function(path) => {
                    let is_known =
                        matches!(named(path), Some(Def::External(path)) if is_known_crate(&path));
                    (path.to_string(), is_known)
                }
            };
            if is_understood
                || !is_async(&id)
                || seen.contains(&program.place_of(id))
                || !(passed.is_beside_path || looks_like_a_handler(resolver, id))
            {
                continue;
            }
            let site = Site {
                line: passed.line,
                ..Site::of(program, caller)
            };
            let reason = format!(
                "`{}` looks like a handler, and is given to `{callee}`, which is not followed; \
                 its route is not listed",
                passed.path
            );
            evaluator.gap(site, reason);
        }
    }
}

/// Methods of axum, tower and futures that take an async function and make no route of it.
fn is_no_route(method: &str) -> bool {
    method.contains("fallback")
        || matches!(
            method,
            "then" | "or_else" | "on_upgrade" | "service_fn" | "map_request" | "map_response"
        )
}

/// It takes an extractor, or gives what can be a response. Middleware takes `Next`.
fn looks_like_a_handler(resolver: &Resolver<'_>, id: FunctionId) -> bool {
    let (function, bindings) = (&resolver.program[id], resolver.bindings(id));
    let parameters = function.parameters.iter();
    let parameters =
        Vec::from_iter(parameters.map(|ty| resolver.ty(function.module, ty, &bindings)));
    let is_of_axum = |ty: &Type| (ty.package()).is_some_and(|name| name.starts_with("axum"));
    let responds = |ty: &Type| {
        is_of_axum(ty)
            || ty.parts().iter().any(is_of_axum)
            || resolver.implements(ty, "IntoResponse")
    };
    let output = resolver.output(id, &Vec::new());
    !parameters
        .iter()
        .any(|ty| ty.external_name() == Some("Next"))
        && (parameters.iter().any(is_of_axum)
            || responds(awaited(&output))
            || error_of(&output).is_some_and(|error| responds(&error)))
}
