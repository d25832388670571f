//! Expands one call of a `macro_rules!`, without hygiene, and joins names as `paste!` does.
//!
//! ```text
//! ($($name:ident = $path:expr),*) => { $(const $name: &str = $path;)* }
//! A = "/a", B = "/b"                    const A: &str = "/a"; const B: &str = "/b";
//! ```

use std::collections::BTreeMap;
use std::rc::Rc;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};

/// Repetitions can multiply.
const MOST_TOKENS: usize = 1_000_000;

/// A part of a rule's left or right side.
enum Part {
    Token(TokenTree),
    Group(Delimiter, Vec<Part>),
    /// `$name`, with its kind on the left side.
    Variable(String, Option<String>),
    /// `$(..)`, with its separator.
    Repetition(Vec<Part>, Vec<TokenTree>),
}

enum Capture {
    One(TokenStream),
    Many(Vec<Captures>),
}

type Captures = BTreeMap<String, Rc<Capture>>;

/// `None` if no rule fits, or the one that does is not understood.
pub(super) fn expand(rules: TokenStream, arguments: &TokenStream) -> Option<TokenStream> {
    let sides = Vec::from_iter(rules.into_iter().filter_map(|token| match token {
        TokenTree::Group(side) => Some(side.stream()),
        _ => None,
    }));
    let (captures, right) = sides.chunks_exact(2).find_map(|rule| {
        let (left, mut captures) = (parts(rule[0].clone(), true)?, Captures::new());
        let parser = |input: ParseStream| capture(&left, input, &mut captures);
        parser.parse2(arguments.clone()).ok()?;
        Some((captures, parts(rule[1].clone(), false)))
    })?;
    let mut budget = MOST_TOKENS;
    Some(paste(write(&right?, &captures, &mut budget)?, false))
}

fn is_punct(token: &TokenTree, any_of: &str) -> bool {
    matches!(token, TokenTree::Punct(punct) if any_of.contains(punct.as_char()))
}

fn parts(side: TokenStream, is_left: bool) -> Option<Vec<Part>> {
    let (mut found, mut tokens) = (Vec::new(), side.into_iter());
    while let Some(token) = tokens.next() {
        found.push(match token {
            TokenTree::Group(group) => {
                Part::Group(group.delimiter(), parts(group.stream(), is_left)?)
            }
            dollar if is_punct(&dollar, "$") => match tokens.next()? {
                TokenTree::Ident(name) if name == "crate" => Part::Token(name.into()),
                TokenTree::Ident(name) if is_left => {
                    Part::Variable(name.to_string(), Some(tokens.nth(1)?.to_string()))
                }
                TokenTree::Ident(name) => Part::Variable(name.to_string(), None),
                TokenTree::Group(group) => {
                    let separator = tokens.by_ref().take_while(|token| !is_punct(token, "*+?"));
                    Part::Repetition(parts(group.stream(), is_left)?, separator.collect())
                }
                _ => return None,
            },
            other => Part::Token(other),
        });
    }
    Some(found)
}

fn expect(wanted: &TokenTree, input: ParseStream) -> syn::Result<()> {
    match input.parse::<TokenTree>()?.to_string() == wanted.to_string() {
        true => Ok(()),
        false => Err(input.error("another token")),
    }
}

fn capture(left: &[Part], input: ParseStream, captures: &mut Captures) -> syn::Result<()> {
    for part in left {
        match part {
            Part::Token(wanted) => expect(wanted, input)?,
            Part::Group(delimiter, inner) => match input.parse()? {
                TokenTree::Group(group) if group.delimiter() == *delimiter => {
                    (|input: ParseStream| capture(inner, input, captures)).parse2(group.stream())?
                }
                _ => return Err(input.error("another group")),
            },
            Part::Variable(name, kind) => {
                let tokens = fragment(kind.as_deref().unwrap_or_default(), input)?;
                captures.insert(name.clone(), Capture::One(tokens).into());
            }
            Part::Repetition(inner, separator) => {
                let mut rounds = Vec::new();
                loop {
                    let (attempt, mut round) = (input.fork(), Captures::new());
                    let mut separator = separator.iter().filter(|_| !rounds.is_empty());
                    let fits = separator.all(|wanted| expect(wanted, &attempt).is_ok())
                        && capture(inner, &attempt, &mut round).is_ok();
                    if !fits || attempt.cursor() == input.cursor() {
                        break;
                    }
                    input.advance_to(&attempt);
                    rounds.push(round);
                }
                let all = Rc::new(Capture::Many(rounds));
                captures.extend(
                    variables(inner)
                        .into_iter()
                        .map(|name| (name.to_owned(), all.clone())),
                );
            }
        }
    }
    Ok(())
}

