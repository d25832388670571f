//! Runs the service's `main`, to learn which layers wrap which handler.

use std::collections::BTreeSet;

use crate::machine::{Call, Machine, State};
use crate::mir::body::{BodyId, Spot};
use crate::mir::program::{BINARY, Instance};
use crate::mir::types::Ty;
use crate::value::origin::Origin;
use crate::value::route::{Path, Route};
use crate::value::{Atom, Kind, Shape, Value};

const METHODS: [&str; 9] = [
    "get", "post", "put", "patch", "delete", "head", "options", "trace", "connect",
];

/// What loco puts around every route, as its configuration says when the service starts.
const LOCO_LAYERS: &str = "loco_rs::middleware";

#[derive(Default)]
pub(crate) struct Found {
    /// The routes that reach a server.
    pub(crate) served: Vec<&'static Route>,
    /// Those that are given to another crate's function, which then counts as a layer.
    pub(crate) handed_over: Vec<&'static Route>,
    /// Those of the routers that a function returns, where nothing is seen to call it.
    pub(crate) returned: Vec<&'static Route>,
    /// Those of the routers that are built and then dropped.
    pub(crate) dropped: Vec<&'static Route>,
    /// Layers around a router that is not known, which may be one of those.
    stray_layers: Vec<(Value, Option<Spot>)>,
    /// Code that has to do with routers, and could not be read.
    pub(crate) unread: Option<Origin>,
    /// The service chooses what `tower_governor` answers.
    pub(super) has_own_rate_limit_answer: bool,
}

impl Found {
    pub(in crate::machine) fn note_dropped(&mut self, value: Value) {
        if value.holds.route {
            self.dropped.extend(routes(value));
        }
    }

    /// A stray layer may be around a route that reaches no server, and may not.
    fn with_stray_layers(&self, route: &Route) -> impl Iterator<Item = &'static Route> + use<> {
        let mut route = route.clone();
        route.layers.extend(
            self.stray_layers
                .iter()
                .map(|(layer, spot)| (layer.or(Value::unit()), *spot)),
        );
        routes(Kind::Route(route).into())
    }
}

