//! The tokens of a handler's `#[utoipa::path]`, for an edit of its `responses(...)`.

use proc_macro2::{Group, TokenStream, TokenTree};
use view_error_analysis::source::{attributes, split_commas};

use super::Function;
use super::syntax::last_name;

pub(crate) struct Operation {
    pub(crate) options: Vec<Vec<TokenTree>>,
    pub(crate) responses: Option<Group>,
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
        lists.flatten().collect()
    }

    /// The status of each entry such as `(status = 404, body = [dto::Problem])`, with the last name in its
    /// body.
    pub(crate) fn written(&self) -> Vec<(syn::Expr, Option<String>)> {
        let read = |entry: Vec<TokenTree>| {
            let [TokenTree::Group(group)] = &entry[..] else {
                return None;
            };
            let fields = split_commas(group.stream());
            let value = |name: &str| -> Option<TokenStream> {
                let field = fields.iter().find(|field| field[0].to_string() == name)?;
                Some(field.iter().skip(2).cloned().collect())
            };
            Some((
                syn::parse2(value("status")?).ok()?,
                value("body").and_then(last_ident),
            ))
        };
        self.entries().into_iter().filter_map(read).collect()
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
