//! What a value comes to when it is given to a verb, or to `route`, `nest` or `merge`.
//!
//! ```text
//! get(list)                   the handler `list`
//! get(kit::gauges("dairy"))   a handler that is not found in the source
//! nest("/a", lookup())        no routes, and a gap
//! ```

use super::evaluator::Evaluator;
use super::mounts::{Endpoint, MountId};
use super::route::{Handler, Site};
use super::value::Value;
use super::vocabulary::MOUNTING;
use crate::resolve::Type;
use crate::statuses;

impl Evaluator<'_> {
    pub(super) fn endpoints(
        &mut self,
        site: Site,
        methods: &[Option<String>],
        handler: &Value,
    ) -> MountId {
        let handlers = self.handlers(site, handler);
        self.accounted_for
            .extend(handlers.iter().map(Handler::function));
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
                vec![Handler::Closure(site, Some(fixed_response(handler)))]
            }
            Value::MadeBy(maker) => vec![Handler::Unresolved(site, maker.path.clone())],
            Value::Foreign => Vec::new(),
            _ => vec![Handler::Unresolved(site, "unnamed".to_owned())],
        }
    }

    /// The routes in what is given to `route`, `nest` or `merge`.
    pub(super) fn mounted(&mut self, site: Site, method: &str, inner: &Value) -> MountId {
        let takes_methods =
            MOUNTING.contains(&method) && method.contains("route") && !method.ends_with("_service");
        match inner {
            Value::Router(node) | Value::Methods(node) => *node,
            Value::Closure(_) if method.starts_with("nest") => {
                let fresh = Value::Router(self.mounts.empty());
                let built = self.call_value(site, inner, vec![fresh]);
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
            Value::Wrapped(_) if method.ends_with("_service") => {
                self.endpoints(site, &[Some("ANY".to_owned())], inner)
            }
            Value::Wrapped(_) | Value::MadeBy(_) if takes_methods => {
                self.endpoints(site, &[None], inner)
            }
            Value::Wrapped(_) => {
                let node = self.endpoints(site, &[None], inner);
                self.mounts.at(site, None, node)
            }
            Value::External(path) => self.mounted(site, method, &Value::made_by(path, Some(site))),
            Value::MadeBy(maker) => {
                self.mount_unread(site, method, &maker.path);
                self.mounted(site, method, &Value::Foreign)
            }
            Value::Foreign if matches!(method, "nest" | "merge") => self.mounts.placeholder(),
            Value::Foreign => self.mounts.empty(),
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
}

/// The type that stands for a text, or for a tuple such as `(StatusCode::GONE, "moved")`.
fn fixed_response(response: &Value) -> Type {
    let may_fail = |part: &Value| match part {
        Value::External(path) => statuses::is_failure(path),
        Value::Text(_) | Value::List(_) => false,
        _ => true,
    };
    match response {
        Value::List(parts) if parts.first().is_some_and(may_fail) => statuses::status_type(),
        _ => Type::Tuple(Vec::new()),
    }
}
