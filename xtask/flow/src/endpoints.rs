//! Joins the routes that the source shows with those that the compiled code has.
//!
//! The source says a route's path and method, and the compiled code what it sends. A route that only one of
//! them has is kept, and is open-ended.

use std::collections::{BTreeMap, BTreeSet};

use view_error_analysis::routes::{Handler, Route};
use view_error_analysis::source::{FunctionId, Program};

use crate::compiled::{CompiledRoute, Standing};
use crate::model::{Endpoint, Place, Reason, Sent};

pub(crate) fn join(
    program: &Program,
    written: &[&Route],
    compiled: &[CompiledRoute],
) -> Vec<Endpoint> {
    let mut endpoints: Vec<_> = written
        .iter()
        .map(|route| endpoint(program, route))
        .collect();
    endpoints.sort_by(|a, b| order(a).cmp(&order(b)));
    // A file can be a module of both a library and a binary.
    endpoints.dedup_by(|a, b| {
        (&a.method, &a.path, &a.place) == (&b.method, &b.path, &b.place) && a.path.is_some()
    });

    let (mut by_path, mut by_name) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (index, route) in compiled.iter().enumerate() {
        by_path
            .entry(route.path.as_deref().map(plain))
            .or_default()
            .push(index);
        by_name.entry(last(&route.handler)).or_default().push(index);
    }
    let fits = |endpoint: &Endpoint, route: &CompiledRoute| {
        endpoint.method.is_none() || route.method.is_none() || endpoint.method == route.method
    };
    let at_path = |endpoint: &Endpoint| {
        let all = endpoint
            .path
            .as_deref()
            .and_then(|path| by_path.get(&Some(plain(path))));
        let mut found: Vec<_> = all
            .into_iter()
            .flatten()
            .copied()
            .filter(|index| fits(endpoint, &compiled[*index]))
            .collect();
        // Two programs of one workspace can have the same path.
        match found
            .iter()
            .any(|index| is_same_handler(endpoint, &compiled[*index]))
        {
            true => found.retain(|index| is_same_handler(endpoint, &compiled[*index])),
            false => found.retain(|index| {
                compiled[*index].method.is_some() && compiled[*index].standing == Standing::Served
            }),
        }
        found
    };
    let placed: Vec<_> = endpoints.iter().map(at_path).collect();
    let mut used: BTreeSet<_> = placed.iter().flatten().copied().collect();
    let taken = used.clone();
    for (endpoint, mut found) in endpoints.iter_mut().zip(placed) {
        // One whose path the compiled code does not say may be at this path too.
        let named = by_name
            .get(last(&endpoint.handler))
            .into_iter()
            .flatten()
            .copied();
        let is_free = |index: &usize| {
            compiled[*index].path.is_none() || found.is_empty() && !taken.contains(index)
        };
        let named: Vec<_> = named
            .filter(is_free)
            .filter(|index| {
                fits(endpoint, &compiled[*index]) && is_same_handler(endpoint, &compiled[*index])
            })
            .collect();
        found.extend(named);
        used.extend(&found);
        let surest = found.iter().map(|index| compiled[*index].standing).min();
        for route in found
            .iter()
            .map(|index| &compiled[*index])
            .filter(|route| Some(route.standing) == surest)
        {
            endpoint.sent.add(route.sent.clone());
        }
        if surest.is_none() {
            endpoint.doubt("the compiled code is not seen to serve it; it may be behind a `#[cfg]` or a feature that is off");
        }
    }

    let surest = compiled.iter().map(|route| route.standing).min();
    let mut others = BTreeMap::new();
    for (_, route) in compiled
        .iter()
        .enumerate()
        .filter(|(index, route)| !used.contains(index) && Some(route.standing) == surest)
    {
        // Where a method is computed, the compiled code has the handler under each one that it may be.
        let is_known = |other: usize| {
            (
                &compiled[other].path,
                &compiled[other].handler,
                &compiled[other].place,
            ) == (&route.path, &route.handler, &route.place)
        };
        let has_method = |other: &Endpoint| {
            other.method == route.method
                && other.path.as_deref().map(plain) == route.path.as_deref().map(plain)
        };
        let is_twin = by_name[last(&route.handler)]
            .iter()
            .any(|other| used.contains(other) && is_known(*other));
        if is_twin || route.path.is_some() && endpoints.iter().any(has_method) {
            continue;
        }
        let endpoint = others
            .entry((&route.path, &route.method, &route.handler))
            .or_insert_with(|| Endpoint {
                path: route.path.as_deref().map(plain),
                method: route.method.clone(),
                handler: route.handler.clone(),
                place: route.place.clone(),
                sent: Sent::default(),
                documented: None,
            });
        endpoint.sent.add(route.sent.clone());
        endpoint.doubt(
            "only the compiled code shows this route, so its path and its method are not confirmed",
        );
    }
    endpoints.extend(others.into_values());
    endpoints.sort_by(|a, b| order(a).cmp(&order(b)));
    endpoints
}

