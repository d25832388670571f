//! Typed HTTP errors for axum, with exact OpenAPI.
//!
//! ```
//! use view_error::ViewError;
//!
//! /// No infrastructure has this id.
//! #[derive(Debug, thiserror::Error, ViewError)]
//! #[error("no such infra: {id}")]
//! #[view_error(status = NOT_FOUND, context)]
//! struct InfraNotFound {
//!     id: u64,
//! }
//!
//! assert_eq!(
//!     InfraNotFound { id: 7 }.view().to_json(),
//!     r#"{"error_type":"editoast:InfraNotFound","status":404,"message":"no such infra: 7","context":{"id":7}}"#,
//! );
//! ```
//!
//! A handler returns `Result<T, InfraNotFound>`, and `responses(..., InfraNotFound)` in
//! `#[utoipa::path]` documents it.
//!
//! - [`attributes`] lists what the derive accepts.
//! - [`errors!`] declares unions of errors, and [`cases!`] the cases of a catch-all.
//! - [`Settings`] holds the payload key and the prefix, or a [`body!`] of the service's own.
//! - [`openapi`] finishes and checks the document.
//! - [`validation`] lists what is wrong with a request.
//! - [`presentation`] translates errors.
//!
//! | Feature | Default | Gives |
//! |---|---|---|
//! | `axum` | yes | `IntoResponse` for axum 0.8 |
//! | `axum07` | no | `IntoResponse` for axum 0.7 |
//! | `utoipa6` | yes | `IntoResponses` for utoipa 6 |
//! | `utoipa5`, `utoipa4` | no | `IntoResponses` for utoipa 5, and for 4 as OpenAPI 3.0 |
//! | `aide`, `aide014` | no | `OperationOutput` for aide 0.15, and for 0.14 |
//! | `layer` | no | `layer`: one tower layer that gives every failure the payload |
//! | `extract` | no | `extract`: extractors that say where a request is wrong |
//! | `validator` | no | validation errors from the `validator` crate |
//! | `client` | no | `client` and `upstream`: reading and relaying the errors of other services |
//! | `patterns` | no | regular expressions that give known texts an error type |
//! | `testing` | no | snapshots of responses, and coverage of documented cases |
//!
//! A release promises what this documentation shows. The hidden items, `contract` and every name
//! that starts with `__`, serve the derive and this project's other crates: any release may change
//! them.

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
#[cfg(any(feature = "layer", feature = "testing"))]
mod aside;
#[cfg(any(feature = "axum", feature = "axum07"))]
mod axum_versions;
mod body;
mod case;
mod chain;
#[cfg(feature = "client")]
pub mod client;
mod code;
mod context;
// Public only so that `cargo view-error` can share its rules. Any release may change it.
#[doc(hidden)]
pub mod contract;
mod error;
#[cfg(feature = "extract")]
pub mod extract;
mod headers;
mod impl_responses;
mod json;
#[cfg(feature = "layer")]
pub mod layer;
#[cfg(any(feature = "client", feature = "extract", feature = "layer"))]
mod media;
pub mod openapi;
mod payload;
pub mod presentation;
#[cfg(any(feature = "extract", feature = "layer"))]
mod rejection;
#[cfg(any(feature = "axum", feature = "axum07"))]
mod response;
mod schema;
mod settings;
mod status;
mod subset;
#[cfg(feature = "testing")]
pub mod testing;
mod unforwarded;
mod union;
#[cfg(feature = "client")]
pub mod upstream;
pub mod validation;

#[doc = include_str!("attributes.md")]
pub mod attributes {}

/// Compiles the guide's examples. The file is a link, which `cargo package` turns into a copy.
#[cfg(all(doctest, feature = "extract", feature = "layer", feature = "patterns"))]
#[doc = include_str!("../tests/guide.md")]
mod guide {}

#[cfg(doctest)]
#[doc = include_str!("../tests/openapi.md")]
mod openapi_guide {}

pub use body::ErrorBody;
pub use case::Case;
pub use code::{Class, Code};
pub use context::Context;
use error::cases;
pub use error::cases::{Cases, ListedCase};
pub use error::view::View;
pub use error::{ClientOnly, ViewError};
pub use headers::{Headers, ToHeader};
pub use http::StatusCode;
pub use schema::Schema;
pub use settings::{AlreadyInstalled, PayloadKey, Settings};
pub use status::ErrorStatus;
pub use subset::Untyped;
pub use view_error_derive::{ViewError, foreign};
