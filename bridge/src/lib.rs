//! Lets a legacy catch-all error and `view_error` live in one service, until the first is gone.
//!
//! | Situation | Shim |
//! |---|---|
//! | A plain error under a legacy caller | [`WrapLegacy::wrap_legacy`] |
//! | A `ViewError` under legacy callers | `as_legacy!` |
//! | A legacy helper under a migrated handler | [`Legacy`] and [`carry!`] |
//! | The same, once the helper returns a union | [`Carried`] |
//! | Both kinds in one document | `openapi`, or [`definitions`] |
//!
//! With default features these work with the `legacy` crate. A service that owns its legacy trait
//! calls [`setup!`] once. `parity` compares old and new responses in tests.
//!
//! No shim logs or redacts: legacy callers read `message`, and an error is logged when it responds.

mod as_legacy;
mod carried;
#[cfg(feature = "legacy")]
mod default_system;
#[cfg(feature = "parity")]
pub mod parity;
mod setup;
mod typed;
mod wrapped;

pub use as_legacy::definitions;
pub use carried::Legacy;
#[cfg(feature = "legacy")]
pub use default_system::{OpenApiError, openapi};
pub use typed::Carried;
pub use wrapped::{WrapLegacy, Wrapped};

/// What the macros call. Not part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use inventory::submit;
    #[cfg(feature = "legacy")]
    pub use legacy;
    pub use view_error::{Cases, StatusCode, ViewError};

    pub use crate::as_legacy::{Context, Registration, context, error_type};
    pub use crate::typed::Carry;
}

// The examples of the manual use every crate, and this one depends on them all.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../MIGRATION.md")]
mod manual {}
