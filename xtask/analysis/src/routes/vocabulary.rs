//! The names by which axum and its companions are recognised.
//!
//! ```text
//! .nest(..), .typed_get(..)                is_routing_method
//! axum::routing::get, aide::ApiRouter::new  is_routing_path
//! ```

use crate::source::VERBS;

pub(super) const ROUTERS: [&str; 3] = ["Router", "ApiRouter", "OpenApiRouter"];
pub(super) const METHOD_ROUTERS: [&str; 2] = ["MethodRouter", "ApiMethodRouter"];
/// Methods that take a path, and what to serve at or under it.
pub(super) const MOUNTING: [&str; 12] = [
    "route",
    "api_route",
    "api_route_with",
    "route_with_tsr",
    "api_route_with_tsr",
    "api_route_with_tsr_and",
    "route_service",
    "route_service_with_tsr",
    "nest",
    "nests",
    "nest_service",
    "nest_api_service",
];

/// Crates whose calls make no route but those that `axum` and `loco` account for: the standard
/// library, servers, layers, static files and viewers of documents.
const KNOWN_CRATES: [&str; 41] = [
    "aide",
    "alloc",
    "anyhow",
    "axum",
    "axum_embed",
    "axum_extra",
    "axum_server",
    "axum_swagger_ui",
    "axum_test",
    "bridge",
    "cfg_if",
    "color_eyre",
    "core",
    "eyre",
    "futures",
    "futures_util",
    "http",
    "hyper",
    "hyper_util",
    "lambda_http",
    "log",
    "loco_rs",
    "memory_serve",
    "once_cell",
    "parking_lot",
    "shuttle_axum",
    "std",
    "tokio",
    "tokio_util",
    "tower",
    "tower_http",
    "tower_layer",
    "tower_service",
    "tracing",
    "utoipa",
    "utoipa_axum",
    "utoipa_rapidoc",
    "utoipa_redoc",
    "utoipa_scalar",
    "utoipa_swagger_ui",
    "view_error",
];

/// Methods that give their receiver back, for all that matters here.
pub(super) const TRANSPARENT: [&str; 17] = [
    "clone",
    "into",
    "to_owned",
    "to_string",
    "as_str",
    "as_ref",
    "unwrap",
    "expect",
    "iter",
    "into_iter",
    "collect",
    "cloned",
    "copied",
    "boxed",
    "into_service",
    "layer",
    "with_state",
];

/// Methods that leave the routes as they are: a router's own, and those of an `Option`, a `Result`
/// or a lock around one.
const KEEPING_ROUTES: [&str; 40] = [
    "and_then",
    "as_mut",
    "as_service",
    "borrow",
    "borrow_mut",
    "call",
    "context",
    "filter",
    "finish_api",
    "finish_api_with",
    "flatten",
    "handle_error",
    "has_routes",
    "inspect",
    "inspect_err",
    "into_make_service",
    "into_make_service_with_connect_info",
    "is_none",
    "is_some",
    "lock",
    "map",
    "map_err",
    "map_or",
    "map_or_else",
    "ok",
    "ok_or",
    "ok_or_else",
    "oneshot",
    "reset_fallback",
    "route_layer",
    "serve",
    "take",
    "then_some",
    "transpose",
    "unwrap_or",
    "unwrap_or_default",
    "unwrap_or_else",
    "with_context",
    "with_path_items",
    "without_v07_checks",
];

/// Whether the path is in a crate whose calls make no routes unseen.
pub(super) fn is_known_crate(path: &str) -> bool {
    KNOWN_CRATES.contains(&path.split("::").next().unwrap_or_default())
}

pub(super) fn keeps_routes(method: &str) -> bool {
    KEEPING_ROUTES.contains(&method)
}

/// Whether the router type has the method itself, so that no trait's method is meant by that name.
pub(super) fn is_inherent(router: &str, method: &str) -> bool {
    let verb = method.trim_end_matches("_service");
    let of_any = matches!(
        verb,
        "merge" | "layer" | "route_layer" | "fallback" | "with_state"
    );
    let of_routers = matches!(verb, "route" | "nest");
    of_any
        || match router {
            "MethodRouter" => verb == "on" || VERBS.contains(&verb),
            "ApiMethodRouter" => VERBS.contains(&method.trim_end_matches("_with")),
            "ApiRouter" => of_routers || method.starts_with("api_route") || verb == "nest_api",
            "OpenApiRouter" => of_routers || method == "routes",
            _ => of_routers,
        }
}

/// Whether a function that mentions this method may be building a router.
pub(super) fn is_routing_method(name: &str) -> bool {
    MOUNTING.contains(&name)
        || name
            .strip_prefix("typed_")
            .is_some_and(|verb| VERBS.contains(&verb))
}

/// The same for an external path.
pub(super) fn is_routing_path(path: &str) -> bool {
    let mut segments = path.split("::");
    segments.any(|s| s == "routing" || is_router_name(s))
        || loco_builder(path).is_some()
        || path == "axum::serve"
        || path == "utoipa_axum::routes"
}

/// `Routes` or `AppRoutes`, if the path names one of those types of loco, or a member of one.
pub(super) fn loco_builder(path: &str) -> Option<&str> {
    let mut segments = path.strip_prefix("loco_rs::")?.split("::");
    segments.find(|name| matches!(*name, "Routes" | "AppRoutes"))
}

pub(super) fn is_router_name(name: &str) -> bool {
    ROUTERS.contains(&name) || METHOD_ROUTERS.contains(&name)
}