fn fragment(kind: &str, input: ParseStream) -> syn::Result<TokenStream> {
    Ok(match kind {
        "expr" => match input.parse()? {
            syn::Expr::Lit(literal) => literal.into_token_stream(),
            other => quote::quote!((#other)),
        },
        "ident" => input.parse::<Ident>()?.into_token_stream(),
        "literal" => input.parse::<syn::Lit>()?.into_token_stream(),
        "meta" => input.parse::<syn::Meta>()?.into_token_stream(),
        "path" => input.parse::<syn::Path>()?.into_token_stream(),
        "tt" | "block" => input.parse::<TokenTree>()?.into_token_stream(),
        "ty" => input.parse::<syn::Type>()?.into_token_stream(),
        "vis" => input.parse::<syn::Visibility>()?.into_token_stream(),
        _ => return Err(input.error("another kind of fragment")),
    })
}

fn variables(parts: &[Part]) -> Vec<&str> {
    let names = parts.iter().flat_map(|part| match part {
        Part::Token(_) => Vec::new(),
        Part::Variable(name, _) => vec![name.as_str()],
        Part::Group(_, inner) | Part::Repetition(inner, _) => variables(inner),
    });
    names.collect()
}

fn write(right: &[Part], captures: &Captures, budget: &mut usize) -> Option<TokenStream> {
    let mut out = TokenStream::new();
    for part in right {
        *budget = budget.checked_sub(1)?;
        match part {
            Part::Token(token) => out.extend([token.clone()]),
            Part::Group(delimiter, inner) => out.extend([TokenTree::from(Group::new(
                *delimiter,
                write(inner, captures, budget)?,
            ))]),
            Part::Variable(name, _) => match &**captures.get(name)? {
                Capture::One(tokens) => {
                    *budget = budget.checked_sub(tokens.to_string().len())?;
                    out.extend(tokens.clone())
                }
                Capture::Many(_) => return None,
            },
            Part::Repetition(inner, separator) => {
                let repeated = variables(inner).into_iter().filter_map(|name| {
                    match &**captures.get(name)? {
                        Capture::Many(rounds) => Some((name, rounds)),
                        Capture::One(_) => None,
                    }
                });
                let repeated = Vec::from_iter(repeated);
                for index in 0..repeated.first()?.1.len() {
                    let mut round = captures.clone();
                    for (name, rounds) in &repeated {
                        round.insert((*name).to_owned(), rounds.get(index)?.get(*name)?.clone());
                    }
                    out.extend(separator.iter().filter(|_| index > 0).cloned());
                    out.extend(write(inner, &round, budget)?);
                }
            }
        }
    }
    Some(out)
}

/// Takes `paste! { .. }` off its contents, and makes `[<A B>]` there into `AB`.
fn paste(tokens: TokenStream, is_inside: bool) -> TokenStream {
    let mut out: Vec<TokenTree> = Vec::new();
    for token in tokens {
        let TokenTree::Group(group) = token else {
            out.push(token);
            continue;
        };
        let inner = Vec::from_iter(group.stream());
        match (&out[..], &inner[..]) {
            ([.., TokenTree::Ident(name), bang], _) if name == "paste" && is_punct(bang, "!") => {
                // Also the crate's name before it.
                out.truncate(out.len() - 2);
                while let [.., last] = &out[..]
                    && is_punct(last, ":")
                {
                    out.truncate(out.len().saturating_sub(2));
                    out.pop_if(|name| matches!(name, TokenTree::Ident(_)));
                }
                out.extend(paste(group.stream(), true));
            }
            (_, [open, pieces @ .., close])
                if is_inside
                    && group.delimiter() == Delimiter::Bracket
                    && is_punct(open, "<")
                    && is_punct(close, ">") =>
            {
                // A change of case, such as `:snake`, is not made, so that name stays unresolved.
                let pieces = pieces.iter().filter(|piece| !is_punct(piece, ":"));
                let name = String::from_iter(pieces.map(ToString::to_string));
                let name = syn::parse_str::<Ident>(&name)
                    .unwrap_or_else(|_| Ident::new("unnamed", Span::call_site()));
                out.push(name.into());
            }
            _ => out.push(Group::new(group.delimiter(), paste(group.stream(), is_inside)).into()),
        }
    }
    out.into_iter().collect()
}
