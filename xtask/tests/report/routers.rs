//! Routers as values that flow through code.

use crate::check;

#[test]
fn methods_and_paths() {
    check(
        r#"$prelude
        const BASE: &str = "/base";
        struct Paths; impl Paths { const ONE: &'static str = concat!("/o", "ne"); }
        fn app() -> Router {
            Router::new()
                .route("/a/:id/*rest", get(old).post(new).layer(l).delete(old.layer(l)))
                .route("/any", any(old))
                .route(&format!("{BASE}/{{id}}/v{}", 2), on(MethodFilter::PUT.or(MethodFilter::PATCH), old))
                .route(Paths::ONE, MethodRouter::new().get(new))
        }"#,
        "DELETE /a/{id}/{*rest} old legacy
         GET /a/{id}/{*rest} old legacy
         POST /a/{id}/{*rest} new migrated
         ANY /any old legacy
         PATCH /base/{id}/v2 old legacy
         PUT /base/{id}/v2 old legacy
         GET /one new migrated",
    );
}

#[test]
fn nesting_and_mounting_twice() {
    check(
        r#"$prelude
        fn inner() -> Router { Router::new().route("/", get(old)).route("/x/", get(new)) }
        fn app() -> Router {
            let shared = inner();
            Router::new().nest("/a", shared.clone()).merge(Router::new().nest_service("/b/", shared))
                .nest_service("/c", Trim::new().layer(Router::new().route("/y", get(old))))
        }"#,
        "GET /a old legacy
         GET /a/x/ new migrated
         GET /b/ old legacy
         GET /b/x/ new migrated
         GET /c/y old legacy",
    );
}

#[test]
fn a_router_flows_through_any_code() {
    check(
        r#"$prelude
        struct Api { router: Router }
        impl Api {
            fn new() -> Self { Self { router: Router::new() } }
            fn add(&mut self, path: &str, route: MethodRouter) { self.router = self.router.clone().route(path, route); }
            fn build(self) -> Result<(Router, u8), ()> {
                if early() { return Ok((self.router.route("/early", get(old)), 0)); }
                Ok((self.router, 1))
            }
        }
        fn versioned(router: Router, version: u8) -> Router { Router::new().nest(&format!("/v{version}"), router) }
        fn main() {
            let mut api = Api::new();
            api.add("/added", get(old));
            let (mut app, _) = api.build()?;
            if flag() { app = app.route("/if", get(old)); }
            for path in ["/for1", "/for2"] { app = app.route(path, get(new)); }
            let app = match mode() { A => app.route("/match", get(old)), B => app };
            let app = vec![Router::new().route("/fold", get(old))].into_iter().fold(app, Router::merge);
            let app = Some(app).map(|app| versioned(app, 1)).unwrap();
            axum::serve(listener, app);
        }"#,
        "GET /v1/added old legacy
         GET /v1/early old legacy
         GET /v1/fold old legacy
         GET /v1/for1 new migrated
         GET /v1/for2 new migrated
         GET /v1/if old legacy
         GET /v1/match old legacy",
    );
}

#[test]
fn wrappers_extensions_and_trait_objects() {
    check(
        r#"$prelude
        fn timed<H>(handler: H) -> MethodRouter { get(handler).layer(timer()) }
        trait Ext { fn create<H>(self, path: &str, handler: H) -> Self; }
        impl<S> Ext for Router<S> { fn create<H>(self, path: &str, handler: H) -> Self { self.route(path, post(handler)) } }
        trait Plugin { fn routes(&self) -> Router; }
        struct P; impl Plugin for P { fn routes(&self) -> Router { Router::new().route("/p", get(old)) } }
        fn make() -> impl Fn() -> Reply + Clone { || old() }
        fn app(plugins: Vec<Box<dyn Plugin>>) -> Router {
            let mut app = Router::new().route("/timed", timed(old)).create("/ext", new).route("/made", get(make()));
            for plugin in plugins { app = app.nest("/plugin", plugin.routes()); }
            app
        }"#,
        "POST /ext new migrated
         GET /made make::closure legacy
         GET /plugin/p old legacy
         GET /timed old legacy",
    );
}

#[test]
fn a_handler_that_goes_through_another_crate_is_kept() {
    check(
        r#"$prelude
        async fn third() {}
        fn app() -> Router {
            Router::new().route("/a", get(metrics::timed(old))).route("/b", metrics::timed_get(new))
                .merge(axum_extra::routing::Resource::named("c").index(third))
                .route("/d", get(metrics::timed(|| async { old().await })))
        }"#,
        "GET /a old legacy
         ? /b new migrated
         GET /d app::closure legacy
         ? … third infallible
         gap src/lib.rs:5",
    );
}

#[test]
fn a_path_that_cannot_be_known_loses_no_handler() {
    check(
        r#"$prelude
        async fn spare() -> legacy::Result<()> {}
        fn never_mounted() -> Router { Router::new().route("/spare", get(spare)) }
        fn main() {
            let inner = Router::new().route("/x", get(new));
            let app = Router::new().route(&config.path, get(old)).nest(&std::env::var("P").unwrap(), inner);
            axum::serve(listener, app.route("/lost", get(missing)));
        }"#,
        "GET /lost missing unknown
         GET … old legacy
         GET …/x new migrated
         GET …/spare spare legacy
         gap src/lib.rs:null
         gap src/lib.rs:6",
    );
}

#[test]
fn what_is_not_a_route() {
    check(
        r#"$prelude
        async fn guard(request: Request, next: Next) -> legacy::Result<Response> {}
        fn app() -> Router {
            client.get("/not").post(old);
            Router::new().route("/", get(new))
                .nest_service("/assets", tower_http::services::ServeDir::new("assets"))
                .route("/icon", axum::routing::get_service(tower_http::services::ServeFile::new("icon")))
                .merge(utoipa_swagger_ui::SwaggerUi::new("/docs").url("/openapi.json", document()))
                .route_layer(axum::middleware::from_fn(guard))
                .fallback(old)
        }"#,
        "GET / new migrated",
    );
}

#[test]
fn code_inside_macros_is_followed() {
    check(
        r#"$prelude
        fn main() {
            let mut app = Router::new();
            cfg_if::cfg_if! {
                if #[cfg(test)] { app = app.route("/test", get(old)); }
                else if #[cfg(unix)] { let app = app.route("/unix", get(old)); }
            }
            tokio::select! { done = axum::serve(listener, Router::new().nest("/v1", app)) => {}, _ = stop() => {} }
        }"#,
        "GET /v1/unix old legacy",
    );
}

#[test]
fn a_macro_that_makes_routes_is_a_gap() {
    check(
        r#"$prelude
        macro_rules! add { ($r:expr, $h:ident) => { $r.route("/x", get($h)) } }
        macro_rules! module { () => { fn more() -> Router { add!(Router::new(), old) } } }
        module!();
        lazy_static! { static ref APP: Router = Router::new().route("/y", get(old)); }
        include!(concat!(env!("OUT_DIR"), "/routes.rs"));
        fn app() -> Router { Router::new().nest("/a", add!(Router::new().route("/", get(new)), old)) }
        fn other(app: App) { add!(app, old); }
        fn third() -> Router { Router::new().merge(more()) }"#,
        "GET /a new migrated
         gap src/lib.rs:4
         gap src/lib.rs:5
         gap src/lib.rs:6
         gap src/lib.rs:7
         gap src/lib.rs:8
         gap src/lib.rs:9",
    );
}

#[test]
fn builders_conversions_and_captured_variables() {
    check(
        r#"$prelude
        #[derive(Default)] struct Table { rows: Vec<(&str, MethodRouter)> }
        impl Table { fn add(&mut self, path: &str, route: MethodRouter) -> &mut Self { self.rows.push((path, route)); self } }
        impl From<Table> for Router {
            fn from(table: Table) -> Self { table.rows.into_iter().fold(Router::new(), |r, (path, route)| r.route(path, route)) }
        }
        enum Page { Home, Login }
        impl Page { fn path(&self) -> &str { match self { Self::Home => "/home", Self::Login => "/login" } } }
        fn main() {
            let mut table = Table::default();
            table.add("/a", get(old)).add(Page::Login.path(), MethodRouter::post(get(old), new));
            let mut app = loop { break Router::new().nest("/table", table.into()); };
            let mut map = HashMap::new();
            map.insert(["/m", "ap"].concat(), get(new));
            map.into_iter().enumerate().for_each(|(_, (path, route))| app = app.clone().route(&path, route));
            let mut add = |path| app = std::mem::take(&mut app).route(path, get(new));
            add("/captured");
            if cfg!(test) { add("/test"); }
            axum::serve(listener, Router::new().nest("/v1", app));
        }"#,
        "GET /v1/captured new migrated
         GET /v1/map new migrated
         GET /v1/table/a old legacy
         GET /v1/table/login old legacy
         POST /v1/table/login new migrated",
    );
}

#[test]
fn a_router_that_serves_one_route_sees_the_whole_path() {
    check(
        r#"$prelude
        fn inner(path: &str) -> Router { Router::new().route(path, get(old)) }
        fn app() -> Router {
            Router::new().route_service("/a/{*rest}", inner("/a/x"))
                .route_service_with_tsr("/c", get(new))
        }
        fn main() { Router::new().nest("/v1", app()); }"#,
        "GET /v1/a/x old legacy
         GET /v1/c new migrated",
    );
}
