//! Functions and constants, and the impls and traits that hold them.

use syn::{Attribute, Signature, Visibility};

use super::{generics, is_public, line_of, uses};
use crate::source::facts::{Code, Constant, Function, Impl, Item};
use crate::source::{Path, Ty, attributes, is_disabled, name_of};

pub(super) fn function(
    attrs: &[Attribute],
    visibility: &Visibility,
    signature: &Signature,
    block: Option<&syn::Block>,
) -> Option<Item> {
    if is_disabled(attrs) {
        return None;
    }
    let (mut uses, inner_items) = block.map(uses::of_block).unwrap_or_default();
    uses::forget_parameters(&mut uses, signature);
    let parameters = signature.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(typed) => Some((&*typed.ty).into()),
        syn::FnArg::Receiver(_) => None,
    });
    let is_borrowed = |input: &syn::FnArg| match input {
        syn::FnArg::Receiver(receiver) => {
            matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, Some(_)))
        }
        syn::FnArg::Typed(typed) => {
            matches!(&*typed.ty, syn::Type::Reference(ty) if ty.mutability.is_some())
        }
    };
    let borrowed = signature
        .inputs
        .iter()
        .enumerate()
        .filter(|(_, input)| is_borrowed(input));
    let keyword = signature.fn_token.span;
    let function = Function {
        name: name_of(&signature.ident),
        line: line_of(&signature.ident),
        public: is_public(visibility),
        generics: generics(&signature.generics),
        is_async: signature.asyncness.is_some(),
        has_self: signature.receiver().is_some(),
        parameters: parameters.collect(),
        borrowed_mutably: borrowed.map(|(index, _)| index).collect(),
        output: (&signature.output).into(),
        body: block.map(|block| {
            let end = block.brace_token.span.close().byte_range().end;
            Code::InFile(keyword.byte_range().start..end, keyword.start().line)
        }),
        uses,
        operation: attributes::operation(&attributes(attrs)),
    };
    Some(Item::Function(function, inner_items))
}

pub(super) fn constant(
    visibility: &Visibility,
    ident: &syn::Ident,
    equals: syn::Token![=],
    semicolon: syn::Token![;],
) -> Item {
    let range = equals.span.byte_range().end..semicolon.span.byte_range().start;
    Item::Constant(Constant {
        name: name_of(ident),
        public: is_public(visibility),
        value: Code::InFile(range, equals.span.start().line),
    })
}

pub(super) fn impl_block(item: &syn::ItemImpl) -> Item {
    let (mut members, mut associated_types) = (Vec::new(), Vec::new());
    for member in &item.items {
        match member {
            syn::ImplItem::Fn(f) => {
                members.extend(function(&f.attrs, &f.vis, &f.sig, Some(&f.block)))
            }
            syn::ImplItem::Const(c) => {
                members.push(constant(&c.vis, &c.ident, c.eq_token, c.semi_token))
            }
            syn::ImplItem::Type(t) => associated_types.push((name_of(&t.ident), (&t.ty).into())),
            _ => {}
        }
    }
    let block = Impl {
        line: item.impl_token.span.start().line,
        generics: generics(&item.generics),
        self_type: Some((&*item.self_ty).into()),
        of_trait: item.trait_.as_ref().map(|(path, _)| path.into()),
        associated_types,
    };
    Item::Impl(block, members)
}

pub(super) fn trait_body(item: &syn::ItemTrait) -> Item {
    let members = item.items.iter().filter_map(|member| match member {
        syn::TraitItem::Fn(f) => function(&f.attrs, &item.vis, &f.sig, f.default.as_ref()),
        syn::TraitItem::Const(c) => Some(constant(
            &item.vis,
            &c.ident,
            c.default.as_ref()?.0,
            c.semi_token,
        )),
        _ => None,
    });
    let block = Impl {
        line: line_of(&item.ident),
        generics: generics(&item.generics),
        self_type: None,
        of_trait: Some(Ty::Path(Path::parse(&name_of(&item.ident)), Vec::new())),
        associated_types: Vec::new(),
    };
    Item::Impl(block, members.collect())
}
