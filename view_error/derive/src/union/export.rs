//! What lets other unions take one in: a macro that lists its variants, and their types by key.

use std::collections::HashSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Visibility;

use super::flat::{Flat, Origin};
use super::listing::Key;

pub(super) fn variant_list(flat: &Flat<'_>) -> TokenStream {
    let (vis, name) = (&flat.union.vis, &flat.union.name);
    let (id, lister) = (flat.id, format_ident!("__union_{:x}", flat.id));
    let exported = matches!(vis, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let variants = flat.variants.iter().map(|variant| {
        let (name, written, Key { union, index }) = (&variant.name, &variant.written, variant.key);
        quote!(#name #written #union #index)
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
    }
}

pub(super) fn variant_types(flat: &Flat<'_>) -> TokenStream {
    let (name, hidden) = (&flat.union.name, &flat.hidden);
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
    types.collect()
}
