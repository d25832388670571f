//! What lets other unions take one in: a macro that lists its variants, and their types by index.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitStr, Visibility, braced};

use super::flat::{Flat, Origin};

/// What the macro of a union appends: `{ id Variant "type as written" ... }`.
pub(super) struct Exported {
    /// Tells one union under two paths from two unions.
    pub(super) id: Ident,
    pub(super) variants: Vec<(Ident, String)>,
}

impl Parse for Exported {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let inner;
        braced!(inner in input);
        let (id, mut variants) = (inner.parse()?, Vec::new());
        while !inner.is_empty() {
            variants.push((inner.parse()?, inner.parse::<LitStr>()?.value()));
        }
        Ok(Self { id, variants })
    }
}

pub(super) fn definitions(flat: &Flat<'_>) -> TokenStream {
    let (vis, name, hidden) = (&flat.union.vis, &flat.union.name, &flat.hidden);
    let id = unique_name();
    let exported = matches!(vis, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let names = flat.variants.iter().map(|variant| &variant.name);
    let written = flat.variants.iter().map(|variant| &variant.written);
    // A private type may stand in a bound, but not as the value of an associated type.
    let types = flat.variants.iter().enumerate().map(|(index, variant)| {
        let index = Literal::usize_unsuffixed(index);
        let bound = match &variant.origin {
            Origin::Listed(member) => {
                let ty = &member.ty;
                quote!(#ty: #hidden::Itself<__Asker, Type = __Type>)
            }
            Origin::Included(path, index) => {
                quote!(#path: #hidden::Variant<__Asker, #index, Type = __Type>)
            }
        };
        quote! {
            impl<__Asker: ?::core::marker::Sized, __Type> #hidden::Variant<__Asker, #index> for #name
            where #bound { type Type = __Type; }
        }
    });
    quote! {
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions)]
        #exported
        macro_rules! #id {
            ([$($next:tt)*] $($rest:tt)*) => { $($next)*! { $($rest)* { #id #(#names #written)* } } };
        }
        #[doc(hidden)]
        #[allow(unused_imports, unreachable_pub)]
        #vis use #id as #name;
        #(#types)*
    }
}

/// Exported macros share the root of their crate, and a glob import can bring in another crate's.
fn unique_name() -> Ident {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let mut hasher = DefaultHasher::new();
    for variable in ["CARGO_CRATE_NAME", "CARGO_BIN_NAME", "CARGO_PKG_VERSION"] {
        std::env::var_os(variable).hash(&mut hasher);
    }
    let count = COUNT.fetch_add(1, Ordering::Relaxed);
    format_ident!("__union_{:x}_{count}", hasher.finish())
}
