//! Chooses which of the routers that were built are the real ones, and admits what is not known of
//! their paths.
//!
//! ```text
//! fn main() { serve(Router::new().nest("/v1", api())) }    GET /v1/items
//! fn document() { api().into_openapi() }                   adds no GET /items
//! fn unused() -> Router { .. "/old" .. }                   GET …/old
//! ```

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluator::Evaluator;
use super::mounts::MountId;
use super::route::{Cause, Handler, Route, Site, UNKNOWN_PART};
use super::value::Value;
use crate::gap::Gap;
use crate::source::FunctionId;

pub(super) struct Chosen {
    pub(super) routes: Vec<Route>,
    /// The handlers that have a route only because `#[utoipa::path]` documents one.
    pub(super) only_documented: BTreeSet<FunctionId>,
}

/// A service may also build its router for a test or for its document, without the prefixes. So a
/// handler's routes come from the surest tier that has it: served, built under `main`, returned by a
/// function that nothing calls, or merely built.
pub(super) fn choose(evaluator: &mut Evaluator<'_>, tiers: [Vec<MountId>; 4]) -> Chosen {
    let program = evaluator.resolver.program;
    let tiers = tiers.map(|tops| {
        let tops = BTreeSet::from_iter(tops).into_iter();
        Vec::from_iter(tops.filter_map(|top| evaluator.mounts.list(top)))
    });
    if evaluator.mounts.are_too_many() {
        let reason = "a router is mounted in too many ways to list".to_owned();
        evaluator.gaps.push(Gap::unread("Cargo.toml", None, reason));
    }
    let open_prefixes = tiers
        .iter()
        .flatten()
        .filter(|listing| listing.has_open_prefix)
        .count();

    let mut routes: Vec<Route> = Vec::new();
    let mut running_packages = BTreeSet::new();
    // A file can be a module of both a library and a binary, and only one copy may be served.
    let resolver = evaluator.resolver;
    let written = |route: &Route| {
        let (line, details) = match &route.handler {
            Handler::Function(_, bindings) => {
                let arguments = bindings.iter().map(|(_, ty)| resolver.describe(ty));
                (0, arguments.collect())
            }
            Handler::Closure(site, _) => (site.line, Vec::new()),
            Handler::Unresolved(site, name) => (site.line, vec![name.clone()]),
        };
        (
            route.method.clone(),
            program.place_of(route.handler.function()),
            line,
            details,
        )
    };
    for (tier, listings) in tiers.into_iter().enumerate() {
        let known = FxHashSet::from_iter(routes.iter().map(written));
        for listing in listings {
            // It may be what was lost on the way to another router's `nest`.
            let may_be_nested = tier > 0
                && (evaluator.was_cut_short || (open_prefixes > 0 && !listing.has_open_prefix));
            for mut route in listing.routes {
                if known.contains(&written(&route)) {
                    continue;
                }
                let package = &program
                    .crate_of(program[route.handler.function()].module)
                    .folder;
                if may_be_nested {
                    route.lose_prefix(Cause::MountNotFollowed);
                }
                if tier < 2 {
                    running_packages.insert(package);
                } else if running_packages.contains(package) {
                    route.lose_prefix(Cause::NeverMounted);
                }
                routes.push(route);
            }
        }
    }
    let mut seen = FxHashSet::default();
    routes.retain(|route| seen.insert(route.clone()));
    take_documented_paths(evaluator, &mut routes);
    let documented = documented_only(evaluator, &routes);
    let whole = documented.iter().filter(|route| route.path.is_ok());
    let only_documented = BTreeSet::from_iter(whole.map(|route| route.handler.function()));
    if !running_packages.is_empty() {
        for &id in &only_documented {
            let reason = format!(
                "`{}` has `#[utoipa::path]`, but no router is seen to mount it; mount it, or remove it",
                program[id].name
            );
            evaluator.notice(Site::of(program, id), reason);
        }
    }
    routes.extend(documented);
    list_unknown_paths(evaluator, &routes);
    list_defaults(evaluator);
    drop_optional_prefixes(&mut routes);
    Chosen {
        routes,
        only_documented,
    }
}

