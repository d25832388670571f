//! What loco does with its `Routes` and `AppRoutes`, and how it starts an app.
//!
//! Each of the two is a `Data` with a prefix and a router. They use the prefix differently:
//!
//! ```text
//! Routes::new().add("/a", get(h)).prefix("/p")              /p/a: the last prefix is that of all
//! AppRoutes::empty().add_route(a).prefix("/p").add_route(b)   only `b` is under /p
//! routes.merge(other), routes.nest("/n", other)             the prefix of `other` is dropped
//! ```

use std::rc::Rc;

use super::evaluator::Evaluator;
use super::mounts::MountId;
use super::route::{Site, UNKNOWN_PART};
use super::value::Value;
use super::vocabulary::loco_builder;
use crate::resolve::{Def, Type};
use crate::source::{FunctionId, ImplId};

const PREFIX: &str = "prefix";
const ROUTER: &str = "#router";

impl Value {
    pub(super) fn is_loco_builder(&self) -> bool {
        self.loco_builder().is_some()
    }

    fn loco_builder(&self) -> Option<&str> {
        match self {
            Self::Data(Type::External(path, _), _) => loco_builder(path),
            _ => None,
        }
    }
}

impl Evaluator<'_> {
    /// `None` if it is not a function of those two types.
    pub(super) fn loco_function(
        &mut self,
        site: Site,
        path: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        let (kind, name) = (loco_builder(path)?, path.rsplit("::").next()?);
        let prefix = match (name, arguments) {
            // The default routes, such as /_ping, are loco's own.
            ("new" | "default" | "empty" | "with_default_routes", []) => Value::Text(String::new()),
            ("at", [prefix]) => prefix.clone(),
            (_, [receiver, rest @ ..]) => return self.loco_method(site, receiver, name, rest),
            _ => return None,
        };
        Some(builder(kind, prefix, self.mounts.empty()))
    }

    /// `None` if it is not a method of those two types.
    pub(super) fn loco_method(
        &mut self,
        site: Site,
        receiver: &Value,
        name: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        let (kind, prefix) = (receiver.loco_builder()?, receiver.part(PREFIX));
        let router = self.loco_router(receiver);
        let nested = |inner: &Value| Value::concatenate([&prefix, &Value::Text("/".into()), inner]);
        let added = match (name, arguments) {
            ("prefix", [prefix]) => return Some(builder(kind, prefix.clone(), router)),
            ("nest_prefix", [inner]) => return Some(builder(kind, nested(inner), router)),
            ("add", [path, methods]) => {
                let methods = self.mounted(site, "route", methods);
                self.loco_at(site, path, methods)
            }
            ("merge" | "merge_all", [others]) => self.loco_each(site, name, others, false),
            ("nest", [path, other]) => {
                let other = self.loco_each(site, name, other, false);
                self.loco_at(site, path, other)
            }
            ("add_route" | "add_routes", [routes]) => {
                let routes = self.loco_each(site, name, routes, true);
                self.loco_at(site, &prefix, routes)
            }
            ("nest_route" | "nest_routes", [inner, routes]) => {
                let routes = self.loco_each(site, name, routes, true);
                self.loco_at(site, &nested(inner), routes)
            }
            _ => return None,
        };
        Some(builder(kind, prefix, self.mounts.merge(router, added)))
    }

    /// The router that a value comes to, with a `Routes` under its prefix.
    pub(super) fn finished_router(&mut self, site: Site, value: &Value) -> Option<MountId> {
        match (value, value.loco_builder()) {
            (Value::Router(router), _) => Some(*router),
            (_, Some("Routes")) => {
                let router = self.loco_router(value);
                Some(self.loco_at(site, &value.part(PREFIX), router))
            }
            (_, Some(_)) => Some(self.loco_router(value)),
            _ => None,
        }
    }

    /// Calls the hooks of each app in the order that loco does, and serves the result.
    pub(super) fn start_loco_apps(&mut self) {
        let program = self.resolver.program;
        for app in self.loco_impls("Hooks") {
            let mut router = self.mounts.empty();
            for name in ["before_routes", "routes"] {
                let Some(id) = self.hook(app, name) else {
                    continue;
                };
                let (site, value) = (Site::of(program, id), self.start(id));
                let routes = (self.finished_router(site, &value))
                    .unwrap_or_else(|| self.mounted(site, "AppRoutes", &value));
                router = self.mounts.merge(router, routes);
            }
            let mut later = self.loco_impls("Initializer");
            later.retain(|block| {
                self.resolver
                    .can_see(program[app].module, program[*block].module)
            });
            for block in std::iter::once(app).chain(later) {
                if let Some(id) = self.hook(block, "after_routes")
                    && let Value::Router(changed) = self.start_with(id, Some(Value::Router(router)))
                {
                    router = changed;
                }
            }
            self.served.push(router);
        }
    }

    fn loco_impls(&self, name: &str) -> Vec<ImplId> {
        let (resolver, program) = (self.resolver, self.resolver.program);
        let impls = ImplId::all(program).filter(|(id, block)| {
            program.crate_of(block.module).ours
                && (resolver.trait_of(*id)).is_some_and(|ty| ty.is("loco_rs", name))
        });
        impls.map(|(id, _)| id).collect()
    }

    fn hook(&self, block: ImplId, name: &str) -> Option<FunctionId> {
        match self.resolver.defined_in(block, name)? {
            Def::Function(id) => Some(id),
            _ => None,
        }
    }

    /// The routes of one `Routes`, or of a list of them.
    fn loco_each(&mut self, site: Site, method: &str, given: &Value, with_prefix: bool) -> MountId {
        let mut all = self.mounts.empty();
        for routes in given.elements() {
            let router = match routes.is_loco_builder() {
                true if with_prefix => self.finished_router(site, &routes),
                true => Some(self.loco_router(&routes)),
                false => None,
            };
            let router = router.unwrap_or_else(|| {
                let (known, rest) = (
                    self.mounted(site, method, &routes),
                    self.mounts.placeholder(),
                );
                self.mounts.merge(known, rest)
            });
            all = self.mounts.merge(all, router);
        }
        all
    }

    fn loco_router(&mut self, builder: &Value) -> MountId {
        match builder.part(ROUTER) {
            Value::Router(router) => router,
            _ => self.mounts.empty(),
        }
    }

    /// loco puts one `/` between the parts of a path, and none after the last.
    fn loco_at(&mut self, site: Site, path: &Value, router: MountId) -> MountId {
        let path = path.partial_text().map(|path| {
            let parts = Vec::from_iter(path.split('/').filter(|part| !part.is_empty()));
            let start = if path.starts_with(UNKNOWN_PART) {
                ""
            } else {
                "/"
            };
            format!("{start}{}", parts.join("/"))
        });
        self.mounts.at(site, path.as_deref(), router)
    }
}

fn builder(kind: &str, prefix: Value, router: MountId) -> Value {
    let fields = vec![
        (PREFIX.to_owned(), prefix),
        (ROUTER.to_owned(), Value::Router(router)),
    ];
    Value::Data(
        Type::External(format!("loco_rs::{kind}"), Vec::new()),
        Rc::new(fields),
    )
}
