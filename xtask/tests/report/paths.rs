//! A path is right, or it is `null` with what is known of it.

use crate::{assert_lines, check, rows, service};

#[test]
fn a_builder_whose_closures_nest() {
    check(
        r#"$prelude
        struct Scope { router: Router }
        impl Scope {
            fn at(self, path: &str, fill: impl FnOnce(Scope) -> Scope) -> Scope {
                Scope { router: self.router.nest(path, fill(Scope { router: Router::new() }).router) }
            }
            fn read(self, handler: H) -> Scope { Scope { router: self.router.route("/", get(handler)) } }
        }
        fn app(top: Scope) -> Router {
            Scope { router: Router::new() }.at("/a", |a| a.read(old).at("/b", |b| b.at("/c", |c| c.read(new)))).router
        }"#,
        "GET /a old legacy
         GET /a/b/c new migrated",
    );
}

#[test]
fn a_router_that_is_mounted_through_a_trait() {
    check(
        r#"$prelude
        trait Feature { fn routes() -> Router; fn more(&self) -> Router; }
        struct Carts;
        impl Feature for Carts {
            fn routes() -> Router { Router::new().route("/carts", get(old)) }
            fn more(&self) -> Router { Router::new().route("/more", get(new)) }
        }
        fn mount<F: Feature>(feature: F) -> Router { Router::new().nest("/v1", F::routes()).nest("/v2", Feature::more(&feature)) }
        fn main() { axum::serve(listener, mount(choose())); }"#,
        "GET /v1/carts old legacy
         GET /v2/more new migrated",
    );
}

#[test]
fn a_prefix_that_is_not_followed_is_not_empty() {
    check(
        r#"$prelude
        fn main() {
            sender.send(Router::new().route("/a", get(old)));
            axum::serve(listener, Router::new().route("/b", get(new)).nest("/v1", receiver.recv()));
        }"#,
        "GET /b new migrated
         GET …/a old legacy
         gap src/lib.rs:null
         gap src/lib.rs:3
         gap src/lib.rs:4",
    );
}

