//! Reads dumps into types, items and bodies.

pub(crate) mod body;
pub(crate) mod dispatch;
mod names;
mod parse;
pub(crate) mod program;
mod syntax;
pub(crate) mod types;
