//! Errors in the OpenAPI document.
//!
//! `responses(..., MyError)` is enough for a valid document, with each case inline. [`finish()`] then
//! gives the cases names, which makes for better generated clients, and checks them.

mod clash;
pub(crate) mod context_schema;
pub(crate) mod finish;
mod lift;
pub(crate) mod marker;
mod merge;
#[cfg(any(feature = "layer", feature = "utoipa5", feature = "utoipa6"))]
pub(crate) mod operation;
pub(crate) mod probe;
pub(crate) mod schema;
#[cfg(any(feature = "utoipa5", feature = "utoipa6"))]
pub(crate) mod versions;

pub use finish::{FinishError, finish};
pub use merge::Merge;

pub use crate::contract::{Inconsistency, InconsistencyKind};
