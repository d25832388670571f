//! The names in code that rustc did not compile, doctests included. A function that one of them may mean
//! keeps its signature.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use syn::Item;

use super::seen::Seen;
use crate::code::sources::Role;
use crate::code::{Context, Extent, Function, Source};

pub(super) struct Mention {
    pub(super) place: Extent,
    name: String,
    /// The two tokens before it, such as `.` or `Type::`.
    after: [String; 2],
    pub(super) is_in_doctest: bool,
}

pub(super) fn find(
    context: &Context<'_>,
    seen: &Seen,
    packages: &BTreeSet<&std::path::Path>,
) -> Vec<Mention> {
    let mut found = Vec::new();
    let is_checked =
        |source: &&Source| packages.contains(&*context.program.crate_of(source.module).folder);
    for source in context
        .sources
        .editable()
        .filter(is_checked)
        .filter(|source| !is_orphan(context, source))
    {
        for extent in seen.uncompiled(context, source) {
            add_mentions(&mut found, context.sources.text(extent), extent, false);
        }
        // Cargo runs no doctest of a binary.
        let is_library = context.program.crate_of(source.module).target.is_library;
        for (extent, example) in doctests(source).into_iter().filter(|_| is_library) {
            add_mentions(&mut found, &example, extent, true);
        }
    }
    found.retain(|mention| {
        !seen
            .uses
            .iter()
            .any(|known| known.name.contains(mention.place))
    });
    found
}

impl Mention {
    /// By its spelling, which is all that there is to go by.
    pub(super) fn may_use(&self, context: &Context<'_>, function: &Function<'_>) -> bool {
        let owner = match function.item {
            Item::Impl(block) => context
                .sources
                .text(function.extent.source.of(&block.self_ty))
                .split('<')
                .next(),
            _ => None,
        };
        // `parse` and `extract` reach an impl without naming its function.
        if matches!(function.item, Item::Impl(block)
            if block.items.iter().any(|item| matches!(item, syn::ImplItem::Type(_))))
        {
            return Some(&*self.name) == owner && (self.is_in_doctest || self.after[1] == "<");
        }
        let [before, last] = &self.after;
        self.name == function.name()
            && match (function.item, &**last) {
                (Item::Fn(_), last) => last != ".",
                (_, "fn") => true,
                (_, ".") => function.signature.receiver().is_some(),
                (_, "::") => owner.is_none_or(|owner| [owner, "Self", ">"].contains(&&**before)),
                _ => false,
            }
    }

    /// Such as `get(list)`, which takes a handler with any error.
    pub(super) fn is_routed(&self) -> bool {
        let verbs = [
            "get", "post", "put", "patch", "delete", "head", "options", "trace", "any", "fallback",
        ];
        self.after[1] == "(" && (verbs.contains(&&*self.after[0]) || self.after[0] == "!")
    }
}

/// A file under `src` that no `mod` can lead to, in any build.
fn is_orphan(context: &Context<'_>, source: &Source) -> bool {
    let path = match source.path.ends_with("mod.rs") {
        true => source.path.parent(),
        false => Some(&*source.path),
    };
    let name = path
        .and_then(std::path::Path::file_stem)
        .unwrap_or_default()
        .to_string_lossy();
    let folder = path
        .and_then(std::path::Path::parent)
        .unwrap_or(&source.path);
    let declares = |other: &Source| {
        let is_above = other
            .path
            .parent()
            .is_some_and(|own| folder.starts_with(own));
        let is_parent = other.path.parent() == Some(folder)
            || folder.starts_with(other.path.with_extension(""));
        let has_item = || {
            other.items().iter().any(|item| match item {
                Item::Mod(inner) => inner.content.is_none() && inner.ident == name,
                _ => false,
            })
        };
        other.text.contains(&format!("{name}.rs\"")) || (is_above && is_parent && has_item())
    };
    source.role == Role::UnitTest && !context.sources.editable().any(declares)
}

fn add_mentions(found: &mut Vec<Mention>, code: &str, within: Extent, is_in_doctest: bool) {
    let mut words = Vec::new();
    match code.parse() {
        Ok(tokens) => flatten(tokens, &mut words),
        Err(_) => words.extend(
            code.split(|c: char| !c.is_alphanumeric() && c != '_')
                .flat_map(|word| [("fn".to_owned(), 0..0), (word.to_owned(), 0..0)]),
        ),
    }
    let word = |at: Option<usize>| at.map(|at| words[at].0.clone()).unwrap_or_default();
    for (at, (name, range)) in words.iter().enumerate() {
        if name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            // `get(books::list)` routes `list`.
            let mut start = at;
            while start >= 2
                && words[start - 1].0 == "::"
                && words[start - 2].0.starts_with(char::is_lowercase)
            {
                start -= 2;
            }
            found.push(Mention {
                place: match is_in_doctest {
                    true => within,
                    false => within
                        .source
                        .extent(within.start + range.start..within.start + range.end),
                },
                name: name.trim_start_matches("r#").to_owned(),
                after: [word(start.checked_sub(2)), word(start.checked_sub(1))],
                is_in_doctest,
            });
        }
    }
}

fn flatten(tokens: TokenStream, words: &mut Vec<(String, std::ops::Range<usize>)>) {
    for token in tokens {
        match (&token, words.last_mut()) {
            (TokenTree::Group(group), _) => {
                words.push(("(".to_owned(), 0..0));
                flatten(group.stream(), words);
                words.push((")".to_owned(), 0..0));
            }
            (TokenTree::Punct(colon), Some((last, _))) if colon.as_char() == ':' && last == ":" => {
                last.push(':')
            }
            _ => words.push((token.to_string(), token.span().byte_range())),
        }
    }
}

/// The examples in a file's doc comments, and in the files that it includes as documentation.
fn doctests(source: &Source) -> Vec<(Extent, String)> {
    let (mut found, mut at) = (Vec::new(), 0);
    let mut lines = Vec::new();
    for line in source.text.split_inclusive('\n') {
        let (place, code) = (source.id.at(at), line.trim_start());
        at += line.len();
        if let Some(comment) = code.strip_prefix("///").or(code.strip_prefix("//!")) {
            lines.push((place, comment.trim().to_owned()));
        } else if let Some((_, rest)) = code.split_once("doc = include_str!(\"") {
            let path = source
                .path
                .with_file_name(rest.split('"').next().unwrap_or_default());
            let text = view_error_analysis::files::read_source(&path).unwrap_or_default();
            lines.extend(text.lines().map(|line| (place, line.trim().to_owned())));
        }
    }
    let mut open: Option<(Extent, bool, String)> = None;
    for (place, line) in lines {
        match (
            line.strip_prefix("```").or(line.strip_prefix("~~~")),
            open.take(),
        ) {
            (Some(_), Some((place, is_run, code))) => found.extend(is_run.then_some((place, code))),
            (Some(flags), None) => {
                let is_rust = |flag: &str| {
                    ["", "rust", "no_run", "should_panic"].contains(&flag.trim())
                        || flag.contains("edition")
                };
                open = Some((place, flags.split(',').all(is_rust), String::new()));
            }
            (None, Some((place, is_run, code))) => {
                open = Some((place, is_run, code + line.trim_start_matches("# ") + "\n"))
            }
            (None, None) => {}
        }
    }
    found
}
