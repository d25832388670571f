//! Reads a workspace into facts: its routes, the state of each handler, and what waits on what.
//!
//! Each module uses only those before it: [`workspace`], [`source`], [`resolve`], [`routes`],
//! [`legacy`], [`graph`], [`report`]. Only [`expand`] builds the target, and nothing prints.

#![allow(
    missing_docs,
    reason = "only the tool calls this crate, and nothing here is promised"
)]

pub mod expand;
pub mod files;
pub mod gap;
pub mod graph;
pub mod legacy;
pub mod naming;
pub mod report;
pub mod resolve;
pub mod routes;
pub mod source;
mod statuses;
pub mod text;
pub mod workspace;
