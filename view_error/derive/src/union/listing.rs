//! What the macro of a union tells the unions that take it in.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};

use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitInt, LitStr, braced};

/// What the macro of a union appends: `{ id Variant "type as written" union index ... }`.
pub(super) struct Exported {
    /// Tells one union under two paths from two unions.
    pub(super) id: u64,
    pub(super) variants: Vec<(Ident, String, Key)>,
}

/// Names a member in every union that has it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Key {
    /// The id of the union that lists it.
    pub(super) union: u64,
    /// Its place there.
    pub(super) index: u64,
}

impl Parse for Exported {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let inner;
        braced!(inner in input);
        let number = || inner.parse::<LitInt>()?.base10_parse();
        let (id, mut variants) = (number()?, Vec::new());
        while !inner.is_empty() {
            let (name, written) = (inner.parse()?, inner.parse::<LitStr>()?.value());
            let (union, index) = (number()?, number()?);
            variants.push((name, written, Key { union, index }));
        }
        Ok(Self { id, variants })
    }
}

/// Exported macros share the root of their crate, and a glob import can bring in another crate's.
pub(super) fn unique_id() -> u64 {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let mut hasher = DefaultHasher::new();
    for variable in ["CARGO_CRATE_NAME", "CARGO_BIN_NAME", "CARGO_PKG_VERSION"] {
        std::env::var_os(variable).hash(&mut hasher);
    }
    COUNT.fetch_add(1, Ordering::Relaxed).hash(&mut hasher);
    hasher.finish()
}
