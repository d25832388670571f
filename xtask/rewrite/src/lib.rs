//! Gives a service's functions typed errors, and lets rustc judge every step.
//!
//! | Folder | Stage |
//! |---|---|
//! | `cargo` | Asks cargo for the members and the locked versions |
//! | `code` | Reads the service as it is |
//! | `describe` | Reads what the catch-all sends for an error |
//! | `plan` | What to move |
//! | `write` | Turns a plan into edits |
//! | `tree` | The copy in which attempts are compiled, and the one write to the user's files |
//! | `compiler` | Compiles the edits, and amends the plan from the errors |
//! | `finish` | Removes the legacy system, once nothing needs it |
//! | `migrate` | The three steps of the command |
//!
//! Each uses only those above it.

#![allow(
    missing_docs,
    reason = "only the tool calls this crate, and nothing here is promised"
)]

mod cargo;
mod code;
mod compiler;
mod describe;
mod finish;
mod migrate;
mod options;
mod plan;
mod session;
mod summary;
mod tree;
mod write;

pub use compiler::wrapper::run_as_rustc;
pub use migrate::migrate;
pub use options::{Migration, Progress, Service, What};
pub use summary::{Note, Summary};
pub use tree::journal::JOURNAL;
