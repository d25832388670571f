//! The `responses(...)` of a handler's `#[utoipa::path]`.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use view_error_analysis::source::{attributes, split_commas};

use super::Function;
use super::syntax::last_name;

pub(crate) struct Operation {
    pub(crate) options: Vec<Vec<TokenTree>>,
    pub(crate) responses: Option<Group>,
}

/// One entry, such as `(status = 404, body = Problem)`.
pub(crate) enum Response {
    Written {
        status: Option<Box<syn::Expr>>,
        /// The last name in it, so that `[dto::Problem]` is `Problem`.
        body: Option<String>,
    },
    /// A type that lists responses itself.
    Type(Option<Box<syn::Type>>),
}

impl Operation {
    pub(crate) fn of(function: &Function<'_>) -> Option<Self> {
        let metas = attributes(function.attrs);
        let mut lists = metas.iter().filter_map(|meta| meta.require_list().ok());
        let list = lists.find(|list| last_name(&list.path) == "path")?;
        let options = split_commas(list.tokens.clone());
        let responses = options.iter().find_map(|option| match &option[..] {
            [TokenTree::Ident(key), TokenTree::Group(group)] if key == "responses" => {
                Some(group.clone())
            }
            _ => None,
        });
        Some(Self { options, responses })
    }

    pub(crate) fn entries(&self) -> Vec<Vec<TokenTree>> {
        let lists = self
            .responses
            .iter()
            .map(|group| split_commas(group.stream()));
        lists.flatten().filter(|entry| !entry.is_empty()).collect()
    }

    pub(crate) fn documented(&self) -> Vec<Response> {
        let read = |entry: Vec<TokenTree>| match &entry[..] {
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
                let fields = split_commas(group.stream());
                let value = |name: &str| -> Option<TokenStream> {
                    let is_it = |field: &&Vec<TokenTree>| {
                        field.first().is_some_and(|key| key.to_string() == name)
                    };
                    Some(fields.iter().find(is_it)?.iter().skip(2).cloned().collect())
                };
                Response::Written {
                    status: value("status").and_then(|tokens| syn::parse2(tokens).ok()),
                    body: value("body").and_then(last_ident),
                }
            }
            _ => Response::Type(syn::parse2(entry.into_iter().collect()).ok()),
        };
        self.entries().into_iter().map(read).collect()
    }
}

fn last_ident(tokens: TokenStream) -> Option<String> {
    let names = tokens.into_iter().filter_map(|token| match token {
        TokenTree::Ident(name) => Some(name.to_string()),
        TokenTree::Group(group) => last_ident(group.stream()),
        _ => None,
    });
    names.last()
}
