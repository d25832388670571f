//! The name that the user calls this program by.

use std::sync::LazyLock;

pub(crate) const BINARY: &str = "cargo-view-error";
/// What cargo passes first when it runs us as a subcommand.
pub(crate) const SUBCOMMAND: &str = "view-error";

/// What the user typed to run this program, for hints.
pub(crate) static INVOCATION: LazyLock<&str> = LazyLock::new(|| {
    let run_by_cargo = std::env::var_os("CARGO_PKG_NAME").is_some_and(|name| name == "xtask");
    if std::env::args_os()
        .nth(1)
        .is_some_and(|first| first == SUBCOMMAND)
    {
        "cargo view-error"
    } else if run_by_cargo {
        "cargo xtask"
    } else {
        BINARY
    }
});
