//! `check` and `diff`, through the binary.

mod bad_input;
mod diff;
mod documents;
mod excuses;
mod fixture;
mod locales;
mod output;
mod source;
mod stubs;
