//! Puts routes, states and the graph together.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::model::{Candidate, Report, Row, Work, WorkId};
use super::{responses, rows};
use crate::graph::{Graph, Kind, Node};
use crate::legacy::{Systems, error_of};
use crate::resolve::Resolver;
use crate::routes;
use crate::source::{FunctionId, Program};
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

    let rows = rows::rows(&systems, &graph, &routes);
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
        .map(|(index, (node, _))| (*node, WorkId(index)))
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
            can_migrate: can_migrate(&systems, *node, *kind),
            has_fixed_signature: match node {
                Node::Function(id) => has_fixed_signature(&systems, *id),
                _ => false,
            },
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
        chosen_by: systems.chosen_by,
        candidates: Vec::from_iter(systems.candidates.iter().map(|candidate| Candidate {
            name: systems.full_name(&candidate.ty),
            handlers: candidate.handlers,
            conversions: candidate.conversions,
        })),
        finished: false,
        handlers,
        plan,
        warnings: responses::check(workspace, &systems, &routes),
        gaps,
        check: None,
        has_legacy_trait: systems.is_editoast_style(),
    };
    report.finished = report.is_finished();
    Ok(report)
}

/// A method of another crate's trait, which has no associated type for its error.
fn has_fixed_signature(systems: &Systems<'_>, id: FunctionId) -> bool {
    let (resolver, owner) = (systems.resolver, systems.resolver.program[id].owner);
    let of_trait = owner.and_then(|owner| resolver.trait_of(owner));
    let chooses_error = ["FromRequest", "FromRequestParts", "FromStr", "TryFrom"];
    of_trait.is_some_and(|ty| {
        ty.local().is_none()
            && !ty
                .external_name()
                .is_some_and(|name| chooses_error.contains(&name))
    })
}

/// An enum with the legacy derive, or a function or an extractor whose own signature has the catch-all for its error.
fn can_migrate(systems: &Systems<'_>, node: Node, kind: Kind) -> bool {
    match (node, kind) {
        (_, Kind::ErrorType) => true,
        (Node::Impl(id), Kind::Extractor) => {
            let (resolver, block) = (systems.resolver, &systems.resolver.program[id]);
            let mut types = block.associated_types.iter();
            types.any(|(_, ty)| {
                systems.is_catch_all(&resolver.ty(block.module, ty, &resolver.impl_bindings(id)))
            })
        }
        (Node::Function(id), Kind::Helper | Kind::Handler | Kind::Middleware) => {
            let error = error_of(&systems.resolver.output(id, &Vec::new()));
            !has_fixed_signature(systems, id)
                && error.is_some_and(|error| systems.is_catch_all(&error))
        }
        _ => false,
    }
}
