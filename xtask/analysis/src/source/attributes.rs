//! Attributes as a build without tests sees them.

use std::borrow::Cow;

use proc_macro2::{TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token};

use super::{Operation, Path, Ty, VERBS};

/// Every attribute but doc comments, with `cfg_attr` opened.
pub fn attributes(attrs: &[Attribute]) -> Vec<Cow<'_, Meta>> {
    let mut found = Vec::new();
    for attr in attrs.iter().filter(|attr| !attr.path().is_ident("doc")) {
        open(Cow::Borrowed(&attr.meta), &mut found);
    }
    found
}

/// Leaves a type as a derive would be given it.
pub(super) fn open_all(input: &mut syn::DeriveInput) {
    let open = |attrs: &mut Vec<Attribute>| {
        let opened = attributes(attrs).into_iter();
        *attrs = opened.map(|meta| syn::parse_quote!(#[#meta])).collect();
    };
    open(&mut input.attrs);
    match &mut input.data {
        syn::Data::Struct(data) => data
            .fields
            .iter_mut()
            .for_each(|field| open(&mut field.attrs)),
        syn::Data::Enum(data) => {
            let variants = std::mem::take(&mut data.variants).into_iter();
            for mut variant in variants.filter(|variant| !is_disabled(&variant.attrs)) {
                open(&mut variant.attrs);
                variant
                    .fields
                    .iter_mut()
                    .for_each(|field| open(&mut field.attrs));
                data.variants.push(variant);
            }
        }
        syn::Data::Union(_) => {}
    }
}

fn open<'a>(meta: Cow<'a, Meta>, found: &mut Vec<Cow<'a, Meta>>) {
    if !meta.path().is_ident("cfg_attr") {
        return found.push(meta);
    }
    let mut parts = arguments(&meta).into_iter();
    if parts
        .next()
        .is_some_and(|first| holds(&first) != Some(false))
    {
        let inner = parts.filter_map(|part| syn::parse2(part.into_iter().collect()).ok());
        inner.for_each(|meta| open(Cow::Owned(meta), found));
    }
}

fn arguments(meta: &Meta) -> Vec<Vec<TokenTree>> {
    let list = meta.require_list().ok();
    list.map_or_else(Vec::new, |list| split_commas(list.tokens.clone()))
}

/// `test` is off, and everything else may be on or off: `None`.
pub(super) fn holds(condition: &[TokenTree]) -> Option<bool> {
    let (name, parts) = match condition {
        [TokenTree::Ident(name)] => (name, Vec::new()),
        [TokenTree::Ident(name), TokenTree::Group(inner)] => (name, split_commas(inner.stream())),
        _ => return None,
    };
    let parts: Vec<_> = parts.iter().map(|part| holds(part)).collect();
    let settled_by = |decisive| match parts.contains(&Some(decisive)) {
        true => Some(decisive),
        false => (!parts.contains(&None)).then_some(!decisive),
    };
    match name.to_string().as_str() {
        "true" => Some(true),
        "false" | "test" | "doctest" => Some(false),
        "not" => parts.first()?.map(|inner| !inner),
        "all" => settled_by(false),
        "any" => settled_by(true),
        _ => None,
    }
}

/// Whether the condition of a `#[cfg(...)]` holds.
pub(super) fn cfg_holds(cfg: &Attribute) -> Option<bool> {
    holds(arguments(&cfg.meta).first()?)
}

/// Whether the item may be left out of a build.
pub fn is_conditional(attrs: &[Attribute]) -> bool {
    attrs.iter().any(|attr| attr.path().is_ident("cfg"))
}

/// Whether the item exists only in tests, or never.
pub fn is_disabled(attrs: &[Attribute]) -> bool {
    attrs.iter().any(|attr| match attr.path().segments.last() {
        Some(last) if last.ident == "cfg" => cfg_holds(attr) == Some(false),
        Some(last) => last.ident == "test" || last.ident == "rstest",
        None => false,
    })
}

/// Whether a field is marked `#[view_error]`.
pub(super) fn is_forwarded(field: &syn::Field) -> bool {
    let marks = attributes(&field.attrs);
    marks.iter().any(|meta| meta.path().is_ident("view_error"))
}

pub(super) fn derives(attributes: &[Cow<'_, Meta>]) -> Vec<Path> {
    let lists = attributes
        .iter()
        .filter(|meta| meta.path().is_ident("derive"));
    let parse = Punctuated::<syn::Path, Token![,]>::parse_terminated;
    let paths = lists.filter_map(|list| list.require_list().ok()?.parse_args_with(parse).ok());
    paths.flatten().map(|path| (&path).into()).collect()
}

/// The string of `#[name = "..."]` or `#[name("...", ...)]`.
pub(super) fn text(attributes: &[Cow<'_, Meta>], name: &str) -> Option<String> {
    let tokens = match &**attributes.iter().find(|meta| meta.path().is_ident(name))? {
        Meta::NameValue(pair) => quote::ToTokens::to_token_stream(&pair.value),
        Meta::List(list) => list.tokens.clone().into_iter().take(1).collect(),
        Meta::Path(_) => return None,
    };
    syn::parse2::<syn::LitStr>(tokens)
        .ok()
        .map(|text| text.value())
}

/// The type in `#[from_request(rejection(...))]` or `#[typed_path("...", rejection(...))]`.
pub(super) fn rejection(attributes: &[Cow<'_, Meta>]) -> Option<Ty> {
    let lists = attributes
        .iter()
        .filter_map(|meta| meta.require_list().ok());
    let lists =
        lists.filter(|list| list.path.is_ident("from_request") || list.path.is_ident("typed_path"));
    let mut entries = lists.flat_map(|list| split_commas(list.tokens.clone()));
    entries.find_map(|entry| match &entry[..] {
        [TokenTree::Ident(key), TokenTree::Group(ty)] if key == "rejection" => {
            Some(Ty::from(&syn::parse2::<syn::Type>(ty.stream()).ok()?))
        }
        _ => None,
    })
}

pub(super) fn operation(attributes: &[Cow<'_, Meta>]) -> Option<Operation> {
    let named_path =
        |list: &&syn::MetaList| list.path.segments.last().is_some_and(|s| s.ident == "path");
    let list = attributes
        .iter()
        .filter_map(|meta| meta.require_list().ok())
        .find(named_path)?;
    let mut operation = Operation::default();
    for entry in split_commas(list.tokens.clone()) {
        let Some((TokenTree::Ident(key), value)) = entry.split_first() else {
            continue;
        };
        let expression = || TokenStream::from_iter(value.iter().skip(1).cloned()).to_string();
        match (key.to_string().as_str(), value) {
            (verb, []) if VERBS.contains(&verb) => operation.methods.push(verb.to_uppercase()),
            ("method", [TokenTree::Group(verbs)]) => {
                let verbs = split_commas(verbs.stream()).into_iter().flatten();
                operation
                    .methods
                    .extend(verbs.map(|verb| verb.to_string().to_uppercase()));
            }
            ("context_path", _) => operation.path.insert(0, expression()),
            ("path", _) => operation.path.push(expression()),
            ("responses", [TokenTree::Group(responses)]) => {
                let entries = split_commas(responses.stream()).into_iter();
                let statuses = entries.clone().filter_map(|entry| written_status(&entry));
                operation.response_statuses.extend(statuses);
                let named = entries.filter(|entry| !matches!(entry[0], TokenTree::Group(_)));
                let types =
                    named.filter_map(|e| syn::parse2::<syn::Type>(e.into_iter().collect()).ok());
                operation
                    .response_types
                    .extend(types.map(|ty| Ty::from(&ty)));
            }
            _ => {}
        }
    }
    Some(operation).filter(|operation| !operation.methods.is_empty())
}

/// The `404` of `(status = 404, ...)`.
fn written_status(entry: &[TokenTree]) -> Option<String> {
    let [TokenTree::Group(group)] = entry else {
        return None;
    };
    let mut fields = split_commas(group.stream()).into_iter();
    let status =
        fields.find(|field| matches!(&field[0], TokenTree::Ident(key) if key == "status"))?;
    Some(TokenStream::from_iter(status.into_iter().skip(2)).to_string())
}

/// The non-empty runs of tokens between commas that are outside `<...>`.
pub fn split_commas(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
    let (mut entries, mut entry, mut angles) = (Vec::new(), Vec::new(), 0_usize);
    for token in tokens {
        match &token {
            TokenTree::Punct(punct) if punct.as_char() == ',' && angles == 0 => {
                entries.push(std::mem::take(&mut entry));
                continue;
            }
            TokenTree::Punct(punct) if punct.as_char() == '<' => angles += 1,
            TokenTree::Punct(punct) if punct.as_char() == '>' => angles = angles.saturating_sub(1),
            _ => {}
        }
        entry.push(token);
    }
    entries.push(entry);
    entries.retain(|entry| !entry.is_empty());
    entries
}

/// syn leaves a statement's attributes on the expression, or on the left side of an assignment.
pub(crate) fn is_test_only(expr: &syn::Expr) -> bool {
    match expr {
        syn::Expr::Assign(assign) => is_disabled(&assign.attrs) || is_test_only(&assign.left),
        syn::Expr::Block(syn::ExprBlock { attrs, .. })
        | syn::Expr::If(syn::ExprIf { attrs, .. })
        | syn::Expr::Path(syn::ExprPath { attrs, .. })
        | syn::Expr::Tuple(syn::ExprTuple { attrs, .. })
        | syn::Expr::Match(syn::ExprMatch { attrs, .. })
        | syn::Expr::ForLoop(syn::ExprForLoop { attrs, .. })
        | syn::Expr::Call(syn::ExprCall { attrs, .. })
        | syn::Expr::Return(syn::ExprReturn { attrs, .. })
        | syn::Expr::MethodCall(syn::ExprMethodCall { attrs, .. }) => is_disabled(attrs),
        _ => false,
    }
}
