//! `check` and `diff`, through the binary.

mod any_body;
mod bad_input;
mod diff;
mod documents;
mod equivalent_forms;
mod excuses;
#[path = "../fixture/mod.rs"]
mod fixture;
mod inferred;
mod inputs;
mod locales;
mod other_files;
mod output;
mod source;
mod stubs;
mod understood;
