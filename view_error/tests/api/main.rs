//! The library through its public interface. Generated code must be clean under every lint here.
#![cfg(all(feature = "axum", feature = "utoipa6"))]
#![deny(
    warnings,
    unused_qualifications,
    unused_results,
    elided_lifetimes_in_paths
)]

mod awkward_input;
mod awkward_types;
mod codes;
mod documents;
#[cfg(all(
    feature = "extract",
    feature = "layer",
    feature = "patterns",
    feature = "testing",
    feature = "validator"
))]
mod edge;
mod generic_handling;
mod log;
mod observe;
mod patterns;
mod readers;
#[cfg(all(feature = "aide", feature = "layer", feature = "utoipa4"))]
mod shared_errors;
#[cfg(all(feature = "aide", feature = "axum07", feature = "utoipa4"))]
mod stacks;
mod subsets;
mod unions;
