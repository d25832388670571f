//! What axum, aide, utoipa-axum and axum-extra do with routers.
//!
//! ```text
//! get(list).post(create)           Methods: GET list, POST create
//! router.route("/a", methods)      Router, with those at /a as well
//! axum::serve(listener, router)    marks the router as served
//! ```

use super::evaluator::Evaluator;
use super::mounts::{Endpoint, MountId};
use super::route::{Handler, Site};
use super::value::Value;
use super::vocabulary::{METHOD_ROUTERS, MOUNTING, ROUTERS, is_routing_method};
use crate::resolve::Type;
use crate::source::{FunctionId, VERBS};

impl Evaluator<'_> {
    /// `None` if it is not one of theirs.
    pub(super) fn axum_function(
        &mut self,
        site: Site,
        path: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        let mut segments = path.rsplit("::").filter(|segment| *segment != "*");
        let (name, owner) = (segments.next()?, segments.next().unwrap_or_default());
        if ROUTERS.contains(&owner) {
            return Some(match arguments.split_first() {
                // `Router::merge(a, b)` is `a.merge(b)`.
                Some((router @ Value::Router(_), rest)) => self
                    .axum_method(site, router, name, rest)
                    .unwrap_or_else(|| router.clone()),
                first => (first.and_then(|(first, _)| self.converted(first)))
                    .unwrap_or_else(|| Value::Router(self.mounts.empty())),
            });
        }
        if METHOD_ROUTERS.contains(&owner) {
            return match arguments.split_first() {
                Some((receiver, rest)) => self.axum_method(site, receiver, name, rest),
                None => Some(Value::Methods(self.mounts.empty())),
            };
        }
        if owner == "middleware" {
            self.middleware
                .extend(arguments.iter().filter_map(|argument| match argument {
                    Value::Function(id, _) => Some(*id),
                    _ => None,
                }));
            return Some(Value::Foreign);
        }
        // A fixed response, which can stand for a handler.
        if owner == "Redirect" {
            return Some(Value::list([]));
        }
        if name == "serve" {
            self.serve(arguments);
        }
        // A name that a glob or a prelude brings is a verb if it is given a handler.
        let is_vague = path.contains('*') || matches!(owner, "" | "prelude");
        let surely =
            owner.ends_with("routing") || (is_vague && arguments.iter().any(Value::is_callable));
        surely
            .then(|| self.verb(site, name, arguments))?
            .map(Value::Methods)
    }

    pub(super) fn axum_method(
        &mut self,
        site: Site,
        receiver: &Value,
        name: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        if name == "serve" || name.starts_with("into_make_service") {
            self.serve(&[arguments, std::slice::from_ref(receiver)].concat());
        }
        if matches!(
            name,
            "fallback" | "fallback_service" | "method_not_allowed_fallback"
        ) {
            return match arguments {
                // A router in this place serves its routes as if it were merged.
                [Value::Router(_)] => self.axum_method(site, receiver, "merge", arguments),
                [Value::Methods(node)] => {
                    self.mounts.discard(*node);
                    Some(receiver.clone())
                }
                _ => Some(receiver.clone()),
            };
        }
        // A document holds no routes, wherever it is served.
        match (name, receiver) {
            ("split_for_parts", Value::Router(_)) => {
                return Some(Value::list([receiver.clone(), Value::Foreign]));
            }
            (
                "into_openapi" | "to_openapi" | "get_openapi" | "get_openapi_mut",
                Value::Router(_),
            ) => return Some(Value::Foreign),
            _ => {}
        }
        if let Value::Methods(node) = receiver {
            let added = match arguments {
                [Value::Methods(other)] if name == "merge" => *other,
                _ => self.verb(site, name, arguments)?,
            };
            return Some(Value::Methods(self.mounts.merge(*node, added)));
        }
        // A receiver that is not known is a router if it is given routes as one would be.
        let is_router = matches!(receiver, Value::Router(_));
        let given_routes = arguments
            .iter()
            .any(|a| a.holds_routes() || (name != "merge" && a.is_callable()));
        if !is_router && !given_routes {
            return None;
        }
        let added = match (name, arguments) {
            // What `routes!` expands to, where the path is no longer to be seen.
            ("routes", [inner @ Value::List(_)]) => {
                let inner = self.mounted(site, name, inner);
                self.mounts.at(site, None, inner)
            }
            ("merge" | "routes", [inner]) => self.mounted(site, name, inner),
            // Unlike `nest`, it takes no prefix off the path that the router matches.
            (_, [_, Value::Router(inner)]) if name.starts_with("route_service") => *inner,
            (_, [path, inner, ..]) if MOUNTING.contains(&name) => {
                let name = name.trim_end_matches("_with_tsr");
                let inner = self.mounted(site, name, inner);
                self.mounts.at(site, path.partial_text(), inner)
            }
            (_, [handler, ..]) if is_routing_method(name) => self.typed_route(site, name, handler),
            ("route_layer", _) if is_router => return Some(receiver.clone()),
            _ => return None,
        };
        Some(Value::Router(match receiver {
            Value::Router(node) => self.mounts.merge(*node, added),
            _ => added,
        }))
    }

    fn serve(&mut self, values: &[Value]) {
        self.served
            .extend(values.iter().filter_map(|value| match value {
                Value::Router(node) => Some(*node),
                _ => None,
            }));
    }

    /// `get(handler)`, `on(filter, handler)`, aide's `get_with(handler, docs)` and the like.
    fn verb(&mut self, site: Site, name: &str, arguments: &[Value]) -> Option<MountId> {
        let verb = name
            .strip_suffix("_with")
            .or(name.strip_suffix("_service"))
            .unwrap_or(name);
        let (methods, handler) = match (verb, arguments) {
            ("on", [Value::Verbs(verbs), handler, ..]) => {
                (verbs.iter().cloned().map(Some).collect(), handler)
            }
            ("on", [_, handler, ..]) => (vec![None], handler),
            (verb, [handler, ..]) if verb == "any" || VERBS.contains(&verb) => {
                (vec![Some(verb.to_uppercase())], handler)
            }
            _ => return None,
        };
        // A service, such as a folder of files, is no handler, unless it was made from one.
        if name.ends_with("_service") && !matches!(handler, Value::Function(..)) {
            return Some(self.mounts.empty());
        }
        Some(self.endpoints(site, &methods, handler))
    }

    pub(super) fn endpoints(
        &mut self,
        site: Site,
        methods: &[Option<String>],
        handler: &Value,
    ) -> MountId {
        let handlers = self.handlers(site, handler);
        let mut all = self.mounts.empty();
        for (method, handler) in methods
            .iter()
            .flat_map(|m| handlers.iter().map(move |h| (m, h)))
        {
            let node = self.mounts.endpoint(Endpoint {
                method: method.clone(),
                handler: handler.clone(),
            });
            all = self.mounts.merge(all, node);
        }
        all
    }

    fn handlers(&self, site: Site, handler: &Value) -> Vec<Handler> {
        match handler {
            Value::Function(id, bindings) => (self
                .resolver
                .definitions(*id)
                .iter()
                .map(|id| Handler::Function(*id, bindings.clone())))
            .collect(),
            Value::Closure(closure) => vec![self.closure_handler(closure)],
            Value::Unresolved(name) | Value::External(name) => {
                vec![Handler::Unresolved(site, name.clone())]
            }
            Value::Wrapped(inner) => inner
                .iter()
                .flat_map(|inner| self.handlers(site, inner))
                .collect(),
            // A fixed response is a handler too.
            Value::List(_) | Value::Text(_) => {
                vec![Handler::Closure(site, Some(Type::Tuple(Vec::new())))]
            }
            Value::Foreign => Vec::new(),
            _ => vec![Handler::Unresolved(site, "unnamed".to_owned())],
        }
    }

    /// The routes in what is given to `route`, `nest` or `merge`.
    fn mounted(&mut self, site: Site, method: &str, inner: &Value) -> MountId {
        match inner {
            Value::Router(node) | Value::Methods(node) => *node,
            Value::Closure(_) if method.starts_with("nest") => {
                let fresh = Value::Router(self.mounts.empty());
                let built = self.call_value(inner, vec![fresh]);
                self.mounted(site, "merge", &built)
            }
            Value::Function(..) if method.ends_with("_service") => {
                self.endpoints(site, &[Some("ANY".to_owned())], inner)
            }
            // A wrapper of the service's own, around a router.
            Value::Data(..) | Value::List(_) if inner.holds_routes() => {
                let parts: Vec<Value> = match inner {
                    Value::Data(_, fields) => {
                        fields.iter().map(|(_, value)| value.clone()).collect()
                    }
                    other => other.elements(),
                };
                let mut all = self.mounts.empty();
                for part in parts.iter().filter(|part| part.holds_routes()) {
                    let node = self.mounted(site, method, part);
                    all = self.mounts.merge(all, node);
                }
                all
            }
            Value::Wrapped(_) if !method.ends_with("_service") => {
                let node = self.endpoints(site, &[None], inner);
                match method.contains("route") && method != "routes" {
                    true => node,
                    false => self.mounts.at(site, None, node),
                }
            }
            Value::Foreign if matches!(method, "nest" | "merge") => self.mounts.placeholder(),
            Value::Foreign | Value::External(_) | Value::Wrapped(_) => self.mounts.empty(),
            other => {
                if !method.ends_with("_service") {
                    let what = match other {
                        Value::Unresolved(name) => format!("`{name}`, which is"),
                        _ => "what is".to_owned(),
                    };
                    let reason = format!(
                        "cannot follow {what} given to `{method}`; \
                         if a macro makes it, try --expand"
                    );
                    self.gap(site, reason);
                }
                match method.contains("route") {
                    true => self.mounts.empty(),
                    false => self.mounts.placeholder(),
                }
            }
        }
    }

    /// axum-extra's `typed_get(handler)`: the path is on the type of the first parameter.
    fn typed_route(&mut self, site: Site, name: &str, handler: &Value) -> MountId {
        let path = match handler {
            Value::Function(id, _) => self.typed_path(*id),
            _ => None,
        };
        let method = name.trim_start_matches("typed_").to_uppercase();
        let node = self.endpoints(site, &[Some(method)], handler);
        self.mounts.at(site, path.as_deref(), node)
    }

    fn typed_path(&self, id: FunctionId) -> Option<String> {
        let function = &self.resolver.program[id];
        let first = self
            .resolver
            .ty(function.module, function.parameters.first()?, &Vec::new());
        let inner = first.local().or_else(|| first.parts().first()?.local())?;
        self.resolver.program[inner].typed_path.clone()
    }
}
