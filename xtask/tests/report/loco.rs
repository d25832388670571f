//! loco's `Routes` and `AppRoutes`.

use crate::{check, list, report, service, word};

const MANIFEST: &str = "//- Cargo.toml
    package.name = 'app'
    dependencies = { axum = '0.8', loco-rs = '0.16' }";

/// `routes` is the body of the hook of that name.
fn app(routes: &str, hooks: &str, items: &str) -> String {
    format!(
        "use sea_orm::*; use loco_rs::{{app::Hooks, controller::AppRoutes, prelude::*}};
         async fn a() -> Result<Response> {{}} async fn b() -> Result<impl IntoResponse> {{}}
         fn one(path: &str) -> Routes {{ Routes::new().add(path, get(a)) }}
         struct App; impl Hooks for App {{ fn routes(_: &AppContext) -> AppRoutes {{ {routes} }} {hooks} }}
         {items}\n{MANIFEST}"
    )
}

#[test]
fn the_last_prefix_of_routes_is_that_of_all_and_slashes_are_evened() {
    check(
        &app(
            r#"AppRoutes::with_default_routes().add_route(Routes::at("x").add("/", get(a).post(b)).prefix("p/").add(":id/", put(b).layer(l)).layer(l))"#,
            "",
            "",
        )
        .replace("fn one(path: &str) -> Routes { Routes::new().add(path, get(a)) }", ""),
        "GET /p a legacy
         POST /p b legacy
         PUT /p/{id} b legacy",
    );
}

#[test]
fn a_prefix_of_the_app_holds_for_what_is_added_after_it() {
    check(
        &app(
            r#"let mut all = AppRoutes::empty().add_route(one("/1")).prefix("v1").add_routes(vec![one("/2").prefix("/p")]);
               all = all.nest_route("n", one("/3")).nest_routes("/m", vec![one("/4")]);
               if debug { all = all.add_route(one("/5")); }
               [one("/6")].into_iter().fold(all.nest_prefix("deep"), AppRoutes::add_route)"#,
            "",
            "",
        ),
        "GET /1 a legacy
         GET /v1/5 a legacy
         GET /v1/deep/6 a legacy
         GET /v1/m/4 a legacy
         GET /v1/n/3 a legacy
         GET /v1/p/2 a legacy",
    );
}

#[test]
fn merging_and_nesting_drop_the_inner_prefix() {
    check(
        &app(
            r#"AppRoutes::empty().add_route(Routes::at("/p").merge(one("/1").prefix("/x"))
                .merge_all(vec![one("/2")]).nest("n/", one("/3").prefix("/y")))"#,
            "",
            "",
        ),
        "GET /p/1 a legacy
         GET /p/2 a legacy
         GET /p/n/3 a legacy",
    );
}

#[test]
fn hooks_and_initializers_change_the_router() {
    check(
        &app(
            r#"AppRoutes::empty().add_route(one("/1"))"#,
            r#"async fn before_routes(_: &AppContext) -> Result<axum::Router> { Ok(axum::Router::new().route("/2", get(b))) }
               async fn after_routes(router: axum::Router, _: &AppContext) -> Result<axum::Router> { Ok(axum::Router::new().nest("/in", router)) }"#,
            r#"struct Extra; impl Initializer for Extra {
                 async fn after_routes(&self, router: axum::Router, _: &AppContext) -> Result<axum::Router> { Ok(router.route("/3", post(b))) }
               }"#,
        ),
        "POST /3 b legacy
         GET /in/1 a legacy
         GET /in/2 b legacy",
    );
}

#[test]
fn routes_that_are_never_added_or_not_read_are_gaps() {
    let files = app(
        r#"AppRoutes::empty().add_route(one("/1")).add_route(admin_kit::routes())"#,
        "",
        r#"fn spare() -> Routes { Routes::at("/spare").add("/", get(b)) }"#,
    );
    check(
        &files,
        "GET /1 a legacy
         GET …/spare b legacy
         gap src/lib.rs:null
         gap src/lib.rs:4",
    );
    assert_eq!(
        report(&service(&files))["legacy_types"][0],
        "loco_rs::Error"
    );
}

#[test]
fn main_and_the_hooks_are_no_work() {
    let report = report(&service(&app(
        r#"AppRoutes::empty().add_route(one("/1"))"#,
        "async fn boot() -> Result<BootResult> {}",
        "async fn main() -> Result<()> {}",
    )));
    let plan = list(&report, "plan").map(|work| word(&work["name"]));
    assert_eq!(Vec::from_iter(plan), ["b", "a"]);
}
