//! What axum, aide, utoipa-axum and axum-extra do with routers.
//!
//! ```text
//! get(list).post(create)           Methods: GET list, POST create
//! router.route("/a", methods)      Router, with those at /a as well
//! axum::serve(listener, router)    marks the router as served
//! ```

use super::evaluator::Evaluator;
use super::mounts::MountId;
use super::route::Site;
use super::value::Value;
use super::vocabulary::{METHOD_ROUTERS, MOUNTING, ROUTERS, is_known_crate, is_routing_method};
use crate::resolve::Def;
use crate::source::{Ty, VERBS};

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
        if let Some(owner) = ROUTERS.into_iter().find(|known| *known == owner) {
            return Some(match arguments.split_first() {
                Some((Value::Router(router), [])) if name == "from" => {
                    Value::Router(self.mounts.typed(Some(*router), owner))
                }
                Some((made @ Value::MadeBy(_), [])) if name == "from" => made.clone(),
                // `Router::merge(a, b)` is `a.merge(b)`.
                Some((router @ Value::Router(_), rest)) => self
                    .axum_method(site, router, name, rest)
                    .unwrap_or_else(|| router.clone()),
                first => (first.and_then(|(first, _)| self.converted(first)))
                    .unwrap_or_else(|| Value::Router(self.mounts.typed(None, owner))),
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
        if owner == "Redirect"
            || [owner, name]
                .iter()
                .any(|name| matches!(*name, "Json" | "Html"))
        {
            return Some(Value::list([]));
        }
        if name == "serve" {
            self.serve(arguments);
            if is_known_crate(path) {
                return Some(Value::Foreign);
            }
        }
        // A name that a glob or a prelude brings is a verb if it is given a handler.
        let is_vague = path.contains('*') || matches!(owner, "" | "prelude");
        let is_handler = |value: &Value| value.is_callable() || path.starts_with("loco_rs::");
        let surely = owner.ends_with("routing") || (is_vague && arguments.iter().any(is_handler));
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
            // A server gives no router back.
            if matches!(arguments, [Value::Router(_)]) && receiver.is_foreign() {
                return Some(Value::Foreign);
            }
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
                [Value::Function(id, _)] => {
                    self.accounted_for.insert(*id);
                    Some(receiver.clone())
                }
                _ => Some(receiver.clone()),
            };
        }
        // A document holds no routes, wherever it is served.
        match (name, receiver) {
            ("split_for_parts", Value::Router(router)) => {
                let plain = Value::Router(self.mounts.typed(Some(*router), ROUTERS[0]));
                return Some(Value::list([plain, Value::Foreign]));
            }
            ("finish_api" | "finish_api_with", Value::Router(router)) => {
                return Some(Value::Router(self.mounts.typed(Some(*router), ROUTERS[0])));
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
                [made @ Value::MadeBy(_)] if name == "merge" => self.mounted(site, "route", made),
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
            Value::MadeBy(maker) if maker.site.is_some() => {
                self.mount_unread(site, "merge", &maker.path);
                added
            }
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
        if name.ends_with("_service") && !matches!(handler, Value::Function(..) | Value::Wrapped(_))
        {
            if let Value::MadeBy(maker) = handler {
                self.mount_unread(site, name, &maker.path);
            }
            return Some(self.mounts.empty());
        }
        Some(self.endpoints(site, &methods, handler))
    }

    /// axum-extra's `typed_get(handler)`: the path is on the type of the first parameter.
    fn typed_route(&mut self, site: Site, name: &str, handler: &Value) -> MountId {
        let path = self.typed_path(site, handler);
        let method = name.trim_start_matches("typed_").to_uppercase();
        let node = self.endpoints(site, &[Some(method)], handler);
        self.mounts.at(site, path.as_deref(), node)
    }

    fn typed_path(&mut self, site: Site, handler: &Value) -> Option<String> {
        let resolver = self.resolver;
        let first = match handler {
            Value::Function(id, given) => {
                let function = &resolver.program[*id];
                let bindings = [resolver.bindings(*id), given.clone()].concat();
                resolver.ty(function.module, function.parameters.first()?, &bindings)
            }
            Value::Closure(closure) => {
                let (syn::Pat::Type(first), frame) =
                    (closure.syntax.inputs.first()?, &closure.captured)
                else {
                    return None;
                };
                resolver.ty(frame.scope, &Ty::from(&*first.ty), &frame.bindings)
            }
            Value::Wrapped(inner) if inner.len() == 1 => return self.typed_path(site, &inner[0]),
            _ => return None,
        };
        // It may be inside an `Option`, a `Result` or a `WithRejection`.
        let ty = std::iter::successors(Some(&first), |ty| ty.parts().first())
            .find(|ty| ty.local().is_some())?;
        match resolver.member(ty, "PATH") {
            Some(Def::Constant(id)) => {
                let path = self.constant(&self.frame(site.function), id, Vec::new());
                path.text().map(str::to_owned)
            }
            _ => resolver.program[ty.local()?].typed_path.clone(),
        }
    }
}
