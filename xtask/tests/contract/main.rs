//! `check` and `diff`, through the binary.

mod bad_input;
mod diff;
mod documents;
mod excuses;
#[path = "../fixture/mod.rs"]
mod fixture;
mod inputs;
mod locales;
mod output;
mod source;
mod stubs;
