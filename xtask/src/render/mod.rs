//! Lays out what the libraries return. Nothing here decides anything.

pub(crate) mod catalogue;
pub(crate) mod findings;
pub(crate) mod report;
