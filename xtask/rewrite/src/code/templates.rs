//! The methods that a macro of the workspace writes in an impl of a trait.
//!
//! ```text
//! quote! { impl Load for #name { fn load() -> crate::Result<Self> { .. } } }
//! ```
//!
//! They are found by their names alone. rustc then says whether each is the trait's that was meant.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use view_error_analysis::source::name_of;

use super::syntax::mentions;
use super::{Extent, SourceId, Sources};

#[derive(Clone)]
pub(crate) struct Template {
    pub(crate) of_trait: String,
    pub(crate) method: String,
    /// The error of its `Result`. It is empty where an alias gives that.
    pub(crate) error: Extent,
    /// How it names the crate of its `Result`, such as `$crate`.
    pub(crate) root: String,
    pub(crate) body: Extent,
}

pub(crate) fn find(sources: &Sources) -> Vec<Template> {
    let mut found = Vec::new();
    let may_have_one = |text: &str| text.contains("macro_rules") || text.contains("quote");
    let all = sources.editable().chain(sources.generators());
    for source in all.filter(|source| may_have_one(&source.text)) {
        let mut search = Search {
            source: source.id,
            found: &mut found,
        };
        search.items(source.tree().to_token_stream(), None);
    }
    found
}

struct Search<'s> {
    source: SourceId,
    found: &'s mut Vec<Template>,
}

impl Search<'_> {
    /// `root` is `None` outside a macro's output.
    fn items(&mut self, tokens: TokenStream, root: Option<&str>) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        for (at, token) in tokens.iter().enumerate() {
            let TokenTree::Group(group) = token else {
                continue;
            };
            let opened = match &tokens[..at] {
                [.., word, mark, _] if is(word, "macro_rules") && is(mark, "!") => Some("$crate"),
                [.., word, mark] if word.to_string().contains("quote") && is(mark, "!") => {
                    Some("crate")
                }
                _ => None,
            };
            if let (Some(root), Delimiter::Brace) = (root, group.delimiter())
                && let Some(of_trait) = implemented(&tokens[..at])
            {
                self.methods(group, &of_trait, root);
            }
            self.items(group.stream(), opened.or(root));
        }
    }

    fn methods(&mut self, block: &Group, of_trait: &str, root: &str) {
        let tokens: Vec<_> = block.stream().into_iter().collect();
        for (at, token) in tokens.iter().enumerate() {
            match token {
                // A repetition.
                TokenTree::Group(inner) if inner.delimiter() == Delimiter::Parenthesis => {
                    self.methods(inner, of_trait, root);
                }
                _ if is(token, "fn") => {
                    let method = self.method(&tokens[at + 1..], of_trait, root);
                    self.found.extend(method);
                }
                _ => {}
            }
        }
    }

    /// From the tokens after `fn`.
    fn method(&self, tokens: &[TokenTree], of_trait: &str, root: &str) -> Option<Template> {
        let (TokenTree::Ident(name), body) = (tokens.first()?, tokens.iter().position(is_block)?)
        else {
            return None;
        };
        let (arrow, _) = outermost(&tokens[..body]).find(|(_, token)| is(token, "-"))?;
        let output = tokens[..body].get(arrow + 2..)?;
        let result = (output.windows(2))
            .position(|pair| pair[0].to_string().ends_with("Result") && is(&pair[1], "<"))?;
        let list = &output[result + 2..];
        let (end, _) = outermost(list).find(|(_, token)| is(token, ">"))?;
        let extent = |token: &TokenTree| self.source.extent(token.span().byte_range());
        let last = list[..end].iter().rfind(|token| !is(token, ","))?;
        let comma = outermost(&list[..end - 1]).find(|(_, token)| is(token, ","));
        let path: String = output[..result].iter().map(ToString::to_string).collect();
        let named = path.split_inclusive("::").find(|part| *part != "::");
        // What rustc does not compile could raise anything.
        (!mentions(&tokens[body]).contains_key("cfg")).then(|| Template {
            of_trait: of_trait.to_owned(),
            method: name_of(name),
            error: match comma {
                Some((at, _)) => Extent {
                    end: extent(last).end,
                    ..extent(&list[at + 1])
                },
                None => extent(last).after(),
            },
            root: match named.and_then(|first| first.strip_suffix("::")) {
                Some(first) if root == "crate" && comma.is_none() => first.to_owned(),
                _ => root.to_owned(),
            },
            body: extent(&tokens[body]),
        })
    }
}

/// The trait of the `impl ... for ...` that these tokens end with.
fn implemented(tokens: &[TokenTree]) -> Option<String> {
    let mut item = tokens.rsplit(|token| is_block(token) || is(token, ";"));
    let item = item.next()?;
    let head = &item[item.iter().position(|token| is(token, "impl"))?..];
    let (end, _) = outermost(head).find(|(_, token)| is(token, "for"))?;
    let names = outermost(&head[..end]).filter_map(|(_, token)| match token {
        TokenTree::Ident(name) => Some(name_of(name)),
        _ => None,
    });
    names.last()
}

/// Those outside angle brackets, and each `>` that closes none of them.
fn outermost(tokens: &[TokenTree]) -> impl Iterator<Item = (usize, &TokenTree)> {
    let mut depth = 0_usize;
    tokens.iter().enumerate().filter(move |(at, token)| {
        let was = depth;
        if is(token, "<") {
            depth += 1;
        } else if is(token, ">") && *at > 0 && is(&tokens[at - 1], "-") {
            return false;
        } else if is(token, ">") {
            depth = depth.saturating_sub(1);
        }
        was == 0 && depth == 0
    })
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}
