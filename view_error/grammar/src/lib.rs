//! The syntax of `view_error`'s macros, read into a model. The macros and `cargo view-error` both
//! use it, so they cannot read the same text in two ways.
//!
//! `attributes` reads what is written, [`model`] applies the defaults and then looks across
//! variants. Each step records its [`Mistakes`] and goes on, so that one build shows them all.
//!
//! Depend on `view_error`, not on this crate: any release may change it.

mod attributes;
pub mod cases;
pub mod foreign;
mod mistakes;
pub mod model;
mod status;
pub mod union;

pub use mistakes::Mistakes;
