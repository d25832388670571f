//! A field, read as thiserror reads it.

use proc_macro2::Span;
use quote::format_ident;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Ident, Member, Meta, Type};

use crate::mistakes::Mistakes;

pub(crate) struct Field<'a> {
    pub(crate) member: Member,
    /// The name that attribute expressions use: the field's own, or `_0`.
    pub(crate) binding: Ident,
    pub(crate) ty: &'a Type,
    /// A source or a backtrace.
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
        let marked = |name| field.attrs.iter().find(|attr| attr.path().is_ident(name));
        let forward = marked("view_error");
        if let Some(attr) = forward.filter(|attr| !matches!(attr.meta, Meta::Path(_))) {
            mistakes.add(
                attr.path().span(),
                "on a field, write a bare `#[view_error]` to forward to it; \
                 options go on the variant or the type",
            );
        }
        // Comparing an identifier with text tells `r#source` from `source`, as thiserror does.
        let named = |name| field.ident.as_ref().is_some_and(|ident| ident == name);
        Self {
            hidden: transparent
                || named("source")
                || ["source", "from", "backtrace"]
                    .map(marked)
                    .iter()
                    .any(Option::is_some)
                || is_backtrace(&field.ty),
            binding: match &member {
                Member::Named(ident) => ident.clone(),
                Member::Unnamed(index) => format_ident!("_{}", index.index, span = field.ty.span()),
            },
            forward: forward.map(|attr| attr.path().span()),
            member,
            ty: &field.ty,
        }
    }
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
            ["Option", "Box", "Arc"].iter().any(|name| last.ident == name)
                && matches!(generics.args.first(), Some(syn::GenericArgument::Type(inner)) if is_backtrace(inner))
        }
        _ => last.ident == "Backtrace",
    })
}
