//! `errors!`, from the declarations to one flat list of members for each union.
//!
//! A macro cannot look into another item, so each union also defines a macro of its own name, which
//! `use` imports together with the enum. A union that takes others in calls their macros one after
//! the other. Each appends its variants, and the last calls [`finish`]:
//!
//! ```text
//! First! { [Second] [finish_union] REQUEST }
//! Second! { [finish_union] REQUEST {first's variants} }
//! finish_union! { REQUEST {first's variants} {second's variants} }
//! ```
//!
//! What a macro appends is flat already, so the depth of inclusion adds nothing to the recursion.

mod export;
mod flat;
mod listing;
mod plain;
mod subset;

use proc_macro2::{Group, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream, Parser};
use view_error_grammar::Mistakes;
use view_error_grammar::union::{self, Part, Union};

use flat::Flat;
use listing::Exported;

/// `(library)`, before the declarations.
struct Request {
    krate: TokenStream,
}

pub(crate) fn declare(input: TokenStream) -> syn::Result<TokenStream> {
    let both = |input: ParseStream<'_>| Ok((input.parse::<Request>()?, input.parse()?));
    let (request, declarations) = both.parse2(input)?;
    let mut mistakes = Mistakes::default();
    let mut output = TokenStream::new();
    for union in union::read(declarations, &mut mistakes) {
        output.extend(request.start(union, &mut mistakes));
    }
    output.extend(mistakes.into_compile_errors());
    Ok(output)
}

pub(crate) fn finish(input: TokenStream) -> syn::Result<TokenStream> {
    let finish = |input: ParseStream<'_>| {
        let request: Request = input.parse()?;
        let declaration = input.parse::<Group>()?.stream();
        let mut included = Vec::new();
        while !input.is_empty() {
            included.push(input.parse()?);
        }
        let mut mistakes = Mistakes::default();
        let mut output = TokenStream::new();
        for union in union::read(declaration, &mut mistakes) {
            output.extend(request.emit(&union, &included, &mut mistakes));
        }
        output.extend(mistakes.into_compile_errors());
        Ok(output)
    };
    finish.parse2(input)
}

impl Request {
    fn start(&self, mut union: Union, mistakes: &mut Mistakes) -> TokenStream {
        // A condition goes on the next call, and so holds for every item that comes of it.
        let attrs = std::mem::take(&mut union.attrs).into_iter();
        let (conditions, attrs): (Vec<_>, _) = attrs.partition(|attr| attr.path().is_ident("cfg"));
        union.attrs = attrs;
        if conditions.is_empty() && union.includes().next().is_none() {
            return self.emit(&union, &[], mistakes);
        }
        let krate = &self.krate;
        let mut calls = (union.includes().map(ToTokens::to_token_stream))
            .chain([quote!(#krate::__private::union::finish_union)]);
        let (first, declaration) = (calls.next(), written(&union));
        quote! {
            #(#conditions)*
            #first! { #([#calls])* (#krate) {#declaration} }
        }
    }

    fn emit(&self, union: &Union, included: &[Exported], mistakes: &mut Mistakes) -> TokenStream {
        let flat = Flat::new(&self.krate, union, included, mistakes);
        let mut output = export::variant_list(&flat);
        match &union.catch_all {
            Some(catch_all) => output.extend(subset::definitions(&flat, catch_all)),
            None => output.extend([
                export::variant_types(&flat),
                flat.assertions(),
                plain::definitions(&flat, mistakes),
            ]),
        }
        output
    }
}

impl Parse for Request {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let krate = input.parse::<Group>()?.stream();
        Ok(Self { krate })
    }
}

/// The declaration again, less its mistakes.
fn written(union: &Union) -> TokenStream {
    let parts = union.parts.iter().map(|part| match part {
        Part::Include(path) => quote!(..#path),
        Part::Member(member) => {
            let (docs, ty, variant) = (&member.docs, &member.ty, &member.variant);
            quote!(#(#docs)* #ty as #variant)
        }
    });
    let (attrs, vis, name) = (&union.attrs, &union.vis, &union.name);
    let catch_all = union.catch_all.iter();
    quote!(#(#attrs)* #vis #name #(in #catch_all)* = #(#parts)|*)
}
