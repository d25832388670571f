//! Lays out what the libraries return. Nothing here decides anything.

pub(crate) mod catalogue;
mod evidence;
pub(crate) mod findings;
mod grouped;
pub(crate) mod migration;
pub(crate) mod report;
