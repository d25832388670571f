//! One file for each command: its arguments, the call to a library, and its exit status.

pub(crate) mod check;
pub(crate) mod diff;
pub(crate) mod expand;
mod findings;
pub(crate) mod infer;
pub(crate) mod migrate;
pub(crate) mod recording;
pub(crate) mod report;
mod service;
