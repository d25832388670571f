//! A union with its inclusions resolved: each member once.
//!
//! A macro cannot compare types. So members with one variant name are taken for one, and the
//! compiler is asked to confirm it.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Path};
use view_error_grammar::Mistakes;
use view_error_grammar::union::{Member, Part, Union};

use super::listing::{Exported, Key, unique_id};

pub(super) struct Flat<'a> {
    pub(super) krate: &'a TokenStream,
    /// The runtime's module for unions.
    pub(super) hidden: TokenStream,
    pub(super) id: u64,
    pub(super) union: &'a Union,
    pub(super) variants: Vec<Variant<'a>>,
    pub(super) includes: Vec<Include<'a>>,
    /// For each member that arrived again, the function from its type to that of its variant.
    repeats: Vec<TokenStream>,
}

pub(super) struct Variant<'a> {
    pub(super) name: Ident,
    /// The type, in a form that is valid where this union is declared.
    pub(super) ty: TokenStream,
    /// The type as the union that lists it spells it.
    pub(super) written: String,
    pub(super) key: Key,
    pub(super) origin: Origin<'a>,
}

pub(super) enum Origin<'a> {
    Listed(&'a Member),
    /// The union that it came from.
    Included(&'a Path),
}

pub(super) struct Include<'a> {
    pub(super) path: &'a Path,
    id: u64,
    /// Each of its variants, with the function that confirms its type if another had its name.
    pub(super) variants: Vec<(Ident, Option<TokenStream>)>,
}

impl<'a> Flat<'a> {
    pub(super) fn new(
        krate: &'a TokenStream,
        union: &'a Union,
        included: &'a [Exported],
        mistakes: &mut Mistakes,
    ) -> Self {
        let mut flat = Self {
            krate,
            hidden: quote!(#krate::__private::union),
            id: unique_id(),
            union,
            variants: Vec::new(),
            includes: Vec::new(),
            repeats: Vec::new(),
        };
        let mut included = included.iter();
        for part in &union.parts {
            match part {
                Part::Member(member) => flat.list(member, mistakes),
                Part::Include(path) => {
                    if let Some(exported) = included.next() {
                        flat.include(path, exported);
                    }
                }
            }
        }
        flat
    }

    pub(super) fn assertions(&self) -> TokenStream {
        let repeats = &self.repeats;
        match repeats.is_empty() {
            true => TokenStream::new(),
            false => quote!(const _: () = { #(let _ = #repeats;)* };),
        }
    }

    /// The runtime's module, placed so that an unmet bound is reported on the user's own tokens.
    pub(super) fn hidden_at(&self, span: Span) -> TokenStream {
        let placed = |mut token: TokenTree| {
            token.set_span(token.span().located_at(span));
            token
        };
        self.hidden.clone().into_iter().map(placed).collect()
    }

    fn list(&mut self, member: &'a Member, mistakes: &mut Mistakes) {
        let ty = member.ty.to_token_stream();
        let written = spelling(&ty);
        let renamed = self.variants.iter().find(|earlier| {
            let listed = matches!(earlier.origin, Origin::Listed(_));
            listed && earlier.written == written && earlier.name != member.variant
        });
        if let Some(Variant { name, .. }) = renamed {
            let message = format!("`{written}` is the variant `{name}` already; keep one");
            return mistakes.add(member.variant.span(), message);
        }
        self.add(Variant {
            name: member.variant.clone(),
            ty,
            written,
            key: Key {
                union: self.id,
                index: self.variants.len() as u64,
            },
            origin: Origin::Listed(member),
        });
    }

    fn include(&mut self, path: &'a Path, exported: &'a Exported) {
        let id = exported.id;
        if self.includes.iter().any(|earlier| earlier.id == id) {
            return;
        }
        let span = (path.segments.last()).map_or_else(|| path.span(), |last| last.ident.span());
        let (mut asker, hidden) = (self.union.name.clone(), self.hidden_at(span));
        asker.set_span(span);
        let mut variants = Vec::new();
        for (name, written, key) in &exported.variants {
            let (mut name, Key { union, index }) = (name.clone(), *key);
            name.set_span(span);
            // A variant's type goes through this union, since the other may be private to its module.
            let owner = match self.variants.iter().any(|earlier| earlier.name == name) {
                true => path.to_token_stream(),
                false => asker.to_token_stream(),
            };
            let repeat = self.add(Variant {
                name: name.clone(),
                ty: quote_spanned!(span=> <#owner as #hidden::Variant<#asker, #union, #index>>::Type),
                written: written.clone(),
                key: *key,
                origin: Origin::Included(path),
            });
            variants.push((name, repeat));
        }
        self.includes.push(Include { path, id, variants });
    }

    fn add(&mut self, variant: Variant<'a>) -> Option<TokenStream> {
        let Some(earlier) = self.variants.iter().find(|v| v.name == variant.name) else {
            self.variants.push(variant);
            return None;
        };
        if earlier.key == variant.key {
            return None;
        }
        let (hidden, first, again) = (&self.hidden, &earlier.ty, &variant.ty);
        let same = quote!(<#again as #hidden::SameMember<#first>>::same);
        self.repeats.push(same.clone());
        Some(same)
    }
}

impl Variant<'_> {
    /// Doc comments do not travel with a member, since their links would break on the way.
    pub(super) fn docs(&self) -> TokenStream {
        let written = &self.written;
        let text = match &self.origin {
            Origin::Listed(Member { docs, .. }) if !docs.is_empty() => return quote!(#(#docs)*),
            Origin::Listed(_) => format!("`{written}`."),
            Origin::Included(path) => {
                let union = spelling(&path.to_token_stream());
                format!("`{written}`, from `{union}`.")
            }
        };
        quote!(#[doc = #text])
    }
}

fn spelling(tokens: &TokenStream) -> String {
    let tight = [
        (" ::", "::"),
        (":: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
    ];
    let text = tokens.to_string().replace('\n', " ");
    (tight.iter()).fold(text, |text, (from, to)| text.replace(from, to))
}
