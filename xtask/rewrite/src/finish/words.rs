//! The paths and method names of a file, read from its tokens: so also inside macros, and under any
//! `#[cfg]`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use view_error_analysis::source::name_of;

use crate::code::{Extent, Source};

#[derive(Clone)]
pub(super) struct Word {
    pub(super) segments: Vec<String>,
    pub(super) extent: Extent,
    /// The `.` before a method or a field.
    pub(super) dot: Option<Extent>,
    /// What follows it in parentheses, with those.
    pub(super) arguments: Option<Extent>,
}

impl Word {
    pub(super) fn last(&self) -> &str {
        self.segments.last().map_or("", String::as_str)
    }

    pub(super) fn calls(&self, method: &str) -> bool {
        self.dot.is_some() && self.arguments.is_some() && self.last() == method
    }
}

pub(super) fn of(source: &Source) -> Vec<Word> {
    let mut words = Vec::new();
    let mut pending = Vec::from_iter(source.tree().map(ToTokens::to_token_stream));
    while let Some(tokens) = pending.pop() {
        read(source, tokens, &mut words, &mut pending);
    }
    words.sort_by_key(|word| word.extent);
    words
}

fn read(source: &Source, tokens: TokenStream, words: &mut Vec<Word>, inner: &mut Vec<TokenStream>) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let is = |at: Option<usize>, mark: char| {
        let token = at.and_then(|at| tokens.get(at));
        matches!(token, Some(TokenTree::Punct(p)) if p.as_char() == mark)
    };
    let extent = |at: usize| source.id.extent(tokens[at].span().byte_range());
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        let first = at;
        at += 1;
        let mut segments = match token {
            TokenTree::Ident(name) => vec![name_of(name)],
            TokenTree::Group(group) => {
                inner.push(group.stream());
                continue;
            }
            _ => continue,
        };
        // A keyword before `::path` is no part of it.
        while let Some(TokenTree::Ident(name)) = tokens.get(at + 2)
            && is(Some(at), ':')
            && is(Some(at + 1), ':')
            && extent(at - 1).end == extent(at).start
        {
            segments.push(name_of(name));
            at += 3;
        }
        let has_dot = is(first.checked_sub(1), '.') && !is(first.checked_sub(2), '.');
        let is_called = matches!(tokens.get(at),
            Some(TokenTree::Group(g)) if g.delimiter() == Delimiter::Parenthesis);
        words.push(Word {
            segments,
            extent: source.id.extent(extent(first).start..extent(at - 1).end),
            dot: has_dot.then(|| extent(first - 1)),
            arguments: is_called.then(|| extent(at)),
        });
    }
}
