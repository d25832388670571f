//! The routers of crates around axum.

use crate::check;

#[test]
fn utoipa_axum() {
    check(
        r#"
        use utoipa_axum::{router::OpenApiRouter, routes};
        const ONE: &str = "/{id}";
        #[utoipa::path(get, path = "")] async fn list() -> legacy::Result<()> {}
        #[utoipa::path(method(put, patch), path = ONE)] async fn edit() {}
        fn main() {
            let things = OpenApiRouter::new().routes(routes!(list, edit));
            let (router, api) = OpenApiRouter::with_openapi(doc()).nest("/things", things).split_for_parts();
            let docs = utoipa_swagger_ui::SwaggerUi::new("/docs").url("/openapi.json", api.clone());
            axum::serve(listener, axum::Router::new().nest("/api", router).merge(docs));
        }"#,
        "GET /api/things list legacy
         PATCH /api/things/{id} edit infallible
         PUT /api/things/{id} edit infallible",
    );
}

#[test]
fn an_attribute_alone_is_a_route_and_a_router_overrules_it() {
    check(
        r#"
        #[utoipa::path(post, context_path = "/api", path = "/alone")] async fn alone() -> legacy::Result<()> {}
        #[utoipa::path(get, path = "/stale")] async fn routed() {}
        fn app() { axum::Router::new().route("/real", axum::routing::get(routed)); }"#,
        "POST /api/alone alone legacy
         GET /real routed infallible",
    );
}

#[test]
fn aide() {
    check(
        r#"$prelude
        use aide::axum::{ApiRouter, routing::get_with};
        fn app() -> Router {
            let inner = ApiRouter::new().api_route_with("/a", get_with(old, docs).post_with(new, |op| op), |op| op.tag("a"));
            ApiRouter::new().nest_api_service("/api", inner).finish_api_with(&mut api, |api| api)
        }"#,
        "GET /api/a old legacy
         POST /api/a new migrated",
    );
}

#[test]
fn typed_paths() {
    check(
        r#"$prelude
        #[derive(TypedPath)] #[typed_path("/users/:id")] struct UserPath { id: u8 }
        async fn show(_: UserPath) -> legacy::Result<()> {}
        fn app() -> Router { Router::new().typed_get(show).route(UserPath::PATH, post(new)) }"#,
        "GET /users/{id} show legacy
         POST /users/{id} new migrated",
    );
}

#[test]
fn a_routes_tree() {
    check(
        r#"
        crate::routes! { pub fn router(); "/infra" => { list, "/{id}" => { &child, }, }, }
        #[utoipa::path(get, path = "")] async fn list() -> legacy::Result<()> {}
        mod child {
            crate::routes! { "/lock" => lock, }
            #[utoipa::path(post, path = "")] async fn lock() {}
        }"#,
        "GET /infra list legacy
         POST /infra/{id}/lock child::lock infallible",
    );
}

#[test]
fn nested_closures_with_verb_macros() {
    check(
        r#"$prelude
        fn app() -> Router {
            Router::new().nests("/a", |r| r.route("/", get!(old)).nests("/{id}", |r| r.route("/b", post!(self::new))))
        }"#,
        "GET /a old legacy
         POST /a/{id}/b new migrated",
    );
}

#[test]
fn a_typed_path_however_it_is_given() {
    check(
        r#"$prelude
        #[derive(TypedPath)] #[typed_path("/a", rejection(Typed))] struct A;
        struct B; impl TypedPath for B { const PATH: &'static str = "/b"; }
        async fn read<P>(_: P) {} async fn maybe<P>(_: axum_extra::extract::WithRejection<Option<P>, Typed>) {}
        fn erasing<P>(router: Router) -> Router { router.typed_delete(read::<P>) }
        fn app() -> Router {
            erasing::<A>(Router::new()).typed_get(read::<A>).typed_get(read::<B>).typed_put(maybe::<A>).typed_post(|_: A| async { "ok" })
        }"#,
        "DELETE /a read infallible
         GET /a read infallible
         POST /a app::closure infallible
         PUT /a maybe infallible
         GET /b read infallible",
    );
}

#[test]
fn the_services_own_method_comes_before_a_librarys() {
    check(
        r#"$prelude
        mod short {
            use super::*;
            pub trait Short: Sized {
                fn api_route(self, path: &str, methods: MethodRouter) -> Self;
                fn route(self, path: &str, methods: MethodRouter) -> Self { self }
                fn typed_get(self, path: &str) -> Self { self.api_route(path, get(new)) }
            }
            impl Short for Router { fn api_route(self, path: &str, methods: MethodRouter) -> Self { self.route(&format!("/api{path}"), methods) } }
        }
        mod unused {
            pub trait Other { fn api_route(self, path: &str, methods: MethodRouter) -> Self; }
            impl<T> Other for T { fn api_route(self, path: &str, methods: MethodRouter) -> Self { self.nest("/other", methods) } }
        }
        mod prelude { pub use crate::short::Short as _; }
        fn main() {
            use prelude::*;
            let aides = aide::axum::ApiRouter::new().api_route("/aide", get(old)).finish_api(&mut api);
            let app = aides.api_route("/a", get(old)).route("/b", get(old)).typed_get("/c");
            axum::serve(listener, Router::api_route(app, "/d", get(old)));
        }"#,
        "GET /aide old legacy
         GET /api/a old legacy
         GET /api/c new migrated
         GET /api/d old legacy
         GET /b old legacy",
    );
}
