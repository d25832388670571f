//! For a service's own tests: they see HTTP only, so they outlive any change of error system.

mod coverage;
mod snapshot;

pub use coverage::{Coverage, MissingCase};
pub use snapshot::Snapshot;
