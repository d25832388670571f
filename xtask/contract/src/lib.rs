//! Checks and compares what a service promises about its errors. Findings are returned as data.
//!
//! [`check`], [`diff`] and [`recording`] apply rules and give [`findings`]; [`review`] then applies the excuses.

#![allow(
    missing_docs,
    reason = "only the tool calls this crate, and nothing here is promised"
)]

mod case_names;
pub mod check;
pub mod diff;
pub mod document;
mod excuses;
pub mod findings;
pub mod recording;
pub mod review;
mod rules;
pub mod summary;
pub mod understood;
