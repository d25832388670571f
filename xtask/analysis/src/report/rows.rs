//! One row for each route.

use std::collections::BTreeSet;

use super::errors::Errors;
use super::model::{Row, Step};
use crate::graph::{Graph, Kind, Node};
use crate::legacy::{State, Systems, Verdict};
use crate::resolve::{Resolver, Type};
use crate::routes::{Cause, Handler, Route, Routes};

/// Sorted, each with what its handler waits on.
pub(super) fn rows(
    systems: &Systems<'_>,
    graph: &Graph<'_>,
    routes: &Routes,
) -> Vec<(Row, BTreeSet<Node>)> {
    let mut errors = Errors::new(systems);
    let mut rows = Vec::from_iter(
        (routes.routes.iter()).map(|route| {
            let is_only_documented = matches!(&route.handler, Handler::Function(id, _) if routes.only_documented.contains(id));
            row(systems, graph, &mut errors, route, is_only_documented)
        }),
    );
    // Of rows for one thing, the worst is kept. A file can be a module of both a library and a
    // binary, and a function can have a definition for each `#[cfg]`.
    rows.sort_by_cached_key(|(row, _)| (!row.unfinished, row.state, row.sort_key()));
    let (mut places, mut names) = (BTreeSet::new(), BTreeSet::new());
    rows.retain(|(row, _)| {
        let name = row.handler.rsplit("::").next().map(str::to_owned);
        let is_closure = name.as_deref() == Some("closure");
        places.insert((row.sort_key(), name))
            && (is_closure
                || row.path.is_none()
                || names.insert((row.route(), row.handler.clone(), row.file.clone())))
    });
    rows.sort_by_cached_key(|(row, _)| (row.sort_key(), row.handler.clone()));
    rows
}

fn row(
    systems: &Systems<'_>,
    graph: &Graph<'_>,
    errors: &mut Errors<'_>,
    route: &Route,
    is_only_documented: bool,
) -> (Row, BTreeSet<Node>) {
    let (resolver, program) = (systems.resolver, systems.resolver.program);
    let (mut needs, mut reads) = (BTreeSet::new(), None);
    let (handler, function, line, verdict) = match &route.handler {
        Handler::Function(id, bindings) => {
            needs = graph.extractors(*id);
            let last = program[*id].parameters.last();
            reads = last.and_then(|ty| {
                media_type(resolver, &resolver.ty(program[*id].module, ty, bindings))
            });
            if graph.kinds.get(&Node::Function(*id)) == Some(&Kind::Handler) {
                needs.extend(&graph.waits_on[&Node::Function(*id)]);
            }
            let verdict = systems.judge_handler(*id, bindings);
            (program.function_path(*id), *id, program[*id].line, verdict)
        }
        Handler::Closure(site, output) => {
            let hidden = || Verdict::unknown("the closure's return type is not written".to_owned());
            let verdict = output
                .as_ref()
                .map_or_else(hidden, |output| systems.judge_closure(output));
            (
                format!("{}::closure", program.function_path(site.function)),
                site.function,
                site.line,
                verdict,
            )
        }
        Handler::Unresolved(site, name) => {
            let verdict = Verdict::unknown(format!(
                "the handler `{name}` is not in the source that was read"
            ));
            (name.clone(), site.function, site.line, verdict)
        }
    };
    let partial = route.path.as_ref().err();
    let second = verdict
        .error
        .as_ref()
        .filter(|_| verdict.is_second_catch_all);
    let second =
        second.map(|error| format!("`{}` is a second catch-all", resolver.describe(error)));
    let cause =
        (partial.map(|path| path.cause)).or(is_only_documented.then_some(Cause::NeverMounted));
    let reasons = (verdict.doubt.iter().chain(&second))
        .map(String::as_str)
        .chain(cause.map(Cause::describe));
    let row = Row {
        method: route.method.clone(),
        path: route.path.clone().ok(),
        known_path: partial.map(|path| path.known.clone()),
        ordinal: partial.map_or(0, |path| path.ordinal),
        handler,
        file: program[program[function].file].name.clone(),
        line,
        state: verdict.state,
        second_catch_all: (verdict.error.as_ref())
            .filter(|_| verdict.is_second_catch_all)
            .map(|error| systems.full_name(error)),
        unfinished: verdict.is_unfinished(),
        error: verdict.error.as_ref().map(|error| resolver.describe(error)),
        errors: match (verdict.state, &verdict.error) {
            (State::Migrated | State::Bridged, Some(error)) => errors.of(error),
            _ => Vec::new(),
        },
        reads,
        reason: reasons
            .map(str::to_owned)
            .reduce(|a, b| format!("{a}; {b}")),
        chain: chain(systems, graph, &verdict, &needs),
        waits_on: Vec::new(),
        module: program.module_path(program[function].module),
    };
    (row, needs)
}

/// An extractor of the service's own that takes the body is taken to parse JSON.
fn media_type(resolver: &Resolver<'_>, extractor: &Type) -> Option<&'static str> {
    let mut traits = resolver
        .impls_of(extractor)
        .iter()
        .filter_map(|id| resolver.trait_of(*id));
    let takes_body = traits.any(|ty| resolver.name_of(ty) == Some("FromRequest"));
    match (resolver.name_of(extractor)?, extractor.parts().first()) {
        ("Form", _) => Some("application/x-www-form-urlencoded"),
        (name, _) if name == "Json" || takes_body => Some("application/json"),
        ("Option", _) | (_, None) => None,
        (_, Some(inner)) => media_type(resolver, inner),
    }
}

fn chain(
    systems: &Systems<'_>,
    graph: &Graph<'_>,
    verdict: &Verdict,
    needs: &BTreeSet<Node>,
) -> Vec<Step> {
    let program = systems.resolver.program;
    let variants = verdict.held.iter().flat_map(|held| &held.variants);
    let mut chain: Vec<_> = variants
        .map(|(ty, variant)| Step {
            kind: Kind::Variant,
            name: format!("{}::{variant}", program.type_path(*ty)),
        })
        .collect();
    // Of equally deep ones, a function tells more than an error type.
    let deepest =
        |nodes: &BTreeSet<Node>| nodes.iter().copied().max_by_key(|node| graph.depths[node]);
    let way_down = std::iter::successors(deepest(needs), |node| deepest(&graph.waits_on[node]));
    chain.extend(way_down.map(|node| Step {
        kind: graph.kinds[&node],
        name: graph.describe(node).0,
    }));
    if !chain.is_empty() || matches!(verdict.state, State::Legacy | State::Bridged) {
        let reached = verdict
            .held
            .as_ref()
            .map(|held| &held.ty)
            .or(verdict.error.as_ref());
        let index = reached.and_then(|ty| systems.catch_alls.iter().position(|c| c == ty));
        chain.extend(
            systems
                .names()
                .into_iter()
                .nth(index.unwrap_or(0))
                .map(|name| Step {
                    kind: Kind::LegacyType,
                    name,
                }),
        );
    }
    chain
}
