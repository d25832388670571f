//! What lets other unions take one in: a macro that lists its variants, and their types by key.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitInt, LitStr, Visibility, braced};

use super::flat::{Flat, Origin};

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

pub(super) fn definitions(flat: &Flat<'_>) -> TokenStream {
    let (vis, name, hidden) = (&flat.union.vis, &flat.union.name, &flat.hidden);
    let (id, lister) = (flat.id, format_ident!("__union_{:x}", flat.id));
    let exported = matches!(vis, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let variants = flat.variants.iter().map(|variant| {
        let (name, written, Key { union, index }) = (&variant.name, &variant.written, variant.key);
        quote!(#name #written #union #index)
    });
    let mut relayed = HashSet::new();
    // A private type may stand in a bound, but not as the value of an associated type.
    let types = flat.variants.iter().filter_map(|variant| {
        let Key { union, index } = variant.key;
        let (more, index, bound) = match &variant.origin {
            Origin::Listed(member) => {
                let ty = &member.ty;
                (
                    None,
                    quote!(#index),
                    quote!(#ty: #hidden::Itself<__Asker, Type = __Type>),
                )
            }
            // One impl serves all the members that one union lists.
            Origin::Included(path) if relayed.insert(union) => {
                let bound =
                    quote!(#path: #hidden::Variant<__Asker, #union, __INDEX, Type = __Type>);
                (Some(quote!(const __INDEX: u64)), quote!(__INDEX), bound)
            }
            Origin::Included(_) => return None,
        };
        Some(quote! {
            impl<__Asker: ?Sized, __Type, #more> #hidden::Variant<__Asker, #union, #index> for #name
            where #bound { type Type = __Type; }
        })
    });
    quote! {
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions)]
        #exported
        macro_rules! #lister {
            ([$($next:tt)*] $($rest:tt)*) => { $($next)*! { $($rest)* { #id #(#variants)* } } };
        }
        #[doc(hidden)]
        #[allow(unused_imports, unreachable_pub)]
        #vis use #lister as #name;
        #(#types)*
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
