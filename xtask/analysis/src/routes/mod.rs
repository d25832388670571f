//! Finds the routes by running the code that builds routers, on abstract values.
//!
//! A router is a value like any other: it is bound, passed, returned and stored. Both arms of a
//! branch are taken, and what cannot be known is `Unknown`. Nothing is matched by its place in the
//! source, so constructs combine freely.

mod axum;
mod branches;
mod calls;
mod closures;
mod evaluator;
mod expressions;
mod following;
mod macros;
mod mounts;
mod names;
mod patterns;
mod relevance;
mod route;
mod selection;
mod standard;
mod value;
mod vocabulary;

use std::collections::BTreeSet;

use crate::gap::Gap;
use crate::resolve::Resolver;
use crate::source::FunctionId;
use evaluator::Evaluator;
use relevance::Relevance;
pub use route::{Cause, Handler, PartialPath, Route, Site};
use value::Value;

pub struct Routes {
    pub routes: Vec<Route>,
    /// Functions that are given to `axum::middleware`.
    pub middleware: BTreeSet<FunctionId>,
    pub gaps: Vec<Gap>,
}

impl Routes {
    /// The functions among the handlers.
    pub fn handlers(&self) -> impl Iterator<Item = FunctionId> {
        self.routes.iter().filter_map(|route| match route.handler {
            Handler::Function(id, _) => Some(id),
            _ => None,
        })
    }
}

pub fn find(resolver: &Resolver<'_>) -> Routes {
    let program = resolver.program;
    let relevance = Relevance::find(resolver);
    let mut evaluator = Evaluator::new(resolver, &relevance);
    let mut starts = relevance.callers_first();
    starts.retain(|id| program.crate_of(program[*id].module).ours);

    for id in starts.iter().filter(|id| relevance.is_entry(program, **id)) {
        if !evaluator.entered.contains(id) {
            evaluator.start(*id);
        }
    }
    let after_mains = evaluator.mounts.next();
    // Callers go first, so that a function is seen with its arguments if anything gives it some.
    let mut returned = Vec::new();
    for id in starts {
        if !evaluator.entered.contains(&id)
            && let Value::Router(router) = evaluator.start(id)
        {
            returned.push(router);
        }
    }
    let (under_main, elsewhere) = evaluator
        .mounts
        .unmounted()
        .partition(|id| *id < after_mains);
    let tiers = [evaluator.served.clone(), under_main, returned, elsewhere];
    let routes = selection::choose(&mut evaluator, tiers);
    evaluator
        .gaps
        .extend(macros::item_macro_gaps(program, &relevance.macros));
    Routes {
        routes,
        middleware: evaluator.middleware,
        gaps: evaluator.gaps,
    }
}
