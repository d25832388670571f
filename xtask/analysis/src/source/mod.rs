//! Reads the source into plain facts. It never builds or runs anything.
//!
//! Files are parsed in parallel. syn's trees cannot leave their thread, so each file is reduced to
//! facts at once, and the few bodies that are needed later are parsed again.

mod attributes;
mod facts;
mod items;
mod load;
mod macro_rules;
mod path_tables;
mod program;
mod scan;
mod types;

use anyhow::Context;

pub(crate) use attributes::is_test_only;
pub use attributes::{attributes, is_conditional, is_disabled, split_commas};
pub use facts::*;
pub use program::*;
pub use types::{Path, Ty};

/// Runs `work` where parsing can recurse as deep as `scan` allows. The stacks are only reserved:
/// real code touches little of them.
pub fn on_deep_stacks<T: Send>(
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
pub fn parse_file(text: &str) -> syn::Result<syn::File> {
    syn::parse_str(&scan::blank_preamble(text))
}

/// An identifier without its `r#`.
pub fn name_of(ident: &syn::Ident) -> String {
    let mut name = ident.to_string();
    if name.starts_with("r#") {
        name.drain(..2);
    }
    name
}

/// The variable in the pattern `Err(variable)`.
pub(crate) fn bound_error(pattern: &syn::Pat) -> Option<&syn::Ident> {
    match pattern {
        syn::Pat::Guard(guarded) => bound_error(&guarded.pat),
        syn::Pat::TupleStruct(outer) if outer.path.is_ident("Err") => match outer.elems.first()? {
            syn::Pat::Ident(variable) => Some(&variable.ident),
            _ => None,
        },
        _ => None,
    }
}
