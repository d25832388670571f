//! Chooses where to start evaluating, and which of the routers found are the real ones.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::axum::{is_routing_method, is_routing_path};
use super::machine::Machine;
use super::macros::unlisted;
use super::mounts::Node;
use super::value::Value;
use super::{Handler, Route, Routes, Site};
use crate::gap::Gap;
use crate::resolve::{Def, Resolver};
use crate::source::{CrateId, FunctionId, MacroItem, Path, Program};

type Callers = FxHashMap<FunctionId, Vec<FunctionId>>;

pub(super) fn evaluate(resolver: &Resolver<'_>) -> Routes {
    let program = resolver.program;
    let routing_macros = program.macros_mentioning(|_, path| mentions_routing(path));
    let (relevant, callers) = relevant_functions(resolver, &routing_macros);
    let mut machine = Machine::new(resolver, &relevant, &routing_macros);
    let mut pending: Vec<_> = relevant.iter().copied().collect();
    pending.retain(|id| program.crate_of(program[*id].module).ours);
    pending.sort_unstable();

    for id in pending.iter().filter(|id| is_main(program, **id)) {
        machine.start(*id);
    }
    let after_mains = machine.mounts.next();
    // Callers go first, so that a function is seen with its arguments if anything gives it some.
    let mut returned = Vec::new();
    loop {
        pending.retain(|id| !machine.entered.contains(id));
        let waits = |id: &FunctionId| {
            callers
                .get(id)
                .into_iter()
                .flatten()
                .any(|c| c != id && pending.binary_search(c).is_ok())
        };
        let mut ready: Vec<_> = pending.iter().copied().filter(|id| !waits(id)).collect();
        ready.extend(pending.first().filter(|_| ready.is_empty()));
        if ready.is_empty() {
            break;
        }
        for id in ready {
            if let Value::Router(node) = machine.start(id) {
                returned.push(node);
            }
            machine.entered.insert(id);
        }
    }

    let (under_main, elsewhere) = machine
        .mounts
        .unmounted()
        .partition(|node| *node < after_mains);
    let tiers: [Vec<Node>; 4] = [machine.served.clone(), under_main, returned, elsewhere];
    let mut routes = choose(&mut machine, tiers);
    routes.extend(documented_only(&mut machine, &routes));
    machine
        .gaps
        .extend(macros_with_routes(program, &routing_macros));
    Routes {
        routes,
        middleware: machine.middleware,
        gaps: machine.gaps,
    }
}

fn is_main(program: &Program, id: FunctionId) -> bool {
    program[id].name == "main" && program[program[id].module].parent.is_none()
}

/// The functions that mention routing, and those that may call them.
fn relevant_functions(
    resolver: &Resolver<'_>,
    routing_macros: &BTreeSet<&str>,
) -> (FxHashSet<FunctionId>, Callers) {
    let program = resolver.program;
    let (mut pending, mut callers) = (Vec::new(), Callers::default());
    let mut method_users: FxHashMap<&str, Vec<FunctionId>> = FxHashMap::default();
    for (id, function) in FunctionId::all(program) {
        let mut is_seed = false;
        let bindings = resolver.bindings(id);
        for path in &function.uses.paths {
            is_seed |= routing_macros.contains(path.last());
            match resolver.value(function.scope, path, &bindings) {
                Some((Def::Function(callee), _)) => callers.entry(callee).or_default().push(id),
                Some((Def::External(path), _)) => is_seed |= is_routing_path(&path),
                _ => {}
            }
        }
        for method in &function.uses.methods {
            is_seed |= is_routing_method(&method.name);
            method_users.entry(&method.name).or_default().push(id);
        }
        is_seed |= function
            .output
            .path()
            .is_some_and(|path| path.last().ends_with("Router"));
        pending.extend(is_seed.then_some(id));
    }
    let mut relevant = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if relevant.insert(id) {
            let callers = callers.entry(id).or_default();
            if program[id].has_self {
                callers.extend(
                    method_users
                        .get(program[id].name.as_str())
                        .into_iter()
                        .flatten(),
                );
            }
            pending.extend(callers.iter());
        }
    }
    (relevant, callers)
}

/// A service may also build its router for a test or for its document, without the prefixes. So a
/// handler's routes come from the surest tier that has it: served, built under `main`, returned by a
/// function that nothing calls, or merely built.
fn choose(machine: &mut Machine<'_>, tiers: [Vec<Node>; 4]) -> Vec<Route> {
    let program = machine.resolver.program;
    let mut routes: Vec<Route> = Vec::new();
    let mut running_crates: BTreeSet<CrateId> = BTreeSet::new();
    for (tier, nodes) in tiers.into_iter().enumerate() {
        let known: FxHashSet<_> = routes
            .iter()
            .map(|r| (r.method.clone(), r.handler.clone()))
            .collect();
        for node in BTreeSet::from_iter(nodes) {
            let Some(found) = machine.mounts.routes(node) else {
                let reason = "a router is mounted in too many ways to list";
                machine
                    .gaps
                    .push(Gap::unread("Cargo.toml", None, reason.to_owned()));
                continue;
            };
            for mut route in found {
                if known.contains(&(route.method.clone(), route.handler.clone())) {
                    continue;
                }
                let krate = program[program[function_of(&route.handler)].module].krate;
                if tier < 2 {
                    running_crates.insert(krate);
                } else if running_crates.contains(&krate) {
                    route.path = Err("its router is never mounted");
                }
                routes.push(route);
            }
        }
    }
    routes
}

fn function_of(handler: &Handler) -> FunctionId {
    match handler {
        Handler::Function(id, _) => *id,
        Handler::Closure(site, _) | Handler::Unresolved(site, _) => site.function,
    }
}

/// Handlers that only `#[utoipa::path]` tells of.
fn documented_only(machine: &mut Machine<'_>, routes: &[Route]) -> Vec<Route> {
    let program = machine.resolver.program;
    let routed: FxHashSet<_> = routes
        .iter()
        .map(|route| function_of(&route.handler))
        .collect();
    let mut found = Vec::new();
    for (id, function) in FunctionId::all(program) {
        if function.operation.is_none()
            || routed.contains(&id)
            || !program.crate_of(function.module).ours
        {
            continue;
        }
        let site = Site::of(program, id);
        let is_whole = machine
            .documented_path(id)
            .is_some_and(|path| path.starts_with('/'));
        if let Value::Router(node) =
            machine.documented_route(site, &Value::Function(id, Vec::new()))
        {
            for mut route in machine.mounts.routes(node).unwrap_or_default() {
                if !is_whole {
                    route.path = Err("no router is seen to mount it");
                }
                found.push(route);
            }
        }
    }
    found
}

/// Among a macro's tokens, where names cannot be resolved.
fn mentions_routing(path: &Path) -> bool {
    is_routing_method(path.last()) || is_routing_path(&path.to_string())
}

/// Calls of macros, where an item can stand, that seem to make routers.
fn macros_with_routes(program: &Program, names: &BTreeSet<&str>) -> Vec<Gap> {
    let builds_router = |item: &MacroItem| {
        let names_router = |path: &Path| is_routing_path(&path.to_string());
        item.mentions.iter().any(names_router)
            && item
                .mentions
                .iter()
                .any(|path| is_routing_method(path.last()))
    };
    let calls = program.macros.iter().filter(|item| {
        item.defines.is_none()
            && (names.contains(item.path.last()) || builds_router(item))
            && program.crate_of(item.module).ours
    });
    let gaps = calls.map(|call| {
        Gap::unfollowed(
            &program[call.file].name,
            Some(call.line),
            unlisted(&call.path),
        )
    });
    gaps.collect()
}