impl Machine<'_> {
    pub(crate) fn find_routers(&mut self) {
        self.is_seeking_routers = true;
        let program = self.program;
        let functions = program.ids().filter(|id| program.krate(*id).is_service);
        let functions: Vec<_> = functions
            .filter_map(|id| Some((id, program.item(id)?)))
            .collect();
        let settings = functions
            .iter()
            .filter(|(_, item)| *item.name == "install_view_error_settings");
        let mains = functions.iter().filter(|(id, _)| {
            program.definition(*id) == "main" && program.krate(*id).name.ends_with(BINARY)
        });
        for (id, _) in settings.chain(mains) {
            self.run_alone(*id);
        }
        let mut returned = Vec::new();
        for (id, item) in functions {
            let is_derived = matches!(
                item.foreign_trait(),
                "Clone" | "Deserialize" | "Serialize" | "Debug" | "Visitor"
            );
            if !is_derived
                && !self.summaries.called.contains(&id)
                && program.definition(id) != "main"
                && program.mentions(id, "Route")
            {
                returned.push((id, self.run_alone(id)));
            }
        }
        returned.retain(|(id, _)| !self.summaries.called.contains(id));
        let found = &mut self.routers;
        let returned = returned.into_iter().flat_map(|(_, value)| routes(value));
        found.returned = returned
            .flat_map(|route| found.with_stray_layers(route))
            .collect();
        found.dropped = found
            .dropped
            .iter()
            .flat_map(|route| found.with_stray_layers(route))
            .collect();
        self.is_seeking_routers = false;
        self.summaries = Default::default();
    }

    /// Runs a function on arguments that are not known.
    pub(crate) fn run_alone(&mut self, id: BodyId) -> Value {
        let instance = Instance {
            body: id,
            generics: Vec::new().into(),
        };
        let types = self
            .program
            .body(id)
            .map(|body| body.locals[..=body.arguments].to_vec());
        let types: Vec<_> = types
            .unwrap_or_else(|_| vec![Ty::hidden()])
            .iter()
            .map(|ty| ty.with(instance.generics))
            .collect();
        let (mut state, arguments) = (
            State::default(),
            types[1..].iter().map(|ty| Value::unknown(*ty)).collect(),
        );
        self.summaries.start();
        let result = self.run(&mut state, instance, arguments, types[0], None);
        result.map(|atom| match atom.shape() {
            Some(Shape::Coroutine(_)) => self.finish(&mut state, atom.into(), Ty::hidden(), None),
            _ => atom.into(),
        })
    }

    pub(in crate::machine) fn router_model(&mut self, _: &mut State, call: &Call) -> Option<Value> {
        let (item, first, second) = (call.item, call.argument(0), call.argument(1));
        if !self.is_seeking_routers {
            return None;
        }
        if item.foreign_trait() == "Layer" && is_router(second)
            || item.owner.foreign_name() == "ServiceBuilder"
                && call.name() == "service"
                && is_router(second)
        {
            return Some(self.wrap(second, first, call.spot));
        }
        if self.program.is_service(item.krate()) {
            return None;
        }
        self.routers.has_own_rate_limit_answer |=
            item.krate() == "tower_governor" && call.name() == "error_handler";
        let (has_receiver, name) = (
            call.ty(0).core().is_router() || is_router(first),
            call.name(),
        );
        let method = name.trim_end_matches("_with").trim_start_matches("typed_");
        if (METHODS.contains(&method) || matches!(method, "on" | "any"))
            && (call.result.is_router() && !call.result.is_loco_router())
        {
            let route = Route {
                handler: call.argument(usize::from(has_receiver) + usize::from(method == "on")),
                method: METHODS.contains(&method).then(|| method.into()),
                path: if call.result.is_method_router() {
                    Path::Unplaced
                } else {
                    Path::Unknown
                },
                layers: Vec::new(),
                state: None,
                spot: call.spot,
            };
            return Some(
                route
                    .handler
                    .map(|handler| with_own_layers(&route, handler))
                    .or(if has_receiver { first } else { Value::never() }),
            );
        }
        if item.foreign_trait() == "Handler" && name == "layer" {
            return Some(Value::data(
                Shape::Layer(Ty::foreign("axum::handler::Layered", &[])),
                vec![first, second],
            ));
        }
        if call.result.is_router()
            && matches!(
                name,
                "new" | "default" | "empty" | "with_openapi" | "with_default_routes" | "at"
            )
        {
            return Some(Value::data(Shape::Router, Vec::new()));
        }
        if item.krate() == "axum" && name == "serve"
            || item.krate() == "lambda_http" && name == "run"
        {
            self.routers
                .served
                .extend(call.arguments.iter().flat_map(|argument| routes(*argument)));
            return Some(Value::unknown(call.result));
        }
        has_receiver.then_some(())?;
        let under = |prefix: Value, inner: Value| {
            prefix.map(|prefix| {
                edit(inner, |route| {
                    route.path = route.path.under(Value::from(prefix).only_text())
                })
            })
        };
        Some(match name {
            // loco takes prefixes before and after the routes, so its paths are left to the source.
            "add" | "nest" | "prefix" | "merge" | "merge_all" | "nest_prefix" | "nest_route"
            | "nest_routes" | "add_route" | "add_routes"
                if call.result.is_loco_router() =>
            {
                let mut added = edit(mounted(call.argument(call.arguments.len() - 1)), |route| {
                    route.path = Path::Unknown
                });
                if call.result.last() == "AppRoutes" {
                    added = self.wrap(
                        added,
                        Value::unknown(Ty::foreign(LOCO_LAYERS, &[])),
                        call.spot,
                    );
                }
                first.or(added)
            }
            "route" | "route_service" | "route_with_tsr" | "api_route" | "api_route_with"
            | "nest" | "nest_service" | "nest_api_service" => {
                first.or(under(second, mounted(call.argument(2))))
            }
            "merge" | "fallback_service" => first.or(mounted(second)),
            "routes" => first.or(edit(mounted(second), |route| route.path = Path::Unknown)),
            "layer" | "route_layer" => self.wrap(first, second, call.spot),
            "with_state" => edit(first, |route| route.state = route.state.or(Some(second))),
            "split_for_parts" => Value::data(
                Shape::Tuple,
                vec![first, Value::unknown(call.result.part(1))],
            ),
            "into_make_service" | "into_make_service_with_connect_info" | "oneshot" | "call" => {
                self.routers.served.extend(routes(first));
                Value::unknown(call.result)
            }
            "fallback"
            | "method_not_allowed_fallback"
            | "reset_fallback"
            | "without_v07_checks"
            | "into_service"
            | "finish_api"
            | "finish_api_with"
            | "with_path_items"
            | "clone"
            | "into"
            | "from" => first,
            "into_openapi" | "to_openapi" | "get_openapi" | "has_routes" => {
                Value::unknown(call.result)
            }
            _ => return None,
        })
    }

    /// Another crate's function may do anything with a router, as a layer that is not known may.
    pub(in crate::machine) fn hand_over(&mut self, pool: &mut BTreeSet<Atom>, call: &Call) {
        let given: Vec<_> = pool
            .iter()
            .copied()
            .filter(|atom| matches!(**atom, Kind::Route(_)))
            .collect();
        for atom in given {
            let wrapped = self.wrap(
                atom.into(),
                Value::unknown(Ty::foreign(&call.function(), &[])),
                call.spot,
            );
            self.routers.handed_over.extend(routes(wrapped));
            pool.remove(&atom);
            pool.extend(wrapped.atoms());
        }
    }

    fn wrap(&mut self, router: Value, layer: Value, spot: Option<Spot>) -> Value {
        let layer = (layer, spot);
        if router.atoms().any(|atom| !is_router(atom.into()))
            && !self.routers.stray_layers.contains(&layer)
        {
            self.routers.stray_layers.push(layer);
        }
        // A loop may add one layer again and again.
        edit(router, |route| {
            route
                .layers
                .extend((!route.layers.contains(&layer)).then_some(layer))
        })
    }
}

