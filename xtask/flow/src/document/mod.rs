//! The errors in an OpenAPI document: one of their own, or the team's.

mod compare;
mod components;
mod merge;
mod paths;

pub use compare::{Comparison, Faults};
pub use components::{Dialect, schema};
pub use merge::with_errors;
