//! Has rustc write down a crate's MIR, and keeps the small part of it that is needed.

pub(crate) mod file;
pub(crate) mod outline;
pub(crate) mod rustc;
