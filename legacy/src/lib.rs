//! A catch-all error system in the manner of editoast, faults included.
//!
//! It is the starting point of a migration, and the baseline that `view_error` is compared with.
//! Do not build on it.
//!
//! ```
//! use legacy::{EditoastError, InternalError};
//!
//! #[derive(Debug, thiserror::Error, EditoastError)]
//! #[editoast_error(base_id = "infra")]
//! enum InfraError {
//!     #[error("no such infra: {id}")]
//!     #[editoast_error(status = 404)]
//!     NotFound { id: u64 },
//! }
//!
//! let error = InternalError::from(InfraError::NotFound { id: 7 });
//! assert_eq!(error.error_type, "editoast:infra:NotFound");
//! assert_eq!(error.context["id"], 7);
//! ```

mod definition;
mod internal_error;
#[cfg(feature = "utoipa6")]
mod openapi;
mod wire;

use std::collections::HashMap;

pub use axum::http::StatusCode;
pub use definition::ErrorDefinition;
pub use internal_error::InternalError;
pub use legacy_derive::EditoastError;
#[cfg(feature = "utoipa6")]
pub use openapi::{SchemaClash, add_error_heap};

/// The usual return type, in which every error has already collapsed.
pub type Result<T, E = InternalError> = std::result::Result<T, E>;

/// The `context` of a payload.
pub type Context = HashMap<String, serde_json::Value>;

/// An error that converts into [`InternalError`].
pub trait EditoastError: std::error::Error + Send + Sync {
    /// The HTTP status.
    fn get_status(&self) -> StatusCode;

    /// The whole error type, such as `editoast:infra:NotFound`.
    fn get_type(&self) -> &str;

    /// The context; empty by default.
    fn context(&self) -> Context {
        Context::new()
    }
}

/// What generated code and the bridge call. Not part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use inventory::submit;

    use crate::StatusCode;
    pub use crate::wire::{Wire, WireSource};

    pub fn status(status: impl std::borrow::Borrow<u16>) -> StatusCode {
        StatusCode::from_u16(*status.borrow()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    pub fn entry(key: &str, value: &impl serde::Serialize) -> (String, serde_json::Value) {
        (
            key.to_owned(),
            serde_json::to_value(value).unwrap_or_default(),
        )
    }
}
