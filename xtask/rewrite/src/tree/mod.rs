//! Keeps the user's tree safe.

pub(crate) mod journal;
pub(crate) mod vcs;
