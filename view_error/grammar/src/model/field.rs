//! A field, read as thiserror reads it.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::format_ident;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Ident, Member, Meta, Type};

use crate::mistakes::Mistakes;
use crate::union::split;

/// A field of a case.
pub struct Field<'a> {
    /// Its name or its index.
    pub member: Member,
    /// The name that attribute expressions use: the field's own, or `_0`.
    pub binding: Ident,
    /// Its type.
    pub ty: &'a Type,
    /// A source, a backtrace, or something that serde is told to skip.
    pub(super) hidden: bool,
    pub(super) forward: Option<Span>,
}

impl<'a> Field<'a> {
    pub(super) fn read(
        field: &'a syn::Field,
        member: Member,
        transparent: bool,
        mistakes: &mut Mistakes,
    ) -> Self {
        let forward = (field.attrs.iter()).find(|attr| attr.path().is_ident("view_error"));
        if let Some(attr) = forward.filter(|attr| !matches!(attr.meta, Meta::Path(_))) {
            let skips = |word: &Ident| ["skip", "no_context"].iter().any(|known| word == known);
            let message = match options(attr).iter().any(skips) {
                true => {
                    "to leave a field out, name the others on the variant or the type: \
                     `#[view_error(context(a, b))]`"
                }
                false => {
                    "on a field, write a bare `#[view_error]` to forward to it; \
                     options go on the variant or the type"
                }
            };
            mistakes.add(attr.path().span(), message);
        }
        // A mistaken attribute does not forward, or the options around it would be refused too.
        let bare = forward.filter(|attr| matches!(attr.meta, Meta::Path(_)));
        // Comparing an identifier with text tells `r#source` from `source`, as thiserror does.
        let named = |name| field.ident.as_ref().is_some_and(|ident| ident == name);
        Self {
            hidden: transparent
                || named("source")
                || field.attrs.iter().any(hides)
                || is_backtrace(&field.ty),
            binding: match &member {
                Member::Named(ident) => ident.clone(),
                Member::Unnamed(index) => format_ident!("_{}", index.index, span = field.ty.span()),
            },
            forward: bare.map(|attr| attr.path().span()),
            member,
            ty: &field.ty,
        }
    }
}

/// Whether thiserror, snafu, derive_more or serde is told that the field is not plain data.
fn hides(attr: &Attribute) -> bool {
    let name = attr.path().get_ident().map(Ident::to_string);
    let hiding: &[&str] = match name.as_deref() {
        Some("source" | "from" | "backtrace") => return true,
        Some("snafu") => &["source", "backtrace", "implicit"],
        Some("error") => &["source", "backtrace"],
        Some("serde") => &["skip", "skip_serializing"],
        _ => return false,
    };
    (options(attr).iter()).any(|option| hiding.iter().any(|word| option == word))
}

/// The keys in an attribute's parentheses, but for those turned off as in `source(false)`.
fn options(attr: &Attribute) -> Vec<Ident> {
    let Meta::List(list) = &attr.meta else {
        return Vec::new();
    };
    let key = |option: TokenStream| {
        let mut tokens = option.into_iter();
        match (tokens.next()?, tokens.next()) {
            (_, Some(TokenTree::Group(value))) if value.stream().to_string() == "false" => None,
            (TokenTree::Ident(key), _) => Some(key),
            _ => None,
        }
    };
    split(list.tokens.clone(), ',')
        .into_iter()
        .filter_map(key)
        .collect()
}

pub(super) fn key_of(member: &Member) -> String {
    match member {
        Member::Named(ident) => ident.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// `None` without an `#[error]` attribute.
pub(super) fn is_transparent(attrs: &[Attribute]) -> Option<bool> {
    let attr = attrs.iter().find(|attr| attr.path().is_ident("error"))?;
    Some(
        attr.parse_args::<Ident>()
            .is_ok_and(|word| word == "transparent"),
    )
}

/// `Backtrace`, bare or inside `Option`, `Box` or `Arc`.
fn is_backtrace(ty: &Type) -> bool {
    let last = match ty {
        Type::Group(group) => return is_backtrace(&group.elem),
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    };
    last.is_some_and(|last| match &last.arguments {
        syn::PathArguments::AngleBracketed(generics) => {
            let Some(syn::GenericArgument::Type(inner)) = generics.args.first() else {
                return false;
            };
            let wrappers = ["Option", "Box", "Arc"];
            wrappers.iter().any(|name| last.ident == name) && is_backtrace(inner)
        }
        _ => last.ident == "Backtrace",
    })
}
