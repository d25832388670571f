//! What stands in `errors!(...)`.
//!
//! ```text
//! /// Attributes and doc comments.
//! pub Name = Member | path::Member<T> as Variant | ..path::Union;
//! Subset in AppError = case::NotFound | ..Other;
//! Empty = !;
//! ```

use std::collections::HashSet;

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Ident, Path, Token, Type, Visibility};

use crate::Mistakes;

/// One declaration.
pub struct Union {
    /// Its attributes, doc comments included.
    pub attrs: Vec<Attribute>,
    /// The visibility of the enum.
    pub vis: Visibility,
    /// The name of the enum.
    pub name: Ident,
    /// The type after `in`, which it is a subset of.
    pub catch_all: Option<Type>,
    /// What stands between the `|`, in order.
    pub parts: Vec<Part>,
}

/// A member, or another union's members.
pub enum Part {
    /// `Type`, or `Type as Variant`.
    Member(Box<Member>),
    /// `..path::Union`.
    Include(Path),
}

/// An error that a union lists itself.
pub struct Member {
    /// Its doc comments.
    pub docs: Vec<Attribute>,
    /// The type, as written.
    pub ty: Type,
    /// The name after `as`, or else the last segment of the type's path.
    pub variant: Ident,
}

/// Reads every declaration. A part with a mistake is left out, and so is a union with no name.
pub fn read(tokens: TokenStream, mistakes: &mut Mistakes) -> Vec<Union> {
    let mut unions = Vec::new();
    for declaration in split(tokens, ';') {
        let union = (|input: ParseStream<'_>| union(input, mistakes)).parse2(declaration);
        unions.extend(mistakes.keep(union));
    }
    cut_cycles(&mut unions, mistakes);
    unions
}

/// Left to the compiler, a cycle would be one missing macro for each union in it.
fn cut_cycles(unions: &mut [Union], mistakes: &mut Mistakes) {
    for index in 0..unions.len() {
        let name = unions[index].name.clone();
        let mut parts = std::mem::take(&mut unions[index].parts);
        parts.retain(|part| match part {
            Part::Include(path) if leads_to(path, &name, unions) => {
                let message = format!("this takes `{name}` into itself; remove it");
                mistakes.keep::<()>(Err(syn::Error::new_spanned(path, message)));
                false
            }
            _ => true,
        });
        unions[index].parts = parts;
    }
}

fn leads_to(path: &Path, goal: &Ident, unions: &[Union]) -> bool {
    let (mut waiting, mut seen) = (vec![path], HashSet::new());
    while let Some(path) = waiting.pop() {
        match path.get_ident() {
            Some(name) if name == goal => return true,
            Some(name) if seen.insert(name) => {
                let named = unions.iter().filter(|union| union.name == *name);
                waiting.extend(named.flat_map(Union::includes));
            }
            _ => {}
        }
    }
    false
}

impl Union {
    /// The members that it lists itself.
    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.parts.iter().filter_map(|part| match part {
            Part::Member(member) => Some(&**member),
            Part::Include(_) => None,
        })
    }

    /// The unions that it takes in.
    pub fn includes(&self) -> impl Iterator<Item = &Path> {
        self.parts.iter().filter_map(|part| match part {
            Part::Include(path) => Some(path),
            Part::Member(_) => None,
        })
    }
}

fn union(input: ParseStream<'_>, mistakes: &mut Mistakes) -> syn::Result<Union> {
    const USAGE: &str = "write a union as `pub Name = Member | Other | ..OtherUnion`";
    let usage = |error: syn::Error| syn::Error::new(error.span(), USAGE);
    let attrs = input.call(Attribute::parse_outer)?;
    let vis = input.parse()?;
    let name: Ident = input.parse().map_err(usage)?;
    if input.peek(Token![<]) {
        return Err(input.error("a union takes no parameters; derive `ViewError` on an enum"));
    }
    let is_subset = input.parse::<Option<Token![in]>>()?.is_some();
    let catch_all = is_subset.then(|| input.parse()).transpose()?;
    (input.parse::<Token![=]>()).map_err(|_| syn::Error::new(name.span(), USAGE))?;
    let mut parts = Vec::new();
    for tokens in split(input.parse()?, '|') {
        parts.extend(mistakes.keep(part.parse2(tokens)).flatten());
    }
    Ok(Union {
        attrs,
        vis,
        name,
        catch_all,
        parts,
    })
}

/// `None` for `!`, which adds nothing.
fn part(input: ParseStream<'_>) -> syn::Result<Option<Part>> {
    let docs = input.call(Attribute::parse_outer)?;
    if let Some(attr) = docs.iter().find(|attr| !attr.path().is_ident("doc")) {
        let message = "a member takes only doc comments; put this on its type, or on the union";
        return Err(syn::Error::new_spanned(attr, message));
    }
    let part = if input.parse::<Option<Token![..]>>()?.is_some() {
        let path = input.parse()?;
        if input.peek(Token![as]) {
            let message = "`..` keeps the names of the variants; rename one where it is listed";
            return Err(input.error(message));
        }
        Some(Part::Include(path))
    } else {
        member(docs, input)?.map(|member| Part::Member(Box::new(member)))
    };
    if !input.is_empty() {
        return Err(input.error("write `|` between members, and `;` between unions"));
    }
    Ok(part)
}

pub(crate) fn member(docs: Vec<Attribute>, input: ParseStream<'_>) -> syn::Result<Option<Member>> {
    let mut ty = input.parse()?;
    // A type that another macro passes on comes in an invisible group.
    while let Type::Group(group) = ty {
        ty = *group.elem;
    }
    let named = match (input.parse::<Option<Token![as]>>()?, &ty) {
        (_, Type::Never(_)) => return Ok(None),
        (Some(_), _) => Some(input.parse()?),
        (None, Type::Path(path)) => path.path.segments.last().map(|last| last.ident.clone()),
        (None, _) => None,
    };
    let message = "this type gives its variant no name; add `as Name`";
    let variant = named.ok_or_else(|| syn::Error::new_spanned(&ty, message))?;
    Ok(Some(Member { docs, ty, variant }))
}

/// The pieces that are not empty. Cutting first keeps a mistake in one from hiding the next.
pub(crate) fn split(tokens: TokenStream, separator: char) -> Vec<TokenStream> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens
        .split(|token| matches!(token, TokenTree::Punct(punct) if punct.as_char() == separator))
        .filter(|piece| !piece.is_empty())
        .map(|piece| piece.iter().cloned().collect())
        .collect()
}
