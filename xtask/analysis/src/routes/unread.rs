//! Calls whose code is not read. One that is given a router or a handler is a gap.
//!
//! ```text
//! serve(kit::traced(router))      the router's routes, and a gap: the call may add or move some
//! kit::launch(router)             the router's routes, and a gap that hides no handler
//! router.merge(kit::admin())      a gap
//! ```

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::evaluator::{Evaluator, UnreadCall};
use super::mounts::MountId;
use super::route::Site;
use super::standard::LONGEST_LIST;
use super::value::Value;
use crate::gap::CRATE_NOT_READ;

impl Evaluator<'_> {
    pub(super) fn may_be_handlers(&self, value: &Value) -> bool {
        match value {
            Value::Closure(closure) => closure.is_async(),
            Value::Function(id, _) => self.resolver.program[*id].is_async,
            other => matches!(other, Value::Wrapped(_)),
        }
    }

    /// A call that cannot be followed is taken to call the closures it is given, and to give back
    /// the routers it is given, or else something that serves the handlers it is given.
    pub(super) fn opaque(&mut self, site: Site, subject: Value, arguments: Vec<Value>) -> Value {
        let passed = match &subject {
            Value::MadeBy(_) | Value::Unknown => subject.clone(),
            _ if subject.holds_routes() => subject.clone(),
            _ => Value::Foreign,
        };
        let mut values = vec![subject.clone()];
        let mut wrapped = Vec::new();
        for value in std::iter::once(&subject).chain(&arguments) {
            match value {
                Value::Wrapped(inner) => wrapped.extend(inner.iter().cloned()),
                _ if self.may_be_handlers(value) => wrapped.push(value.clone()),
                _ => {}
            }
        }
        wrapped.truncate(LONGEST_LIST);
        for argument in arguments {
            values.push(match &argument {
                Value::Closure(_) => self.call_value(site, &argument, vec![passed.clone()]),
                Value::Function(id, _) if self.relevance.contains(*id) => {
                    self.call_value(site, &argument, vec![passed.clone()])
                }
                _ => argument,
            });
        }
        values.retain(Value::holds_routes);
        match subject {
            _ if !values.is_empty() => self.join_all(values),
            _ if !wrapped.is_empty() => Value::Wrapped(Rc::new(wrapped)),
            Value::External(path) => Value::made_by(&path, Some(site)),
            Value::Foreign | Value::MadeBy(_) | Value::Unresolved(_) => subject,
            _ => Value::Unknown,
        }
    }

    /// An opaque call of which nothing is known, so that it may also make routes or move them.
    pub(super) fn not_understood(
        &mut self,
        site: Site,
        name: &str,
        subject: Value,
        arguments: Vec<Value>,
    ) -> Value {
        let given = || std::iter::once(&subject).chain(&arguments);
        let has_router = given().any(|value| {
            matches!(value, Value::Router(_) | Value::Methods(_)) || value.is_loco_builder()
        });
        if has_router && arguments.iter().any(|value| self.may_be_handlers(value)) {
            self.gap(site, may_change_routes(name));
        }
        let is_own_method = subject.holds_routes();
        match self.opaque(site, subject, arguments) {
            // Only the first such call is named. What it gives may be no router at all.
            Value::Router(router) if !self.mounts.is_unsure(router) => {
                let result = self.mounts.unsure(router);
                self.passed_through.push(UnreadCall {
                    name: name.to_owned(),
                    site,
                    result,
                    is_own_method,
                });
                Value::Router(result)
            }
            builder if builder.is_loco_builder() => {
                self.gap(site, may_change_routes(name));
                builder
            }
            other => other,
        }
    }

    /// A gap where a router that another crate makes is mounted.
    pub(super) fn mount_unread(&mut self, site: Site, method: &str, maker: &str) {
        match method.ends_with("_service") {
            true => self.notice(
                site,
                format!("the service from `{maker}` is not listed, {CRATE_NOT_READ}"),
            ),
            false => self.gap(site, routes_not_listed(maker)),
        }
    }

    /// A call whose result is not served, mounted or `returned` was the router's last stop, as a
    /// server is.
    pub(super) fn list_unread_calls(&mut self, returned: &[MountId]) {
        let unchanged = |router| self.mounts.unchanged(router);
        let mut ends = FxHashSet::from_iter(self.mounts.unmounted().flat_map(unchanged));
        for used in self
            .served
            .iter()
            .chain(returned)
            .copied()
            .flat_map(unchanged)
        {
            ends.remove(&used);
        }
        let program = self.resolver.program;
        for call in std::mem::take(&mut self.passed_through) {
            let (site, name) = (call.site, call.name);
            let is_ours = program.crate_of(program[site.function].module).ours;
            match ends.contains(&call.result) {
                true if call.is_own_method || !is_ours => {}
                true => self.notice(
                    site,
                    format!("`{name}` is given a router and is not followed; it is taken to serve that router unchanged"),
                ),
                false => self.gap(site, may_change_routes(&name)),
            }
        }
        for maker in std::mem::take(&mut self.mounts.replaced) {
            if let Some(site) = maker.site {
                self.gap(site, routes_not_listed(&maker.path));
            }
        }
    }
}

fn may_change_routes(name: &str) -> String {
    format!("`{name}` is given a router and is not followed; any route that it adds is not listed")
}

fn routes_not_listed(maker: &str) -> String {
    format!("the routes from `{maker}` are not listed, {CRATE_NOT_READ}")
}
