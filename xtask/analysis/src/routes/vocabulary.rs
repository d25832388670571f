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
        || path == "axum::serve"
        || path == "utoipa_axum::routes"
}

pub(super) fn is_router_name(name: &str) -> bool {
    ROUTERS.contains(&name) || METHOD_ROUTERS.contains(&name)
}
