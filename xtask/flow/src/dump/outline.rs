//! What MIR does not say about a crate, read from its source once macros and `#[cfg]` are expanded: the
//! order of variants, the names of generics, and what each module defines or imports.
//!
//! Expanded source holds syntax that no parser outside rustc promises to know, so only its tokens are read.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Default)]
pub(crate) struct Outline {
    /// By their paths. The root's is empty.
    pub(crate) modules: BTreeMap<String, Module>,
    /// Structs and enums, by their last names.
    pub(crate) types: BTreeMap<String, Vec<Declared>>,
    /// The functions and constants that have generics, by their last names.
    pub(crate) generics: BTreeMap<String, Vec<Generics>>,
    /// What `extern crate serde as _serde` says.
    pub(crate) crate_aliases: BTreeMap<String, String>,
    /// The last names of the types that implement `Error`. An impl with no method has no MIR.
    pub(crate) errors: BTreeSet<String>,
}

#[derive(Serialize, Deserialize, Default)]
pub(crate) struct Module {
    /// All that it defines, apart from modules.
    pub(crate) items: BTreeSet<String>,
    /// Each name that a `use` binds, with the path as written. The name of a glob is `*`.
    pub(crate) imports: Vec<(String, Vec<String>)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Declared {
    pub(crate) module: String,
    /// Inside a function or a constant.
    pub(crate) is_nested: bool,
    /// A struct has one, with no name.
    pub(crate) variants: Vec<Variant>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Variant {
    pub(crate) name: Option<String>,
    pub(crate) fields: Vec<String>,
    /// Not known after one that is no plain number.
    pub(crate) discriminant: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Generics {
    pub(crate) module: String,
    /// The last name of the impl's type, or of the trait.
    pub(crate) owner: Option<String>,
    /// Those of the impl or the trait.
    pub(crate) outer: Vec<String>,
    pub(crate) own: Vec<String>,
}

#[derive(Clone, Default)]
struct Scope {
    module: String,
    is_nested: bool,
    owner: Option<String>,
    generics: Vec<String>,
}

impl Outline {
    pub(crate) fn of(expanded: &str) -> Option<Self> {
        let mut outline = Self::default();
        outline.modules.entry(String::new()).or_default();
        outline.scan(expanded.parse().ok()?, &Scope::default());
        Some(outline)
    }

    fn scan(&mut self, stream: TokenStream, scope: &Scope) {
        let tokens: Vec<_> = stream.into_iter().collect();
        let nested = Scope {
            module: scope.module.clone(),
            is_nested: true,
            ..Scope::default()
        };
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let rest = &tokens[at + 1..];
            at += 1 + match token {
                TokenTree::Group(group) => {
                    self.scan(group.stream(), &nested);
                    0
                }
                TokenTree::Ident(word) if word == "impl" && starts_item(&tokens[..at]) => {
                    self.implementation(rest, scope)
                }
                TokenTree::Ident(word) => self.item(word, rest, scope),
                _ => 0,
            };
        }
    }

    /// Gives the number of tokens that it has read.
    fn item(&mut self, keyword: &proc_macro2::Ident, rest: &[TokenTree], scope: &Scope) -> usize {
        const KEYWORDS: [&str; 11] = [
            "macro_rules",
            "use",
            "extern",
            "mod",
            "struct",
            "enum",
            "trait",
            "fn",
            "const",
            "static",
            "union",
        ];
        let Some(keyword) = KEYWORDS.into_iter().find(|known| keyword == known) else {
            return 0;
        };
        let end = || {
            rest.iter()
                .position(|token| is(token, ';') || braces(token).is_some())
        };
        let name = match (keyword, rest) {
            ("macro_rules", [bang, ..]) if is(bang, '!') => return 3,
            ("use", [first, ..]) if !is(first, '<') => return self.import(rest, scope),
            ("extern", [word, name, rename, alias, ..]) => {
                if word.to_string() == "crate" && rename.to_string() == "as" {
                    self.crate_aliases
                        .insert(alias.to_string(), name.to_string());
                }
                return 0;
            }
            ("static", [TokenTree::Ident(word), name, ..]) if word == "mut" => plain(name),
            (_, [name @ TokenTree::Ident(word), ..]) if word != "fn" => plain(name),
            _ => return 0,
        };
        if keyword != "mod" && !scope.is_nested && scope.owner.is_none() {
            let module = self.modules.entry(scope.module.clone()).or_default();
            module.items.insert(name.clone());
        }
        let (own, length) = generics(&rest[1..]);
        let block = || Some((end()?, braces(&rest[end()?])?));
        match keyword {
            "mod" | "trait" => {
                let Some((end, block)) = block() else {
                    return 0;
                };
                let mut inner = scope.clone();
                if keyword == "trait" {
                    (inner.owner, inner.generics) = (Some(name), own);
                } else if !scope.is_nested {
                    inner.module = join(&scope.module, &name);
                    self.modules.entry(inner.module.clone()).or_default();
                }
                self.scan(block, &inner);
                return end + 1;
            }
            "struct" | "enum" => {
                let variants = match (keyword, block()) {
                    ("enum", block) => variants(block.map(|(_, block)| block).unwrap_or_default()),
                    (_, block) => vec![Variant {
                        name: None,
                        fields: fields(rest.get(block.map_or(1 + length, |(end, _)| end))),
                        discriminant: None,
                    }],
                };
                self.types.entry(name).or_default().push(Declared {
                    module: scope.module.clone(),
                    is_nested: scope.is_nested,
                    variants,
                });
            }
            "fn" | "const" if !own.is_empty() || !scope.generics.is_empty() => {
                self.generics.entry(name).or_default().push(Generics {
                    module: scope.module.clone(),
                    owner: scope.owner.clone(),
                    outer: scope.generics.clone(),
                    own,
                });
            }
            _ => {}
        }
        1 + length
    }

    fn implementation(&mut self, rest: &[TokenTree], scope: &Scope) -> usize {
        let Some((end, block)) =
            (rest.iter().enumerate()).find_map(|(at, token)| Some((at, braces(token)?)))
        else {
            return 0;
        };
        let (generics, length) = generics(rest);
        let header = outside_angles(rest.get(length..end).unwrap_or_default());
        let words = header
            .filter(|token| matches!(token, TokenTree::Ident(_)))
            .map(plain);
        let words: Vec<_> = words.take_while(|word| word != "where").collect();
        if words.windows(2).any(|pair| pair == ["Error", "for"]) {
            self.errors.extend(words.last().cloned());
        }
        let owner = Some(words.last().cloned().unwrap_or_default());
        self.scan(
            block,
            &Scope {
                owner,
                generics,
                ..scope.clone()
            },
        );
        end + 1
    }

    fn import(&mut self, rest: &[TokenTree], scope: &Scope) -> usize {
        let end = rest.iter().position(|token| is(token, ';')).unwrap_or(0);
        let tree = rest[..end].iter().skip_while(|token| is(token, ':'));
        if let (false, Ok(tree)) = (scope.is_nested, syn::parse2(tree.cloned().collect())) {
            let module = self.modules.entry(scope.module.clone()).or_default();
            flatten(&tree, Vec::new(), &mut module.imports);
        }
        end
    }
}

pub(crate) fn join(module: &str, name: &str) -> String {
    match module {
        "" => name.to_owned(),
        _ => format!("{module}::{name}"),
    }
}

fn flatten(tree: &syn::UseTree, mut path: Vec<String>, out: &mut Vec<(String, Vec<String>)>) {
    use syn::UseTree::{Glob, Group, Name, Path, Rename};
    let text = |name: &syn::Ident| name.to_string().replace("r#", "");
    let (name, alias) = match tree {
        Path(inner) => {
            path.push(text(&inner.ident));
            return flatten(&inner.tree, path, out);
        }
        Group(group) => {
            return group
                .items
                .iter()
                .for_each(|tree| flatten(tree, path.clone(), out));
        }
        Glob(_) => return out.push(("*".to_owned(), path)),
        Name(leaf) => (&leaf.ident, None),
        Rename(leaf) => (&leaf.ident, Some(text(&leaf.rename))),
    };
    path.extend((name != "self").then(|| text(name)));
    out.extend(alias.or(path.last().cloned()).map(|alias| (alias, path)));
}

fn variants(block: TokenStream) -> Vec<Variant> {
    let tokens: Vec<_> = block.into_iter().collect();
    let mut next = Some(0_u64);
    let variant = |tokens: &[TokenTree]| {
        let at = tokens
            .iter()
            .position(|token| matches!(token, TokenTree::Ident(_)))?;
        if let Some(value) = tokens.splitn(2, |token| is(token, '=')).nth(1) {
            let literal = syn::parse2::<syn::LitInt>(value.iter().cloned().collect());
            next = literal.and_then(|literal| literal.base10_parse()).ok();
        }
        let discriminant = next;
        next = next.and_then(|number| number.checked_add(1));
        Some(Variant {
            name: Some(plain(&tokens[at])),
            fields: fields(tokens.get(at + 1)),
            discriminant,
        })
    };
    tokens
        .split(|token| is(token, ','))
        .filter_map(variant)
        .collect()
}

/// Their names. Those of a tuple are empty.
fn fields(group: Option<&TokenTree>) -> Vec<String> {
    let Some(TokenTree::Group(group)) = group else {
        return Vec::new();
    };
    let tokens: Vec<_> = group.stream().into_iter().collect();
    let outside: Vec<_> = outside_angles(&tokens).collect();
    let fields = outside
        .split(|token| is(token, ','))
        .filter(|field| !field.is_empty());
    let name = |field: &[&TokenTree]| {
        let before = field.iter().take_while(|token| !is(token, ':')).last();
        before
            .filter(|_| group.delimiter() == Delimiter::Brace)
            .map(|name| plain(name))
    };
    fields
        .map(|field| name(field).unwrap_or_default())
        .collect()
}

/// The names of the types and constants in a leading `<...>`, and its length.
fn generics(tokens: &[TokenTree]) -> (Vec<String>, usize) {
    let (mut names, mut depth, mut is_first) = (Vec::new(), 0, true);
    if !tokens.first().is_some_and(|token| is(token, '<')) {
        return (names, 0);
    }
    for (at, token) in tokens.iter().enumerate() {
        depth += angle(tokens, at);
        match token {
            _ if depth == 0 => return (names, at + 1),
            TokenTree::Ident(word) if is_first && word != "const" => {
                names.push(plain(token));
                is_first = false;
            }
            _ if is(token, '\'') => is_first = false,
            _ if is(token, ',') && depth == 1 => is_first = true,
            _ => {}
        }
    }
    (Vec::new(), 0)
}

fn outside_angles(tokens: &[TokenTree]) -> impl Iterator<Item = &TokenTree> {
    let mut depth = 0;
    let outside = move |(at, token)| {
        depth += angle(tokens, at);
        (depth == 0).then_some(token)
    };
    tokens.iter().enumerate().filter_map(outside)
}

/// What a token adds to the depth of `<...>`. The `>` of `->` adds nothing.
fn angle(tokens: &[TokenTree], at: usize) -> i32 {
    let closes = is(&tokens[at], '>') && !(at > 0 && is(&tokens[at - 1], '-'));
    i32::from(is(&tokens[at], '<')) - i32::from(closes)
}

/// Tells the `impl` of a block from that of `-> impl Trait`.
fn starts_item(before: &[TokenTree]) -> bool {
    match before.last() {
        Some(TokenTree::Punct(mark)) => mark.as_char() == ';',
        Some(TokenTree::Ident(word)) => word == "unsafe",
        _ => true,
    }
}

fn braces(token: &TokenTree) -> Option<TokenStream> {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group.stream()),
        _ => None,
    }
}

fn is(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn plain(name: &TokenTree) -> String {
    name.to_string().replace("r#", "")
}
