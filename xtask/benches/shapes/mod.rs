//! Sources whose shape is hard on an analysis, each as one `main.rs` of any size.

type Shape = fn(usize) -> String;

pub const ALL: [(&str, Shape); 5] = [
    ("helpers that call the next", helper_chain),
    ("routers that nest the next", router_chain),
    ("routes in one function", flat_routes),
    ("glob re-exports", globs),
    ("methods of one name", same_name_methods),
];

const START: &str = "use axum::{Router, routing::get}; use legacy::Result;
    fn main() { axum::serve(listen(), app()); }\n";
const APP: &str = r#"fn app() -> Router { Router::new().route("/", get(f0)) }"#;

fn each(size: usize, text: impl Fn(usize) -> String) -> String {
    (0..size).map(|n| text(n) + "\n").collect()
}

fn helper_chain(size: usize) -> String {
    let helpers = each(size, |n| {
        format!(
            "async fn f{n}(id: u64) -> Result<u64> {{ Ok(f{}(id).await? + 1) }}",
            n + 1
        )
    });
    [START, &helpers, APP].concat()
}

fn router_chain(size: usize) -> String {
    let routers = each(size, |n| {
        format!(
            "fn r{n}() -> Router {{ Router::new().nest(\"/a\", r{}()) }}",
            n + 1
        )
    });
    format!(
        "{START}{routers} fn app() -> Router {{ r0() }} fn r{size}() -> Router {{ Router::new() }}"
    )
}

fn flat_routes(size: usize) -> String {
    let handlers = each(size, |n| {
        format!("async fn f{n}(id: u64) -> Result<u64> {{ Ok(id + 1) }}")
    });
    let routes = each(size, |n| {
        format!("let app = app.route(\"/{n}\", get(f{n}));")
    });
    format!("{START}{handlers} fn app() -> Router {{ let app = Router::new(); {routes} app }}")
}

fn globs(size: usize) -> String {
    let modules = each(size, |n| {
        let next = n + 1;
        format!(
            "pub use m{n}::*; mod m{n} {{ use crate::*; pub struct T{n}; pub fn f{n}(_: T{next}) -> Result<String> {{ todo!() }} }}"
        )
    });
    [START, &modules, APP].concat()
}

fn same_name_methods(size: usize) -> String {
    let stages = each(size, |n| {
        format!(
            "struct S{n}; impl S{n} {{ fn run(&self, next: &Next) -> Sum {{ self.sum().merge(next.run(next)) }} }}"
        )
    });
    let server = "struct Server; impl Server { fn run(&self, port: u16) -> Router { app() } } async fn f0() -> Result<()> {}";
    [START, &stages, server, APP].concat()
}