#[test]
fn constants_of_traits_and_choices_among_variants() {
    check(
        r#"$prelude
        trait Named { const NAME: &str; const PATH: &str = concatcp!("/", Self::NAME); }
        trait Route { fn route() -> &'static str; }
        impl<T: Named> Route for T { fn route() -> &'static str { T::PATH } }
        struct Cart; impl Named for Cart { const NAME: &str = "cart"; }
        enum Page { Home, Item(u8) }
        impl Page { fn path(&self) -> String { match self { Page::Home => "/".to_owned(), Page::Item(n) => format!("/item/{n}") } } }
        fn app() -> Router { Router::new().route(Cart::route(), get(old)).route(&Page::Item(2).path(), get(new)) }"#,
        "GET /cart old legacy
         GET /item/2 new migrated",
    );
}

#[test]
fn a_default_is_not_taken_for_what_is_configured() {
    check(
        r#"$prelude
        struct Config { base: String }
        impl Config { fn new() -> Self { Self { base: "/default".into() } } fn load(&mut self) { self.base = read(); } }
        fn app() -> Router {
            let (mut loaded, mut lent) = (Config::new(), Config::new());
            loaded.load();
            envy::fill(&mut lent);
            let either = match toml::from_str(text) { Ok(config) => config, Err(_) => Config::new() };
            let sure = match check() { Ok(_) => Config::new(), Err(_) => panic!() };
            let at = |config: Config, path| Router::new().route(&format!("{}{path}", config.base), get(old));
            at(loaded, "/a").merge(at(lent, "/b")).merge(at(either, "/c")).merge(at(sure, "/d"))
        }"#,
        "GET /default/d old legacy
         GET …/a old legacy
         GET …/b old legacy
         GET …/c old legacy
         gap src/lib.rs:10",
    );
}

#[test]
fn each_route_with_a_computed_path_is_a_row() {
    check(
        r#"$prelude
        fn one(name: &str) -> Router { Router::new().route(name, get(old)) }
        fn main() {
            let shared = Router::new().route("/s", get(new));
            let app = one("A".to_lowercase()).merge(one("B".to_lowercase())).nest("/v1", shared.clone()).nest(&base, shared);
            axum::serve(first, app.clone());
            axum::serve(second, app.route_layer(auth).merge(Router::new()));
        }"#,
        "GET /v1/s new migrated
         GET … old legacy
         GET … old legacy
         GET …/s new migrated
         gap src/lib.rs:2
         gap src/lib.rs:5",
    );
}

#[test]
fn the_documented_path_stands_for_a_computed_end_and_never_for_a_prefix() {
    check(
        r#"$prelude
        #[utoipa::path(get, path = "/v1/a")] async fn a() {}
        #[utoipa::path(get, path = "/b")] async fn b() {}
        #[utoipa::path(get, path = "/c")] async fn c() {}
        fn app() -> Router {
            let inner = Router::new().route(&paths.a, get(a)).route(&paths.b, get(b));
            Router::new().nest("/v1", inner).nest(&base, Router::new().route("/c", get(c)))
        }"#,
        "GET /v1/a a infallible
         GET /v1… b infallible
         GET …/c c infallible
         gap src/lib.rs:6",
    );
}

#[test]
fn an_unknown_path_fails_no_check() {
    let fixture = service(
        r#"$prelude fn app() { Router::new().nest(&base, Router::new().route("/a", get(new))); }"#,
    );
    fixture
        .run(&["report"])
        .says("`…/a`: its path is computed at run time");
    fixture.run(&["report", "--check"]).exits(0);
}

#[test]
fn methods_that_only_share_a_name_are_not_followed() {
    let steps = (0..40).map(|n| format!("struct S{n}; impl Step for S{n} {{ fn start(&self, rest: R) -> Sum {{ sum.merge(rest.start(rest)) }} }}"));
    check(
        &format!(
            r#"$prelude struct Server; impl Server {{ fn start(&self, port: u16) -> Router {{ Router::new().route("/", get(old)) }} }}
            trait Step {{ fn start(&self, rest: R) -> Sum; }} {}"#,
            String::from_iter(steps)
        ),
        "GET / old legacy",
    );
}

#[test]
fn methods_of_one_name_keep_their_own_prefixes() {
    let items = r#"$prelude
        trait Part { fn all() -> Router; }
        struct A; impl A { fn routes(&self) -> Router { Router::new().route("/1", get(old)) } }
        struct B; impl B { fn routes(&self) -> Router { Router::new().route("/2", get(new)) } }
        impl Part for A { fn all() -> Router { A.routes() } }
        impl Part for B { fn all() -> Router { B.routes() } }"#;
    for app in [
        r#"struct App { a: std::sync::Arc<A>, b: B }
           fn main(app: &App) { Router::new().nest("/a", app.a.routes()).nest("/b", app.b.routes()); }"#,
        r#"fn under<P: Part>(path: &str, _: &P) -> Router { Router::new().nest(path, P::all()) }
           fn main() { under("/a", &A).merge(under("/b", &B)); }"#,
    ] {
        check(
            &format!("{items} {app}"),
            "GET /a/1 old legacy\nGET /b/2 new migrated",
        );
    }
    check(
        &format!(
            r#"{items} fn main() {{ axum::serve(listener, Router::new().nest("/a", lookup().routes())); }}"#
        ),
        "GET …/1 old legacy\nGET …/2 new migrated\ngap src/lib.rs:null\ngap src/lib.rs:6",
    );
}

#[test]
fn a_router_that_a_method_hands_to_a_server_is_mounted() {
    check(
        r#"$prelude
        struct Serve; impl Serve { fn run(self) { hyper::spawn(Router::new().nest("/v1", api())); } }
        struct Migrate; impl Migrate { fn run(self) {} }
        fn api() -> Router { Router::new().route("/a", get(old)).route("/fixed", get((StatusCode::OK, "ok"))) }
        fn main() { command().run(); metrics::spawn(Router::new().route("/metrics", get(new))); }"#,
        "GET /metrics new migrated
         GET /v1/a old legacy
         GET /v1/fixed api::closure infallible
         gap src/lib.rs:5",
    );
}

#[test]
fn a_setting_with_a_default_beside_it_shows_that_default() {
    let fixture = service(
        r#"$prelude
        fn app(config: Config) -> Router {
            let at = |prefix: &str, path| Router::new().nest(prefix, Router::new().route(path, get(old)));
            let base = std::env::var("BASE").unwrap_or_else(|_| "/env/".to_owned());
            at(&config.prefix.clone().unwrap_or_default(), "/a")
                .merge(at(config.prefix.as_deref().unwrap_or("/api"), "/b"))
                .merge(at(&format!("{}/v1", base.trim_end_matches('/')), "/c"))
                .merge(at("/x".split_once(sign).unwrap_or("/computed"), "/d"))
        }"#,
    );
    let found = rows(&fixture)
        .into_iter()
        .filter(|row| row.starts_with("GET"));
    assert_lines(
        &Vec::from_iter(found),
        "GET /a old legacy
         GET /api/b old legacy
         GET /env/v1/c old legacy
         GET …/d old legacy",
    );
    let text = fixture.run(&["report", "--full"]);
    text.says("a setting can change this path; its default, \"/api\", is shown");
}

#[test]
fn a_table_of_paths_that_a_macro_writes() {
    check(
        r#"$prelude
        #[macro_use] mod macros;
        table! { enum Shop { List(GET, "/shop/items"), Show(GET, concat!("/shop", "/items/{id}")), } }
        names!(pub HOME = "/"; ABOUT = "/about");
        impl ShopPage { fn inner(self) -> &'static str { &self.path()["/shop".len()..] } }
        async fn failing() -> Result<(), ShopError> {}
        fn app() -> Router {
            let shop = Router::new().route(ShopPage::List.inner(), get(old))
                .route(ShopPage::Show.path().strip_prefix("/shop").unwrap(), get(new));
            Router::new().nest("/v1", shop).route(HOME, get(new)).route(ABOUT, get(failing))
        }
        //- src/macros.rs
        macro_rules! table {
            () => {};
            ($(enum $name:ident { $($variant:ident($method:ident, $path:expr)),* $(,)? })*) => { $(
                paste::paste! {
                    pub enum [<$name Page>] { $($variant),* }
                    pub enum [<$name Error>] { $($variant),* }
                    impl [<$name Page>] { fn path(self) -> &'static str { match self { $(Self::$variant => $path),* } } }
                }
            )* };
        }
        macro_rules! names { ($($v:vis $name:ident = $path:literal);+) => { $($v const $name: &str = $path;)+ } }"#,
        "GET / new migrated
         GET /about failing unknown
         GET /v1/items old legacy
         GET /v1/items/{id} new migrated",
    );
}
