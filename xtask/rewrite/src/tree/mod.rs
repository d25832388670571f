//! Keeps the user's tree safe.

pub(crate) mod copy;
pub(crate) mod journal;
pub(crate) mod vcs;