impl Endpoint {
    fn doubt(&mut self, text: &str) {
        self.sent.reasons.insert(Reason {
            text: text.to_owned(),
            place: self.place.clone(),
            ..Reason::default()
        });
    }
}

fn order(endpoint: &Endpoint) -> impl Ord {
    (
        &endpoint.path,
        &endpoint.method,
        &endpoint.handler,
        &endpoint.place,
    )
}

fn is_same_handler(endpoint: &Endpoint, route: &CompiledRoute) -> bool {
    let is_near =
        endpoint.place.file == route.place.file && last(&endpoint.handler) == last(&route.handler);
    match last(&route.handler) {
        "closure" => is_near && endpoint.place.line == route.place.line,
        _ => {
            endpoint.handler == route.handler
                || is_near && parent(&endpoint.handler) == parent(&route.handler)
        }
    }
}

fn last(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

/// The module or the type that a function is in, unless that is the crate, whose name a binary may not share.
fn parent(path: &str) -> Option<&str> {
    path.split_once("::")?.1.rsplit("::").nth(1)
}

/// With `{id}` for the `:id` of older versions of axum.
fn plain(path: &str) -> String {
    let segment = |segment: &str| match (segment.strip_prefix(':'), segment.starts_with('*')) {
        (Some(name), _) => format!("{{{name}}}"),
        (_, true) => format!("{{{segment}}}"),
        _ => segment.to_owned(),
    };
    Vec::from_iter(path.split('/').map(segment)).join("/")
}

fn endpoint(program: &Program, route: &Route) -> Endpoint {
    let (handler, id, line) = match &route.handler {
        Handler::Function(id, _) => (program.function_path(*id), *id, program[*id].line),
        Handler::Closure(site, _) => (
            format!("{}::closure", program.function_path(site.function)),
            site.function,
            site.line,
        ),
        Handler::Unresolved(site, name) => (name.clone(), site.function, site.line),
    };
    Endpoint {
        method: route.method.clone(),
        path: route.path.clone().ok(),
        handler,
        place: Place {
            file: program[program[id].file].name.clone(),
            line,
        },
        sent: Sent::default(),
        documented: documented(program, id)
            .filter(|_| matches!(route.handler, Handler::Function(..))),
    }
}

/// `None` where a type, a range or a constant of the service's own may stand for any status.
fn documented(program: &Program, handler: FunctionId) -> Option<BTreeSet<u16>> {
    let operation = program[handler]
        .operation
        .as_ref()
        .filter(|own| own.response_types.is_empty())?;
    let status = |written: &String| {
        let word = last(written).trim_matches(['"', ' ']);
        word.parse()
            .ok()
            .or_else(|| crate::machine::status_named(word))
    };
    operation.response_statuses.iter().map(status).collect()
}
