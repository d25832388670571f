//! Lists what each route's handler and extractors can raise.

use std::path::Path;

use view_error_analysis::routes::{Handler, Route};
use view_error_analysis::source::FunctionId;

use super::documented;
use super::model::{Endpoint, Inference, Middleware, Raised};
use super::raised::Reader;
use crate::plan::Plan;
use crate::plan::groups::Groups;

pub(super) fn read(plan: &Plan<'_>, scope: &Path) -> Inference {
    let (context, program) = (plan.context, plan.context.program);
    let reader = Reader {
        plan,
        groups: Groups::of(plan),
    };
    let is_in_scope = |id: &FunctionId| {
        scope == context.workspace.root || program[program[*id].file].path.starts_with(scope)
    };
    let middleware = context
        .routes
        .middleware
        .iter()
        .copied()
        .filter(is_in_scope)
        .map(|id| Middleware {
            function: program.function_path(id),
            raised: reader.of_function(id, false),
        });
    let middleware: Vec<_> = middleware
        .filter(|own| own.raised != Raised::default())
        .collect();
    let routes = context
        .routes
        .routes
        .iter()
        .filter(|route| match &route.handler {
            Handler::Function(id, _) => is_in_scope(id),
            Handler::Closure(site, _) | Handler::Unresolved(site, _) => is_in_scope(&site.function),
        });
    let mut handlers: Vec<_> = routes
        .map(|route| endpoint(&reader, route, &middleware))
        .collect();
    handlers.sort();
    // A file can be a module of both a library and a binary.
    handlers.dedup_by(|a, b| {
        (&a.method, &a.path, &a.file, a.line) == (&b.method, &b.path, &b.file, b.line)
            && a.path.is_some()
    });
    let gaps = program.gaps.iter().chain(&context.routes.gaps);
    Inference {
        version: 1,
        can_migrate: plan
            .moving()
            .any(|unit| context.systems.is_catch_all(&unit.catch_all)),
        legacy_types: context.systems.names(),
        handlers,
        middleware,
        gaps: gaps
            .map(|gap| {
                format!(
                    "{}: {}",
                    view_error_analysis::files::place(&gap.file, gap.line),
                    gap.reason
                )
            })
            .collect(),
    }
}

fn endpoint(reader: &Reader<'_, '_>, route: &Route, middleware: &[Middleware]) -> Endpoint {
    let program = reader.plan.context.program;
    let unfollowed = |reason: &str| {
        let mut raised = Raised::default();
        raised.doubt(reason.to_owned());
        raised
    };
    let (handler, id, line, raised) = match &route.handler {
        Handler::Function(id, _) => (
            program.function_path(*id),
            *id,
            program[*id].line,
            reader.of_function(*id, true),
        ),
        Handler::Closure(site, _) => {
            let name = format!("{}::closure", program.function_path(site.function));
            (
                name,
                site.function,
                site.line,
                unfollowed("the handler is a closure; make it a function"),
            )
        }
        Handler::Unresolved(site, name) => (
            name.clone(),
            site.function,
            site.line,
            unfollowed("the handler is not found in the source"),
        ),
    };
    let function = reader
        .written(id)
        .filter(|_| matches!(route.handler, Handler::Function(..)));
    let faults = function
        .and_then(|function| documented::faults(reader.plan, function, &raised, middleware));
    let (undocumented, never_sent) = faults.unwrap_or_default();
    Endpoint {
        method: route.method.clone(),
        path: route.path.clone().ok(),
        handler,
        file: program[program[id].file].name.clone(),
        line,
        raised,
        undocumented,
        never_sent,
    }
}
