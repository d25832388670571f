//! Reads the source into plain facts. It never builds or runs anything.
//!
//! Files are parsed in parallel. syn's trees cannot leave their thread, so each file is reduced to
//! facts at once, and the few bodies that are needed later are parsed again.

mod attributes;
mod facts;
mod items;
mod load;
mod macros;
mod program;
mod scan;
mod types;
mod uses;

use anyhow::Context;
use serde::Serialize;

pub(crate) use attributes::{attributes, is_conditional, is_disabled, is_forwarded, split_commas};
pub(crate) use facts::*;
pub(crate) use program::*;
pub(crate) use types::{Path, Ty};

/// Something that could not be read or resolved.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct Gap {
    pub(crate) file: String,
    pub(crate) line: Option<usize>,
    pub(crate) reason: String,
    /// A whole file is missing from the report, which no baseline can excuse.
    pub(crate) unread: bool,
}

impl Gap {
    pub(crate) fn unread(file: &str, line: Option<usize>, reason: String) -> Self {
        Self {
            unread: true,
            ..Self::unfollowed(file, line, reason)
        }
    }

    /// In a file that is read.
    pub(crate) fn unfollowed(file: &str, line: Option<usize>, reason: String) -> Self {
        Self {
            file: file.to_owned(),
            line,
            reason,
            unread: false,
        }
    }
}

/// Runs `work` where parsing can recurse as deep as `scan` allows. The stacks are only reserved:
/// real code touches little of them.
pub(crate) fn on_deep_stacks<T: Send>(
    work: impl FnOnce() -> anyhow::Result<T> + Send,
) -> anyhow::Result<T> {
    // Unoptimised, syn takes over 50 KB for each level of a type.
    const STACK: usize = if cfg!(debug_assertions) {
        1 << 30
    } else {
        256 << 20
    };
    let threads = std::thread::available_parallelism()
        .map_or(1, usize::from)
        .min(8);
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK)
        .num_threads(threads);
    pool.build().context("cannot start threads")?.install(work)
}

/// Parses a whole file. Byte offsets in the tree are those of `text`.
pub(crate) fn parse_file(text: &str) -> syn::Result<syn::File> {
    syn::parse_str(&scan::blank_preamble(text))
}

/// An identifier without its `r#`.
pub(crate) fn name_of(ident: &syn::Ident) -> String {
    let mut name = ident.to_string();
    if name.starts_with("r#") {
        name.drain(..2);
    }
    name
}