fn is_router(value: Value) -> bool {
    value
        .atoms()
        .any(|atom| matches!(*atom, Kind::Route(_)) || atom.shape() == Some(Shape::Router))
}

fn routes(value: Value) -> impl Iterator<Item = &'static Route> {
    value
        .deep(|holds| holds.route)
        .into_iter()
        .filter_map(|atom| match atom.get() {
            Kind::Route(route) => Some(route),
            _ => None,
        })
}

/// The routes in what is given to a router. One that is not known may have any.
fn mounted(value: Value) -> Value {
    let unknown =
        value.filter(|atom| matches!(*atom, Kind::Unknown(ty, _) if ty.mentions(&Ty::is_router)));
    routes(value)
        .map(|route| Kind::Route(route.clone()).into())
        .chain([unknown])
        .collect()
}

fn edit(router: Value, mut change: impl FnMut(&mut Route)) -> Value {
    router.map(|atom| match atom.get() {
        Kind::Route(route) => {
            let mut route = route.clone();
            change(&mut route);
            Kind::Route(route).into()
        }
        _ => atom.into(),
    })
}

/// A route for `handler`, or for `handler.layer(..)`.
fn with_own_layers(route: &Route, handler: Atom) -> Value {
    match (handler.shape(), handler.data().map(|data| &data.fields[..])) {
        (Some(Shape::Layer(_)), Some(&[inner, layer])) => {
            edit(inner.map(|inner| with_own_layers(route, inner)), |own| {
                own.layers.push((layer, route.spot))
            })
        }
        _ => Kind::Route(Route {
            handler: handler.into(),
            ..route.clone()
        })
        .into(),
    }
}
