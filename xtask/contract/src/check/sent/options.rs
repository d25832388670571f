//! The options in `#[view_error(...)]`.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Expr, ExprLit, Lit, Token};
use view_error_analysis::source::{attributes, name_of};

#[derive(Default)]
pub(super) struct Options(Vec<(String, Argument)>);

enum Argument {
    None,
    Value(Box<Expr>),
    List(TokenStream),
}

impl Options {
    /// Fails on what the derive would refuse too, or on an option of a form it does not have.
    pub(super) fn read(attrs: &[Attribute]) -> syn::Result<Self> {
        let mut options = Self::default();
        for meta in attributes(attrs)
            .iter()
            .filter(|meta| meta.path().is_ident("view_error"))
        {
            let tokens = meta.require_list()?.tokens.clone();
            (|input: ParseStream<'_>| options.parse(input)).parse2(tokens)?;
        }
        Ok(options)
    }

    fn parse(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        while !input.is_empty() {
            let key = name_of(&input.call(syn::ext::IdentExt::parse_any)?);
            let argument = if input.parse::<Option<Token![=]>>()?.is_some() {
                Argument::Value(input.parse()?)
            } else if input.peek(syn::token::Paren)
                && let TokenTree::Group(list) = input.parse()?
            {
                Argument::List(list.stream())
            } else {
                Argument::None
            };
            self.0.push((key, argument));
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(())
    }

    fn get(&self, key: &str) -> Option<&Argument> {
        self.0
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, argument)| argument)
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub(super) fn value(&self, key: &str) -> Option<&Expr> {
        match self.get(key)? {
            Argument::Value(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn text(&self, key: &str) -> Option<String> {
        match self.value(key)? {
            Expr::Lit(ExprLit {
                lit: Lit::Str(text),
                ..
            }) => Some(text.value()),
            _ => None,
        }
    }

    pub(super) fn list(&self, key: &str) -> Option<Vec<Expr>> {
        let Argument::List(tokens) = self.get(key)? else {
            return None;
        };
        let parse = syn::punctuated::Punctuated::<Expr, Token![,]>::parse_terminated;
        parse.parse2(tokens.clone()).ok().map(Vec::from_iter)
    }
}
