//! Writes the enum of `view_error::errors!`. One `match` finds the member, and the runtime does the
//! rest, which keeps a union cheap to compile.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Path, Token};
use view_error_grammar::Mistakes;

use super::flat::{Flat, Origin};

pub(super) fn definitions(flat: &Flat<'_>, mistakes: &mut Mistakes) -> TokenStream {
    let (krate, hidden, union) = (flat.krate, &flat.hidden, flat.union);
    let (vis, name) = (&union.vis, &union.name);
    let (options, attrs): (Vec<_>, Vec<_>) =
        (union.attrs.iter()).partition(|attr| attr.path().is_ident("view_error"));
    let docs = flat.variants.iter().map(|variant| variant.docs());
    let names: Vec<_> = flat.variants.iter().map(|variant| &variant.name).collect();
    let arms = flat.variants.iter().map(|variant| {
        let (name, ty, label) = (&variant.name, &variant.ty, variant.name.unraw().to_string());
        // Spelled as in `list_members`, a missing impl is one error. Inferring is quicker.
        let member = match variant.origin {
            Origin::Listed(_) => quote!(<#ty as #hidden::Member<_>>),
            Origin::Included(_) => quote!(#hidden::Member),
        };
        quote!(Self::#name(ref __member) => (#label, #member::held(__member)),)
    });
    let types = flat.variants.iter().map(|variant| &variant.ty);
    let debug = (!attrs.iter().copied().any(derives_debug)).then(|| {
        quote! {
            impl ::core::fmt::Debug for #name {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    #hidden::debug(self, f)
                }
            }
        }
    });
    let listed = (flat.variants.iter())
        .filter(|variant| matches!(variant.origin, Origin::Listed(_)))
        .map(|variant| &variant.ty);
    let included = flat.includes.iter().map(|include| include.path);
    let conversions = conversions(flat);
    let client_only = client_only(flat, &options, mistakes);
    quote! {
        #(#attrs)*
        #[allow(dead_code, private_interfaces, clippy::enum_variant_names)]
        #vis enum #name { #(#docs #names(#types),)* }

        impl #hidden::Union for #name {
            fn member(&self) -> (&'static str, #hidden::Held<'_>) {
                match *self { #(#arms)* }
            }
            fn list_members(__cases: &mut #krate::Cases) {
                #(<#listed as #hidden::Member<_>>::list(__cases);)*
                #(__cases.forward::<#included>();)*
            }
        }
        #krate::__impl_union!(#name #(#names)*);
        #debug
        #conversions
        #client_only
    }
}

fn conversions(flat: &Flat<'_>) -> TokenStream {
    let (hidden, name) = (&flat.hidden, &flat.union.name);
    let members = flat.variants.iter().map(|variant| {
        let (variant, ty) = (&variant.name, &variant.ty);
        (ty.clone(), quote!(Self::#variant(__error)))
    });
    let unions = flat.includes.iter().map(|include| {
        let path = include.path;
        let arms = include.variants.iter().map(|(variant, repeat)| {
            let member = match repeat {
                Some(same) => quote!(#same(__member)),
                None => quote!(__member),
            };
            quote!(#path::#variant(__member) => Self::#variant(#member),)
        });
        (quote!(#path), quote!(match __error { #(#arms)* }))
    });
    let impls = members.chain(unions).map(|(ty, body)| {
        quote! {
            #[diagnostic::do_not_recommend]
            impl #hidden::Takes<#ty> for #name { fn take(__error: #ty) -> Self { #body } }
        }
    });
    impls.collect()
}

fn client_only(
    flat: &Flat<'_>,
    options: &[&Attribute],
    mistakes: &mut Mistakes,
) -> Option<TokenStream> {
    for attr in options {
        if !(attr.parse_args::<Ident>()).is_ok_and(|key| key == "client_only") {
            let message = "a union responds as its members do, so its only option is \
                           `#[view_error(client_only)]`; put this on a member's type";
            return mistakes.keep(Err(syn::Error::new_spanned(attr, message)));
        }
    }
    let (krate, hidden, name) = (flat.krate, &flat.hidden, &flat.union.name);
    let types = flat.variants.iter().map(|variant| &variant.ty);
    (!options.is_empty()).then(|| {
        quote! {
            #[diagnostic::do_not_recommend]
            impl #krate::ClientOnly for #name {
                fn __check() { #(let _ = #hidden::is_client_only::<#types, _>;)* }
            }
        }
    })
}

fn derives_debug(attr: &Attribute) -> bool {
    let is_debug = |path: &Path| (path.segments.last()).is_some_and(|last| last.ident == "Debug");
    let derived = || attr.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated);
    attr.path().is_ident("derive") && derived().is_ok_and(|paths| paths.iter().any(is_debug))
}
