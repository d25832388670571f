//! Writes the impls, with their bounds. `cases` and `matches` write what goes in them.

mod cases;
mod foreign;
mod matches;

pub(crate) use foreign::statement;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Type};

use view_error_grammar::model::{Case, Kind, Model};

pub(crate) fn implementation(model: &Model<'_>) -> TokenStream {
    let expander = Expander::new(model);
    let (krate, ident) = (&expander.krate, &model.input.ident);
    let entries = model.cases.iter().map(|case| expander.table_entry(case));
    let count = model.cases.len();
    let methods = [
        expander.view(),
        expander.list_cases(),
        expander.write_context(),
        expander.write_headers(),
        expander.details(),
        expander.inner(),
    ];
    let impls = expander.impls(quote!(#(#methods)*), &expander.field_bounds());
    let client_only = expander.client_only();
    let warnings = model
        .cases
        .iter()
        .filter_map(|case| expander.unforwarded(case));
    let is_error = model
        .input
        .generics
        .params
        .is_empty()
        .then(|| quote_spanned!(ident.span()=> let _ = #krate::__private::is_error::<#ident>;));
    quote! {
        #[allow(unused_variables, unused_qualifications, deprecated)]
        const _: () = {
            static __CASES: [#krate::Case; #count] = [#(#entries),*];
            #impls
            #client_only
            #is_error
        };
        #(#warnings)*
    }
}

/// Stands in after a mistake, so that the type's users raise no errors of their own.
pub(crate) fn stub(model: &Model<'_>) -> TokenStream {
    let expander = Expander::new(model);
    let krate = &expander.krate;
    let methods = quote! {
        fn view(&self) -> #krate::View<'_> { ::core::unreachable!() }
        fn list_cases(_: &mut #krate::Cases) {}
    };
    expander.impls(methods, &[])
}

struct Expander<'a> {
    model: &'a Model<'a>,
    /// The runtime crate, under the name that the user's Cargo.toml gives it.
    name: String,
    krate: TokenStream,
    /// The parameter of each generated method; hygienic, so that no field can hide it.
    out: Ident,
    /// The methods are those of a foreign type, whose shape is not known.
    foreign: bool,
}

impl<'a> Expander<'a> {
    fn new(model: &'a Model<'a>) -> Self {
        let name = crate::library::name();
        let ident = Ident::new(&name, Span::call_site());
        Self {
            model,
            name,
            krate: quote!(::#ident),
            out: Ident::new("out", Span::mixed_site()),
            foreign: false,
        }
    }

    /// The hidden module, spanned so that a missing impl is reported on the user's own tokens.
    fn private_at(&self, span: Span) -> TokenStream {
        let ident = Ident::new(&self.name, span);
        quote_spanned!(span=> ::#ident::__private)
    }

    fn impls(&self, methods: TokenStream, bounds: &[TokenStream]) -> TokenStream {
        let (krate, ident) = (&self.krate, &self.model.input.ident);
        let (generics, arguments, _) = self.model.input.generics.split_for_impl();
        let clause = self.where_clause(bounds);
        // Keeps "the following other types implement..." out of compile errors. On a generic type it
        // would also hide which bound failed.
        let quiet = self
            .model
            .input
            .generics
            .params
            .is_empty()
            .then(|| quote!(#[diagnostic::do_not_recommend]));
        let head = quote!([#generics] #ident #arguments [#clause]);
        let foreign_traits = match self.model.own_response {
            true => quote!(__impl_documentation!(#head #krate::Cases::forward::<Self>)),
            false => quote!(impl_responses!(#head)),
        };
        quote! {
            #quiet
            #[automatically_derived]
            impl #generics #krate::ViewError for #ident #arguments #clause { #methods }
            #krate::#foreign_traits;
        }
    }

    /// `for<'_>` keeps the bound from being checked here: `is_error` says it better, and once.
    fn where_clause(&self, bounds: &[TokenStream]) -> TokenStream {
        let generics = &self.model.input.generics;
        let written = generics.where_clause.iter().flat_map(|w| &w.predicates);
        let threads = (!generics.params.is_empty())
            .then(|| quote!(+ ::core::marker::Send + ::core::marker::Sync));
        quote!(where #(#written,)* #(#bounds,)* for<'__view> Self: ::core::error::Error #threads)
    }

    /// Bounds for the fields whose types depend on a type parameter.
    fn field_bounds(&self) -> Vec<TokenStream> {
        let krate = &self.krate;
        let mut bounds = Vec::new();
        for case in &self.model.cases {
            let mut bound = |index: usize, bound: TokenStream| {
                let ty = case.fields[index].ty;
                if self.is_generic(ty) {
                    bounds.push(quote!(#ty: #bound));
                }
            };
            match &case.kind {
                Kind::Forward { field, .. } => bound(*field, quote!(#krate::ViewError)),
                Kind::Own(own) => {
                    for (_, index) in own.context_fields() {
                        bound(*index, quote!(#krate::__private::ContextField));
                    }
                }
            }
        }
        bounds
    }

    /// A type that mentions the error itself gets no bound, which would be circular.
    fn is_generic(&self, ty: &Type) -> bool {
        fn mentions(tokens: TokenStream, found: &dyn Fn(&Ident) -> bool) -> bool {
            tokens.into_iter().any(|token| match token {
                TokenTree::Ident(ident) => found(&ident),
                TokenTree::Group(group) => mentions(group.stream(), found),
                _ => false,
            })
        }
        let input = self.model.input;
        let parameter = |ident: &Ident| input.generics.type_params().any(|p| p.ident == *ident);
        mentions(ty.to_token_stream(), &parameter)
            && !mentions(ty.to_token_stream(), &|ident| *ident == input.ident)
    }

    /// Warns of a transparent case that would answer 500 though its field is a `ViewError`. Only the
    /// compiler knows whether it is one, and a deprecation is the one warning that a macro can give.
    fn unforwarded(&self, case: &Case<'_>) -> Option<TokenStream> {
        let (Kind::Own(_), [field]) = (&case.kind, case.fields.as_slice()) else {
            return None;
        };
        let nameable = self.model.input.generics.params.is_empty();
        let (ty, ident, span) = (field.ty, &self.model.input.ident, field.ty.span());
        let private = self.private_at(span);
        let call = quote_spanned!(span=> #private::Wrapped::<#ty>::NEW.answers_500(););
        // In an impl, because the field's type may say `Self`.
        (case.transparent && case.unconfigured && nameable).then(|| {
            quote! {
                const _: () = {
                    #[allow(dead_code)]
                    trait __Check { fn check(); }
                    impl __Check for #ident { fn check() { #call } }
                };
            }
        })
    }

    /// Marks a type whose cases are all 4xx. With forwarding that takes `client_only`, because the
    /// macro cannot see the inner types: it asks the compiler to check them.
    fn client_only(&self) -> Option<TokenStream> {
        let (krate, ident) = (&self.krate, &self.model.input.ident);
        let (mut bounds, mut checks) = (self.field_bounds(), Vec::new());
        for case in &self.model.cases {
            match &case.kind {
                Kind::Own(own) if own.status.is_client() => {}
                Kind::Forward { field, .. } if self.model.client_only => {
                    let ty = case.fields[*field].ty;
                    checks.push(quote!(let _ = #krate::__private::is_client_only::<#ty>;));
                    bounds.extend(self.is_generic(ty).then(|| quote!(#ty: #krate::ClientOnly)));
                }
                _ => return None,
            }
        }
        let (generics, arguments, _) = self.model.input.generics.split_for_impl();
        let clause = self.where_clause(&bounds);
        let check = (!checks.is_empty()).then(|| quote!(fn __check() { #(#checks)* }));
        Some(quote! {
            #[diagnostic::do_not_recommend]
            #[automatically_derived]
            impl #generics #krate::ClientOnly for #ident #arguments #clause { #check }
        })
    }
}
