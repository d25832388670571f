//! Writes the impl and the definitions.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Expr, ExprLit, Ident, Lit, Type};

use crate::model::{Model, Variant};

pub(crate) fn expand(model: &Model<'_>) -> TokenStream {
    let ident = &model.input.ident;
    let (generics, arguments, clause) = model.input.generics.split_for_impl();
    let (mut statuses, mut types, mut contexts) = (Vec::new(), Vec::new(), Vec::new());
    let mut definitions = Vec::new();
    for variant in &model.variants {
        let name = &variant.syntax.ident;
        let error_type = format!("editoast:{}:{}", model.base_id, name.unraw());
        definitions.push(definition(model, variant, &error_type));
        if variant.forward {
            let inner = Ident::new("inner", Span::mixed_site());
            let arm =
                |method| quote!(Self::#name(#inner) => ::legacy::EditoastError::#method(#inner),);
            statuses.push(arm(quote!(get_status)));
            types.push(arm(quote!(get_type)));
            contexts.push(arm(quote!(context)));
            continue;
        }
        let fields = variant
            .syntax
            .fields
            .iter()
            .filter_map(|field| field.ident.as_ref());
        let pattern = quote!(Self::#name { #(#fields,)* .. });
        let default = model.default_status;
        let status = variant
            .status
            .as_ref()
            .map_or(quote!(#default), |status| quote!(#status));
        statuses.push(quote!(#pattern => ::legacy::__private::status(#status),));
        types.push(quote!(Self::#name { .. } => #error_type,));
        let entries = context_fields(variant).map(|(field, _)| {
            let key = field.unraw().to_string();
            quote!(::legacy::__private::entry(#key, #field))
        });
        contexts.push(quote!(#pattern => ::std::collections::HashMap::from([#(#entries),*]),));
    }
    let subject = if model.variants.is_empty() {
        quote!(*self)
    } else {
        quote!(self)
    };
    quote! {
        #[automatically_derived]
        #[allow(unused_variables)]
        impl #generics ::legacy::EditoastError for #ident #arguments #clause {
            fn get_status(&self) -> ::legacy::StatusCode {
                match #subject { #(#statuses)* }
            }
            fn get_type(&self) -> &str {
                match #subject { #(#types)* }
            }
            fn context(&self) -> ::legacy::Context {
                match #subject { #(#contexts)* }
            }
        }
        #(#definitions)*
    }
}

fn context_fields<'a>(variant: &'a Variant<'_>) -> impl Iterator<Item = (&'a Ident, &'a Type)> {
    let fields = variant.syntax.fields.iter().filter(|_| !variant.no_context);
    fields.filter_map(|field| Some((field.ident.as_ref()?, &field.ty)))
}

/// The faults are the original's: a computed status is declared as the default one, and a
/// forwarding variant is declared under an error type that it never sends.
fn definition(model: &Model<'_>, variant: &Variant<'_>, error_type: &str) -> TokenStream {
    let status = match &variant.status {
        Some(Expr::Lit(ExprLit {
            lit: Lit::Int(status),
            ..
        })) => status.base10_parse().ok(),
        _ => None,
    };
    let status: u16 = status.unwrap_or(model.default_status);
    let fields = context_fields(variant).map(|(field, ty)| {
        let last = match ty {
            Type::Path(path) => path.path.segments.last(),
            _ => None,
        };
        let ty = last.map(|last| last.ident.to_string()).unwrap_or_default();
        format!(r#""{}":"{ty}""#, field.unraw())
    });
    let context = format!("{{{}}}", fields.collect::<Vec<_>>().join(","));
    let name = variant.syntax.ident.unraw().to_string();
    let namespace = model.input.ident.unraw().to_string();
    quote! {
        ::legacy::__private::submit! {
            ::legacy::ErrorDefinition::new(#error_type, #name, #namespace, #status, #context)
        }
    }
}
