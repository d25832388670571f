//! Small questions about syntax trees.

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Pat, Token};
use view_error_analysis::source::{attributes, name_of, split_commas};

use super::text::comments_above;

pub(crate) fn range_of(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

pub(crate) fn last_name(path: &syn::Path) -> String {
    (path.segments.last()).map_or_else(String::new, |last| name_of(&last.ident))
}

/// The arguments of `matches!` or `assert_matches!`.
pub(crate) struct MatchesCall {
    pub(crate) expr: Expr,
    pub(crate) pattern: Pat,
}

impl MatchesCall {
    pub(crate) fn of(call: &syn::Macro) -> Option<Self> {
        let parse = |input: ParseStream<'_>| {
            let expr = input.parse()?;
            input.parse::<Token![,]>()?;
            let mut pattern = Pat::parse_multi_with_leading_vert(input)?;
            if let Some(if_token) = input.parse()? {
                pattern = Pat::Guard(syn::PatGuard {
                    attrs: Vec::new(),
                    pat: Box::new(pattern),
                    if_token,
                    guard: input.parse()?,
                });
            }
            input.parse::<proc_macro2::TokenStream>()?;
            Ok(Self { expr, pattern })
        };
        let is_test = last_name(&call.path).ends_with("matches");
        is_test.then(|| call.parse_body_with(parse).ok())?
    }
}

/// Shows a visitor those arguments of a macro that read as expressions.
pub(crate) fn visit_arguments<V: for<'s> Visit<'s>>(visitor: &mut V, call: &syn::Macro) {
    if let Some(test) = MatchesCall::of(call) {
        visitor.visit_expr(&test.expr);
        return visitor.visit_pat(&test.pattern);
    }
    for argument in arguments(call) {
        visitor.visit_expr(&argument);
    }
}

/// Those that read as expressions.
pub(crate) fn arguments(call: &syn::Macro) -> Vec<Expr> {
    let whole = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
    whole.map(Vec::from_iter).unwrap_or_else(|_| {
        let pieces = split_commas(call.tokens.clone()).into_iter();
        pieces
            .filter_map(|piece| syn::parse2(piece.into_iter().collect()).ok())
            .collect()
    })
}

/// The expressions whose value an expression can have: the ends of its blocks and branches.
pub(crate) fn tails(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Paren(inner) => tails(&inner.expr),
        Expr::Block(inner) => block_tails(&inner.block),
        Expr::Match(choice) => choice
            .arms
            .iter()
            .flat_map(|arm| tails(&arm.body))
            .collect(),
        Expr::If(choice) => {
            let otherwise = choice.else_branch.iter().flat_map(|(_, expr)| tails(expr));
            block_tails(&choice.then_branch)
                .into_iter()
                .chain(otherwise)
                .collect()
        }
        Expr::Return(_) => Vec::new(),
        other => vec![other],
    }
}

pub(crate) fn block_tails(block: &syn::Block) -> Vec<&Expr> {
    match block.stmts.last() {
        Some(syn::Stmt::Expr(tail, None)) => tails(tail),
        _ => Vec::new(),
    }
}

pub(crate) fn all_items(file: &syn::File) -> Vec<&syn::Item> {
    struct Items<'s>(Vec<&'s syn::Item>);
    impl<'s> Visit<'s> for Items<'s> {
        fn visit_item(&mut self, item: &'s syn::Item) {
            self.0.push(item);
            visit::visit_item(self, item);
        }
    }
    let mut items = Items(Vec::new());
    items.visit_file(file);
    items.0
}

/// Where to put new items before this one: above the comments that lead up to it.
pub(crate) fn before(text: &str, item: &syn::Item) -> usize {
    comments_above(text, range_of(item).start)
}

/// Indents each line that is not blank.
pub(crate) fn indented(code: &str, indent: &str) -> String {
    let lines = code.split_inclusive('\n');
    lines
        .map(|line| {
            if line.trim().is_empty() {
                line.to_owned()
            } else {
                format!("{indent}{line}")
            }
        })
        .collect()
}

/// Whether `#[error(...)]` is other than `transparent`. `None` without one.
pub(crate) fn has_own_message(attrs: &[syn::Attribute]) -> Option<bool> {
    let attr = attrs.iter().find(|attr| attr.path().is_ident("error"))?;
    Some(attr.parse_args::<syn::Ident>().is_err())
}

/// How often each name is written. Comments and strings do not count.
pub(crate) fn mentions(node: &impl ToTokens) -> BTreeMap<String, usize> {
    let (mut counts, mut pending) = (BTreeMap::new(), vec![node.to_token_stream()]);
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => *counts.entry(name_of(&name)).or_default() += 1,
                TokenTree::Group(group) => pending.push(group.stream()),
                _ => {}
            }
        }
    }
    counts
}

pub(crate) fn type_arguments(segment: &syn::PathSegment) -> Vec<&syn::Type> {
    let syn::PathArguments::AngleBracketed(list) = &segment.arguments else {
        return Vec::new();
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        syn::GenericArgument::Type(ty) => Some(ty),
        syn::GenericArgument::AssocType(binding) if binding.ident == "Output" => Some(&binding.ty),
        _ => None,
    });
    types.collect()
}

/// Without white space and comments.
pub(crate) fn bare(node: &impl ToTokens) -> String {
    node.to_token_stream()
        .to_string()
        .replace(char::is_whitespace, "")
}

/// Each option of `#[serde(...)]`, without white space.
pub(crate) fn serde_options(attrs: &[syn::Attribute]) -> Vec<String> {
    let metas = attributes(attrs);
    let lists = metas.iter().filter_map(|meta| meta.require_list().ok());
    let options = lists
        .filter(|list| list.path.is_ident("serde"))
        .flat_map(|list| split_commas(list.tokens.clone()));
    options
        .map(|option| bare(&proc_macro2::TokenStream::from_iter(option)))
        .collect()
}
