//! Lays out what the libraries return. Nothing here decides anything.

pub(crate) mod catalogue;
mod evidence;
pub(crate) mod findings;
pub(crate) mod inference;
pub(crate) mod migration;
mod grouped;
pub(crate) mod report;
