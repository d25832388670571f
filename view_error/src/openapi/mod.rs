//! Errors in the OpenAPI document.
//!
//! `responses(..., MyError)` is enough for a valid document, with each case inline. [`finish()`] then
//! gives the cases names, which makes for better generated clients, and checks them.

#[cfg(any(feature = "aide", feature = "aide014"))]
pub(crate) mod aide;
mod clash;
mod context_schema;
mod dialect;
mod example;
pub(crate) mod finish;
mod lift;
pub(crate) mod marker;
mod merge;
pub(crate) mod operation;
mod own_body;
pub(crate) mod probe;
mod sample;
pub(crate) mod schema;
mod shared;
#[cfg(any(feature = "utoipa4", feature = "utoipa5", feature = "utoipa6"))]
pub(crate) mod utoipa;
pub(crate) mod walk;

pub use finish::{FinishError, finish};
pub use merge::Merge;
pub use shared::{Group, Operations, add_errors};

pub use crate::contract::{Inconsistency, InconsistencyKind};
