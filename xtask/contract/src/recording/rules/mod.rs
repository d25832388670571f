//! What `record` and `replay` find in answers.

pub(crate) mod changes;
pub(crate) mod contradictions;
pub(crate) mod coverage;
pub(crate) mod masked;
pub(crate) mod never_seen;
pub(crate) mod signed_out;
