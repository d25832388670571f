//! Writes the module of `view_error::cases!`: a type for each case, which says how it becomes the
//! catch-all and what that sends.

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Fields, LitStr, Visibility};
use view_error_grammar::cases::{Entry, Kind, Table};

pub(crate) fn module(krate: &TokenStream, table: &Table) -> TokenStream {
    let (attrs, vis, name) = (&table.attrs, &table.vis, &table.name);
    let cases = table.entries.iter().map(|entry| case(krate, table, entry));
    let (inside, outside): (Vec<_>, Vec<_>) = cases.unzip();
    let has_docs = attrs.iter().any(|attr| attr.path().is_ident("doc"));
    let docs = (!has_docs).then(|| quote!(#[doc = "Cases that a union can list."]));
    quote! {
        #(#attrs)*
        #docs
        #[allow(dead_code, missing_docs, missing_debug_implementations, private_interfaces, unreachable_pub)]
        #vis mod #name { #(#inside)* }
        #(#outside)*
    }
}

/// The type, and what stands beside the module. Written types are resolved out there, where no case
/// can hide a name.
fn case(krate: &TokenStream, table: &Table, entry: &Entry) -> (TokenStream, TokenStream) {
    let (module, catch_all, name, docs) = (&table.name, &table.catch_all, &entry.name, &entry.docs);
    let vis = match &table.vis {
        Visibility::Inherited => quote!(pub(super)),
        Visibility::Restricted(to) if to.path.is_ident("super") => quote!(pub(in super::super)),
        Visibility::Restricted(_) => quote!(pub(crate)),
        Visibility::Public(_) => quote!(pub),
    };
    let mut aliases = TokenStream::new();
    let mut outer = |index: usize, ty: &syn::Type| {
        let alias = format_ident!("__{}_{}_{}", module, name, index);
        aliases.extend(quote!(#[doc(hidden)] #[allow(non_camel_case_types)] type #alias = #ty;));
        quote!(super::#alias)
    };
    let (definition, raised, value) = match &entry.kind {
        Kind::Type(ty) => (quote!(enum #name {}), ty.to_token_stream(), quote!(__error)),
        Kind::Status => {
            let field = outer(0, catch_all);
            (
                quote!(struct #name(pub #field);),
                quote!(Self),
                quote!(__error.0),
            )
        }
        Kind::Variant(path, fields) => {
            let types: Vec<_> = fields
                .iter()
                .enumerate()
                .map(|(at, field)| outer(at, &field.ty))
                .collect();
            let members: Vec<_> = fields.members().collect();
            let definition = match **fields {
                Fields::Named(_) => quote!(struct #name { #(pub #members: #types,)* }),
                Fields::Unnamed(_) => quote!(struct #name(#(pub #types,)*);),
                Fields::Unit => quote!(struct #name;),
            };
            (
                definition,
                quote!(Self),
                quote!(#path { #(#members: __error.#members,)* }),
            )
        }
    };
    let list = list(krate, table, entry);
    // So that a missing conversion is reported at its own entry.
    let span = Span::call_site().located_at(name.span());
    let converted =
        quote_spanned!(span=> { let __value = #value; ::core::convert::From::from(__value) });
    let beside = quote! {
        #aliases
        #[allow(clippy::useless_conversion, clippy::init_numbered_fields)]
        impl<__Union> #krate::__private::subset::Member<#catch_all, __Union> for #module::#name {
            type Raised = #raised;
            #[track_caller]
            fn raise(__error: Self::Raised) -> #catch_all #converted
            fn list(__cases: &mut #krate::Cases) { #list }
        }
    };
    (quote!(#(#docs)* #vis #definition), beside)
}

fn list(krate: &TokenStream, table: &Table, entry: &Entry) -> TokenStream {
    let (hidden, name) = (quote!(#krate::__private), entry.name.to_string());
    match &entry.kind {
        Kind::Type(ty) if entry.answers.is_empty() => return quote!(__cases.forward::<#ty>();),
        Kind::Variant(path, _) if entry.answers.is_empty() => {
            let owner = path.segments.iter().take(path.segments.len() - 1);
            return quote!(__cases.__forward_variant::<#(#owner)::*>(#name););
        }
        _ => {}
    }
    let body = match &table.body {
        Some(body) if body == "text" => quote!(Text),
        Some(body) => {
            let schema = body.to_string();
            quote!(Component(#schema))
        }
        None => quote!(Absent),
    };
    let description = description(entry);
    let mut by_type: BTreeMap<_, Vec<u16>> = BTreeMap::new();
    for answer in &entry.answers {
        let key = (
            answer.status.is_none(),
            answer.error_type.as_ref().map(LitStr::value),
        );
        by_type.entry(key).or_default().extend(answer.status);
    }
    let calls = by_type.into_iter().map(|((_, error_type), statuses)| {
        let rest = quote!(&[#(#statuses),*], #description);
        match error_type {
            Some(error_type) => quote!(#hidden::subset::add_payload(__cases, #error_type, #rest);),
            None => {
                quote!(#hidden::subset::add(__cases, #name, #rest, #hidden::BodySchema::#body);)
            }
        }
    });
    calls.collect()
}

fn description(entry: &Entry) -> String {
    let lines = entry.docs.iter().filter_map(|attr| {
        let text = attr.meta.require_name_value().ok()?.value.to_token_stream();
        Some(syn::parse2::<LitStr>(text).ok()?.value().trim().to_owned())
    });
    lines.collect::<Vec<_>>().join(" ")
}
