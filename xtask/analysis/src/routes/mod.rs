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
mod extensions;
mod following;
mod loco;
mod macros;
mod mounting;
mod mounts;
mod names;
mod patterns;
mod relevance;
mod route;
mod selection;
mod standard;
mod stray;
mod texts;
mod unread;
mod value;
mod vocabulary;

use std::collections::BTreeSet;

use crate::gap::Gap;
use crate::resolve::Resolver;
use crate::source::FunctionId;
use evaluator::Evaluator;
use relevance::Relevance;
pub use route::{Cause, Handler, PartialPath, Route, Site};

pub struct Routes {
    pub routes: Vec<Route>,
    /// Functions that are given to `axum::middleware`.
    pub middleware: BTreeSet<FunctionId>,
    /// The handlers that have a route only because `#[utoipa::path]` documents one.
    pub only_documented: BTreeSet<FunctionId>,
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
    evaluator.start_loco_apps();
    // Callers go first, so that a function is seen with its arguments if anything gives it some.
    let mut returned = Vec::new();
    for id in starts {
        if !evaluator.entered.contains(&id) {
            let value = evaluator.start(id);
            // `fn run() -> io::Result<()> { kit::launch(app) }` gives no router.
            if !relevance::returns_nothing(&program[id]) {
                returned.extend(evaluator.finished_router(Site::of(program, id), &value));
            }
        }
    }
    evaluator.list_unread_calls(&returned);
    let (under_main, elsewhere) = evaluator
        .mounts
        .unmounted()
        .partition(|id| *id < after_mains);
    let tiers = [evaluator.served.clone(), under_main, returned, elsewhere];
    let chosen = selection::choose(&mut evaluator, tiers);
    stray::list(&mut evaluator);
    evaluator
        .gaps
        .extend(macros::item_macro_gaps(program, &relevance.macros));
    Routes {
        routes: chosen.routes,
        only_documented: chosen.only_documented,
        middleware: evaluator.middleware,
        gaps: evaluator.gaps,
    }
}
