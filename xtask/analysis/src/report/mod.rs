//! How far the migration is, and what is left, as data.

pub mod baseline;
mod build;
mod expanded;
mod model;
pub mod ratchet;
mod responses;

pub use build::analyse;
pub use model::*;
