//! What stands in `cases! { ... }`.
//!
//! ```text
//! #[body(ErrorBody)]
//! pub mod case in AppError {
//!     AppError::NotFound(&'static str) => 404;
//!     type Disk = std::io::Error => 500 as "disk:Failed" | 507;
//!     struct Upstream => _;
//! }
//! ```

use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};
use syn::token::{Brace, Paren};
use syn::{Attribute, Fields, Ident, LitInt, LitStr, Path, Token, Type, Visibility, braced};

use crate::Mistakes;
use crate::union::split;

/// The whole input.
pub struct Table {
    /// Those of the module, doc comments included.
    pub attrs: Vec<Attribute>,
    /// From `#[body(...)]`: `text`, or the name of a schema.
    pub body: Option<Ident>,
    /// That of the module and of its cases.
    pub vis: Visibility,
    /// That of the module.
    pub name: Ident,
    /// What each case converts into.
    pub catch_all: Type,
    /// Those around the entries.
    pub braces: Brace,
    /// In order.
    pub entries: Vec<Entry>,
}

/// One case.
pub struct Entry {
    /// Its doc comments.
    pub docs: Vec<Attribute>,
    /// That of its type, and of its variant in a union.
    pub name: Ident,
    /// What is raised.
    pub kind: Kind,
    /// Empty where the type is a `ViewError`, and says this itself.
    pub answers: Vec<Answer>,
}

/// What a case is raised from.
pub enum Kind {
    /// The fields of one variant.
    Variant(Path, Box<Fields>),
    /// Any value of a type.
    Type(Box<Type>),
    /// A value of the catch-all.
    Status,
}

/// One way in which a case is sent.
pub struct Answer {
    /// `None` for `_`.
    pub status: Option<u16>,
    /// After the prefix.
    pub error_type: Option<LitStr>,
}

/// An entry with a mistake is left out.
pub fn read(tokens: TokenStream, mistakes: &mut Mistakes) -> Option<Table> {
    let table = (|input: ParseStream<'_>| table(input, mistakes)).parse2(tokens);
    mistakes.keep(table)
}

fn table(input: ParseStream<'_>, mistakes: &mut Mistakes) -> syn::Result<Table> {
    let usage = |error: syn::Error| {
        syn::Error::new(error.span(), "write `pub mod case in AppError { ... }`")
    };
    let attrs = input.call(Attribute::parse_outer)?.into_iter();
    let (bodies, attrs): (Vec<_>, _) = attrs.partition(|attr| attr.path().is_ident("body"));
    let body = bodies.first().map(Attribute::parse_args).transpose()?;
    let vis = input.parse()?;
    input.parse::<Token![mod]>().map_err(usage)?;
    let name = input.parse().map_err(usage)?;
    input.parse::<Token![in]>().map_err(usage)?;
    let catch_all = input.parse()?;
    let inner;
    let braces = braced!(inner in input);
    let mut entries: Vec<Entry> = Vec::new();
    for tokens in split(inner.parse()?, ';') {
        let Some(entry) = mistakes.keep(entry.parse2(tokens)) else {
            continue;
        };
        match entries.iter().any(|earlier| earlier.name == entry.name) {
            true => mistakes.add(
                entry.name.span(),
                "a case has this name already; rename one, or give its enum a `cases!` of its own",
            ),
            false => entries.push(entry),
        }
    }
    Ok(Table {
        attrs,
        body,
        vis,
        name,
        catch_all,
        braces,
        entries,
    })
}

fn entry(input: ParseStream<'_>) -> syn::Result<Entry> {
    const USAGE: &str = "write `Enum::Variant(Field) => 404;`, `type Name = path::Error => 500;` or `struct Name => 403;`";
    let docs = input.call(Attribute::parse_outer)?;
    let (name, kind) = if input.parse::<Option<Token![type]>>()?.is_some() {
        let name = input.parse()?;
        input.parse::<Token![=]>()?;
        (name, Kind::Type(input.parse()?))
    } else if input.parse::<Option<Token![struct]>>()?.is_some() {
        (input.parse()?, Kind::Status)
    } else {
        let path = input
            .call(Path::parse_mod_style)
            .map_err(|_| input.error(USAGE))?;
        let last = path.segments.last().filter(|_| path.segments.len() > 1);
        let name = last
            .ok_or_else(|| syn::Error::new_spanned(&path, USAGE))?
            .ident
            .clone();
        let fields = match () {
            () if input.peek(Paren) => Fields::Unnamed(input.parse()?),
            () if input.peek(Brace) => Fields::Named(input.parse()?),
            () => Fields::Unit,
        };
        (name, Kind::Variant(path, Box::new(fields)))
    };
    let mut answers = Vec::new();
    if input.is_empty() && matches!(kind, Kind::Status) {
        return Err(syn::Error::new_spanned(name, USAGE));
    } else if !input.is_empty() {
        input
            .parse::<Token![=>]>()
            .map_err(|error| syn::Error::new(error.span(), USAGE))?;
        answers.push(answer(input)?);
        while input.parse::<Option<Token![|]>>()?.is_some() {
            answers.push(answer(input)?);
        }
    }
    Ok(Entry {
        docs,
        name,
        kind,
        answers,
    })
}

fn answer(input: ParseStream<'_>) -> syn::Result<Answer> {
    const USAGE: &str = "write a status from 400 to 599, or `_` for any";
    if input.parse::<Option<Token![_]>>()?.is_some() {
        return Ok(Answer {
            status: None,
            error_type: None,
        });
    }
    let number: LitInt = input
        .parse()
        .map_err(|error| syn::Error::new(error.span(), USAGE))?;
    let status = number
        .base10_parse()
        .ok()
        .filter(|status| (400..600).contains(status));
    let has_type = input.parse::<Option<Token![as]>>()?.is_some();
    Ok(Answer {
        status: Some(status.ok_or_else(|| syn::Error::new(number.span(), USAGE))?),
        error_type: has_type.then(|| input.parse()).transpose()?,
    })
}