fn list_defaults(evaluator: &mut Evaluator<'_>) {
    let mut seen = FxHashSet::default();
    for (site, path) in std::mem::take(&mut evaluator.mounts.defaults) {
        if seen.insert((site.function, path.clone())) {
            let reason = format!("a setting can change this path; its default, {path:?}, is shown");
            evaluator.notice(site, reason);
        }
    }
}

fn endpoint(route: &Route) -> (Option<String>, Handler) {
    (route.method.clone(), route.handler.clone())
}

/// Where a handler's one route has a computed end, `#[utoipa::path]` says what it comes to. It says
/// nothing of a prefix, which a document often leaves out.
fn take_documented_paths(evaluator: &mut Evaluator<'_>, routes: &mut [Route]) {
    let mut counts: FxHashMap<_, usize> = FxHashMap::default();
    routes
        .iter()
        .for_each(|route| *counts.entry(endpoint(route)).or_default() += 1);
    for route in routes
        .iter_mut()
        .filter(|route| counts[&endpoint(route)] == 1)
    {
        if let (Err(path), Handler::Function(id, _)) = (&route.path, &route.handler)
            && path.has_known_prefix
            && let Some(start) = path.known.strip_suffix(UNKNOWN_PART)
            && let Some(documented) = evaluator.documented_path(*id)
            && documented.starts_with('/')
            && documented.starts_with(start)
        {
            route.path = Ok(documented);
        }
    }
}

/// Handlers that only `#[utoipa::path]` tells of.
fn documented_only(evaluator: &mut Evaluator<'_>, routes: &[Route]) -> Vec<Route> {
    let program = evaluator.resolver.program;
    let places = routes
        .iter()
        .map(|route| program.place_of(route.handler.function()));
    let routed = FxHashSet::from_iter(places);
    let mut found = Vec::new();
    for (id, function) in FunctionId::all(program) {
        if function.operation.is_none()
            || routed.contains(&program.place_of(id))
            || !program.crate_of(function.module).ours
        {
            continue;
        }
        let is_whole = evaluator
            .documented_path(id)
            .is_some_and(|path| path.starts_with('/'));
        let router =
            evaluator.documented_route(Site::of(program, id), &Value::Function(id, Vec::new()));
        for mut route in evaluator
            .mounts
            .list(router)
            .into_iter()
            .flat_map(|listing| listing.routes)
        {
            if !is_whole || evaluator.was_cut_short {
                route.lose_prefix(Cause::NeverMounted);
            }
            found.push(route);
        }
    }
    found
}

/// One gap for each function that computes paths, and one for each file with routes that have no mount.
fn list_unknown_paths(evaluator: &mut Evaluator<'_>, routes: &[Route]) {
    let program = evaluator.resolver.program;
    let mut groups: BTreeMap<_, Vec<(Option<usize>, &str)>> = BTreeMap::new();
    for route in routes {
        let Err(path) = &route.path else { continue };
        let (file, builder, line) = match path.cause {
            Cause::Computed(site) => (site.file, Some(site.function), Some(site.line)),
            _ => (program[route.handler.function()].file, None, None),
        };
        groups
            .entry((file, builder, path.cause.describe()))
            .or_default()
            .push((line, &path.known));
    }
    for ((file, _, cause), mut paths) in groups {
        paths.sort_unstable();
        let (line, first) = paths[0];
        let others = match paths.len() - 1 {
            0 => String::new(),
            number => format!(" (and {number} more)"),
        };
        let reason = format!("`{first}`{others}: {cause}");
        evaluator
            .gaps
            .push(Gap::notice(&program[file].name, line, reason));
    }
}

/// `if let Some(prefix) = setting { nest(prefix, api) } else { api }` is one route, not two.
fn drop_optional_prefixes(routes: &mut Vec<Route>) {
    let known = routes
        .iter()
        .filter_map(|route| Some((endpoint(route), route.path.clone().ok()?)));
    let known = FxHashSet::from_iter(
        known.map(|(endpoint, path)| (endpoint, path.trim_end_matches('/').to_owned())),
    );
    routes.retain(|route| {
        let rest = route
            .path
            .as_ref()
            .err()
            .filter(|path| !path.has_known_prefix)
            .and_then(|path| path.known.strip_prefix(UNKNOWN_PART));
        !rest.is_some_and(|rest| {
            known.contains(&(endpoint(route), rest.trim_end_matches('/').to_owned()))
        })
    });
}
