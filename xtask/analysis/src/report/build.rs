//! Puts routes, states and the graph together.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::model::{Report, Row, Step, Work};
use super::responses;
use crate::graph::{Graph, Kind, Node};
use crate::legacy::{State, Systems, Verdict};
use crate::resolve::Resolver;
use crate::routes::{self, Handler, Route};
use crate::source::Program;
use crate::workspace::Workspace;

pub fn analyse(
    workspace: &Workspace,
    program: &Program,
    legacy_types: &[String],
) -> Result<Report> {
    let resolver = Resolver::new(workspace, program);
    let routes = routes::find(&resolver);
    let systems = Systems::with_routes(workspace, &resolver, legacy_types, &routes)?;
    let graph = Graph::new(&systems, &routes);

    let mut rows: Vec<_> = routes
        .routes
        .iter()
        .map(|route| row(&systems, &graph, route))
        .collect();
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

    let mut holds_up: BTreeMap<Node, usize> = BTreeMap::new();
    for node in rows.iter().flat_map(|(_, needs)| graph.closure(needs)) {
        *holds_up.entry(node).or_default() += 1;
    }
    let holds_up = |node: &Node| holds_up.get(node).copied().unwrap_or(0);
    let mut order: Vec<_> = graph
        .kinds
        .iter()
        .map(|(node, kind)| (*node, *kind))
        .collect();
    order.sort_by_cached_key(|(node, kind)| {
        (
            !kind.moves(),
            graph.depths[node],
            Reverse(holds_up(node)),
            *kind,
            graph.describe(*node).0,
        )
    });
    let positions: BTreeMap<_, _> = order
        .iter()
        .enumerate()
        .map(|(index, (node, _))| (*node, index))
        .collect();
    let indexes = |nodes: &BTreeSet<Node>| {
        Vec::from_iter(nodes.iter().map(|n| positions[n]).collect::<BTreeSet<_>>())
    };

    let plan = order.iter().map(|(node, kind)| {
        let (name, file, line) = graph.describe(*node);
        Work {
            kind: *kind,
            name,
            file: program[file].name.clone(),
            line,
            ready: kind.moves() && graph.depths[node] == 0,
            holds_up: holds_up(node),
            waits_on: indexes(&graph.waits_on[node]),
            belongs_to_trait: matches!(node, Node::Function(id) if program.belongs_to_trait(*id)),
        }
    });
    let plan: Vec<_> = plan.collect();
    let handlers = rows.into_iter().map(|(row, needs)| Row {
        waits_on: indexes(&needs),
        ..row
    });
    let handlers: Vec<_> = handlers.collect();
    let gaps = Vec::from_iter(
        program
            .gaps
            .iter()
            .chain(&routes.gaps)
            .cloned()
            .collect::<BTreeSet<_>>(),
    );
    let package = workspace
        .packages
        .get(&workspace.scope)
        .map(|package| package.name.clone());
    let mut report = Report {
        version: 1,
        name: package.unwrap_or_else(|| {
            workspace
                .scope
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into()
        }),
        legacy_types: systems.names(),
        finished: false,
        handlers,
        plan,
        warnings: responses::check(workspace, &systems, &routes),
        gaps,
        check: None,
        can_migrate: systems.is_editoast_style(),
    };
    report.finished = report.is_finished();
    Ok(report)
}

/// With what the handler waits on.
fn row(systems: &Systems<'_>, graph: &Graph<'_>, route: &Route) -> (Row, BTreeSet<Node>) {
    let (resolver, program) = (systems.resolver, systems.resolver.program);
    let mut needs = BTreeSet::new();
    let (handler, function, line, verdict) = match &route.handler {
        Handler::Function(id, bindings) => {
            needs = graph.extractors(*id);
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
                .map_or_else(hidden, |output| systems.judge(output));
            (
                format!("{}::closure", program.function_path(site.function)),
                site.function,
                site.line,
                verdict,
            )
        }
        Handler::Unresolved(site, name) => {
            let verdict =
                Verdict::unknown(format!("the handler `{name}` is not found in the source"));
            (name.clone(), site.function, site.line, verdict)
        }
    };
    let partial = route.path.as_ref().err();
    let reasons = verdict
        .doubt
        .iter()
        .map(String::as_str)
        .chain(partial.map(|path| path.cause.describe()));
    let row = Row {
        method: route.method.clone(),
        path: route.path.clone().ok(),
        known_path: partial.map(|path| path.known.clone()),
        ordinal: partial.map_or(0, |path| path.ordinal),
        handler,
        file: program[program[function].file].name.clone(),
        line,
        state: verdict.state,
        unfinished: verdict.is_unfinished(),
        error: verdict.error.as_ref().map(|error| resolver.describe(error)),
        reason: reasons
            .map(str::to_owned)
            .reduce(|a, b| format!("{a}; {b}")),
        chain: chain(systems, graph, &verdict, &needs),
        waits_on: Vec::new(),
        module: program.module_path(program[function].module),
    };
    (row, needs)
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
