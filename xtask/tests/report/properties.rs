//! How code is arranged never changes a handler's state.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::fixture::Fixture;
use crate::{list, report, word};

/// A name in `errors`, its definition, and the state of a handler that returns it.
const ERRORS: [(&str, &str, &str); 5] = [
    ("Old", "pub type Old = legacy::InternalError;", "legacy"),
    (
        "Derived",
        "#[derive(legacy::EditoastError)] pub enum Derived {}",
        "legacy",
    ),
    (
        "Mixed",
        "#[derive(view_error::ViewError)] pub enum Mixed { A(#[view_error] Typed), B(Old) }",
        "bridged",
    ),
    (
        "Typed",
        "#[derive(view_error::ViewError)] pub struct Typed;",
        "migrated",
    ),
    ("Plain", "pub struct Plain;", "other"),
];
const MODULES: [&str; 4] = ["", "::a", "::a::b", "::c"];

#[derive(Debug, Clone)]
struct Handler {
    error: usize,
    module: usize,
    import: usize,
}

fn handler() -> impl Strategy<Value = Handler> {
    (0..ERRORS.len(), 0..MODULES.len(), 0..6_usize).prop_map(|(error, module, import)| Handler {
        error,
        module,
        import,
    })
}

/// `order` shuffles the items of every module.
fn source(handlers: &[Handler], order: &[usize]) -> String {
    let mut modules: [Vec<String>; 4] = Default::default();
    let mut routes = String::new();
    for (n, handler) in handlers.iter().enumerate() {
        let name = ERRORS[handler.error].0;
        let (import, written) = match handler.import {
            0 => (String::new(), format!("crate::errors::{name}")),
            1 => (
                format!("use crate::errors::{name} as E{n};"),
                format!("E{n}"),
            ),
            2 => (
                format!("use crate::errors::{{self as e{n}}};"),
                format!("e{n}::{name}"),
            ),
            3 => ("use crate::errors::*;".to_owned(), name.to_owned()),
            4 => (
                format!("mod p{n} {{ pub use crate::errors::*; pub use super::*; }}"),
                format!("self::p{n}::{name}"),
            ),
            _ => (
                format!("type A{n}<E = crate::errors::{name}> = E;"),
                format!("A{n}"),
            ),
        };
        modules[handler.module].extend([
            import,
            format!("pub async fn h{n}() -> Result<(), {written}> {{}}"),
        ]);
        routes += &format!(
            ".route(\"/{n}\", axum::routing::get(crate{}::h{n}))",
            MODULES[handler.module]
        );
    }
    let shuffled = |items: Vec<String>| {
        order
            .iter()
            .filter_map(|n| items.get(*n).cloned())
            .collect::<Vec<_>>()
            .join("\n")
    };
    let [mut root, mut a, b, c] = modules;
    a.push("pub mod b;".to_owned());
    root.extend(["mod a;", "mod errors;"].map(str::to_owned));
    root.push(format!("mod c {{ {} }}", shuffled(c)));
    root.push(format!("fn app() {{ axum::Router::new(){routes} }}"));
    let errors = ERRORS
        .map(|(_, definition, _)| definition.to_owned())
        .into();
    let [root, a, b, errors] = [root, a, b, errors].map(shuffled);
    format!("{root}\n//- src/a.rs\n{a}\n//- src/a/b.rs\n{b}\n//- src/errors.rs\n{errors}")
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn order_imports_and_modules_change_no_state(
        handlers in prop::collection::vec(handler(), 1..10),
        order in Just(Vec::from_iter(0..24_usize)).prop_shuffle(),
    ) {
        let report = report(&Fixture::new(&source(&handlers, &order)));
        let found: Vec<_> = list(&report, "handlers").map(|row| word(&row["state"])).collect();
        let expected: Vec<_> = handlers.iter().map(|handler| ERRORS[handler.error].2).collect();
        prop_assert_eq!(found, expected);
    }
}
