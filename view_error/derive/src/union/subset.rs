//! Writes the enum of a union that is `in` a catch-all. Every variant holds the catch-all, converted
//! when the error was raised, so the union prints and responds exactly as that does.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Ident, Type};

use super::flat::Flat;

/// `cargo view-error` adds one of these members to a union that it compiles only to learn from. That
/// union is not `Sync`, so rustc shows where `anyhow!` or the like would box it.
const PROBES: [&str; 2] = [PROBE, "__ProbeMut"];
/// Its union cannot be changed in place.
const PROBE: &str = "__Probe";

pub(super) fn definitions(flat: &Flat<'_>, catch_all: &Type) -> TokenStream {
    let (krate, union) = (flat.krate, flat.union);
    let (attrs, vis, name) = (&union.attrs, &union.vis, &union.name);
    let (hidden, itself) = (quote!(#krate::__private::subset), &flat.hidden);
    let is_probe = |variant: &Ident| PROBES.iter().any(|probe| variant == probe);
    let names: Vec<_> = flat.variants.iter().map(|variant| &variant.name).collect();
    let labels = names.iter().map(|name| name.unraw().to_string());
    let docs = flat.variants.iter().map(|variant| variant.docs());
    let markers = names
        .iter()
        .map(|name| is_probe(name).then(|| quote!(#hidden::NotSync)));
    // An enum that is seen to be empty makes rustc warn of the code around it.
    let never = names
        .is_empty()
        .then(|| quote!(#[doc(hidden)] __Never(#hidden::Never)));
    let never_arm = names
        .is_empty()
        .then(|| quote!(#name::__Never(__never) => __never.absurd(),));
    let held = quote!(#(#name::#names(__error, ..) => __error,)* #never_arm);
    let build = |variant: &Ident, value: TokenStream| {
        let marker = is_probe(variant).then(|| quote!(::core::marker::PhantomData));
        quote!(Self::#variant(#value, #marker))
    };

    let copies = names.iter().map(|variant| {
        let copy = build(
            variant,
            quote!(<#catch_all as ::core::clone::Clone>::clone(__error)),
        );
        quote!(#name::#variant(__error, ..) => #copy,)
    });

    let member = |ty: &Type| quote!(<#ty as #hidden::Member<#catch_all, #name>>);
    let from_members = union.members().map(|own| {
        let member = member(&own.ty);
        (
            quote!(#member::Raised),
            build(&own.variant, quote!(#member::raise(__error))),
        )
    });
    let from_unions = flat.includes.iter().map(|include| {
        let path = include.path;
        let arms = include.variants.iter().map(|(variant, _)| {
            let value = build(variant, quote!(__error));
            quote!(#path::#variant(__error, ..) => #value,)
        });
        let never = include
            .variants
            .is_empty()
            .then(|| quote!(#path::__Never(__never) => __never.absurd(),));
        (quote!(#path), quote!(match __error { #(#arms)* #never }))
    });
    let conversions = from_members.chain(from_unions).map(|(ty, body)| {
        quote! {
            impl ::core::convert::From<#ty> for #name {
                #[track_caller]
                fn from(__error: #ty) -> Self { #body }
            }
        }
    });
    let listed = union.members().map(|own| {
        let (member, label) = (member(&own.ty), own.variant.unraw().to_string());
        quote!(__members.add(#label, #member::list);)
    });
    let included = flat.includes.iter().map(|include| include.path);
    let variant = quote!(match __union { #(#name::#names(..) => #labels,)* #never_arm });
    let changeable = (!names.iter().any(|name| *name == PROBE)).then(|| {
        quote! {
            impl ::core::ops::DerefMut for #name {
                fn deref_mut(&mut self) -> &mut Self::Target { match self { #held } }
            }
        }
    });
    quote! {
        #(#attrs)*
        #[allow(dead_code, missing_docs, missing_debug_implementations, private_interfaces, clippy::enum_variant_names)]
        #vis enum #name { #(#docs #names(#catch_all, #markers),)* #never }

        // A private type may stand in a bound, but not as the value of an associated type.
        impl<__Type> #hidden::Subset for #name where #catch_all: #itself::Itself<#name, Type = __Type> {
            type CatchAll = __Type;
            fn list_members(__members: &mut #hidden::Members) {
                #(#listed)*
                #(__members.include::<#included>();)*
            }
        }
        impl ::core::ops::Deref for #name {
            type Target = <Self as #hidden::Subset>::CatchAll;
            fn deref(&self) -> &Self::Target { match self { #held } }
        }
        #changeable
        impl ::core::clone::Clone for #name where for<'a> #catch_all: ::core::clone::Clone {
            fn clone(&self) -> Self { match self { #(#copies)* #never_arm } }
        }
        impl ::core::convert::From<#name> for #catch_all {
            fn from(__union: #name) -> Self { match __union { #held } }
        }
        #(#conversions)*
        #krate::__impl_subset!(#name, #catch_all);
        #krate::__impl_subset!(@respond #name, #catch_all, |__union| #variant);
    }
}
