//! How far the migration is, and what is left, as data.

pub mod baseline;
mod build;
mod errors;
mod expanded;
mod model;
pub mod ratchet;
mod responses;
mod rows;
mod why;

pub use build::analyse;
pub use model::*;
pub use why::Subject;
