//! `--why`, for each kind of name that the report prints.

use crate::fixture::Fixture;
use crate::service;

fn shop() -> Fixture {
    service(
        r#"$prelude
        #[derive(EditoastError)] enum StockError { Empty }
        fn reserve() -> legacy::Result<()> { Err(StockError::Empty.into()) }
        async fn order() -> legacy::Result<()> { reserve() }
        fn app() { Router::new().route("/orders", post(order)).nest(&prefix(), Router::new().route("/a", get(old).put(new))); }"#,
    )
}

#[test]
fn an_item_of_the_plan() {
    assert_eq!(
        shop().run(&["report", "--why", "reserve"]).exits(0).stdout,
        "helper app::reserve  src/lib.rs:3
  waits on:
    error type app::StockError (ready)  src/lib.rs:2
  cargo xtask migrate fn app::reserve

Held up: 1 handler
  legacy   POST   /orders  src/lib.rs:4
"
    );
}

#[test]
fn any_printed_name() {
    let fixture = shop();
    for (name, answer) in [
        ("app::StockError", "Held up: 1 handler"),
        ("src/lib.rs:3", "helper app::reserve"),
        ("legacy::InternalError", "With this error: 2 handlers"),
        ("Typed", "With this error: 1 handler"),
        ("POST   /orders", "POST /orders is legacy"),
        ("GET …/a", "GET …/a is legacy"),
        ("/a", "PUT …/a is migrated"),
    ] {
        fixture
            .run(&["report", "--why", name])
            .exits(0)
            .says(answer);
    }
}

#[test]
fn a_slip_gets_suggestions() {
    for (name, near) in [
        ("reserv", "app::reserve"),
        ("stockerror", "app::StockError"),
        ("GET /order", "/orders"),
    ] {
        shop()
            .run(&["report", "--why", name])
            .exits(2)
            .says("perhaps:")
            .says(near);
    }
}
