//! Writes the code: a static table of cases, and one small `match` for each thing a value decides.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Type};

use crate::model::{Case, Context, Field, Kind, Model, Own};

pub(crate) fn implementation(model: &Model<'_>) -> TokenStream {
    let expander = Expander::new(model);
    let (krate, ident) = (&expander.krate, &model.input.ident);
    let descriptions = model.cases.iter().map(|case| expander.description(case));
    let count = model.cases.len();
    let methods = [
        expander.view(),
        expander.list_cases(),
        expander.write_context(),
        expander.write_headers(),
        expander.details(),
        expander.wrapped(),
    ];
    let impls = expander.impls(quote!(#(#methods)*), &expander.field_bounds());
    let client_only = expander.client_only();
    let is_error = model
        .input
        .generics
        .params
        .is_empty()
        .then(|| quote_spanned!(ident.span()=> let _ = #krate::__private::is_error::<#ident>;));
    quote! {
        #[allow(unused_variables, unused_qualifications, deprecated)]
        const _: () = {
            static __CASES: [#krate::Case; #count] = [#(#descriptions),*];
            #impls
            #client_only
            #is_error
        };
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
}

impl<'a> Expander<'a> {
    fn new(model: &'a Model<'a>) -> Self {
        let name = match crate_name("view_error") {
            Ok(FoundCrate::Name(name)) => name,
            _ => "view_error".to_owned(),
        };
        let ident = Ident::new(&name, Span::call_site());
        Self {
            model,
            name,
            krate: quote!(::#ident),
            out: Ident::new("out", Span::mixed_site()),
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
        quote! {
            #quiet
            #[automatically_derived]
            impl #generics #krate::ViewError for #ident #arguments #clause { #methods }
            #krate::impl_responses!([#generics] #ident #arguments [#clause]);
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
                    for (_, index) in context_fields(own) {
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
        !input.generics.params.is_empty()
            && mentions(ty.to_token_stream(), &parameter)
            && !mentions(ty.to_token_stream(), &|ident| *ident == input.ident)
    }

    fn description(&self, case: &Case<'_>) -> TokenStream {
        let krate = &self.krate;
        let label = &case.label;
        let (error_type, explicit) = (&label.error_type, label.explicit);
        let (type_name, variant_name) = (&label.type_name, &label.variant_name);
        let (file, line) = (case.span.unwrap().file(), case.span.unwrap().line());
        let (mut ranges, mut text) = (&[][..], "");
        let mut extras = TokenStream::new();
        if let Kind::Own(own) = &case.kind {
            (ranges, text) = (&own.status.ranges, &own.description);
            if let Some(code) = &own.code {
                let code = Ident::new(&camel_case(&code.to_string()), code.span());
                extras.extend(quote!(.code(#krate::Code::#code)));
            }
            extras.extend(own.details.as_ref().map(|_| quote!(.has_details())));
            let url = own.documentation_url.iter();
            extras.extend(quote!(#(.documentation_url(#url))*));
            if !own.headers.is_empty() {
                let names = own.headers.iter().map(|(name, _)| name);
                extras.extend(quote!(.headers(&[#(#names),*])));
            }
        }
        if !case.tags.is_empty() {
            let tags = &case.tags;
            extras.extend(quote!(.tags(&[#(#tags),*])));
        }
        extras.extend(case.silent.then(|| quote!(.silent())));
        let ranges = ranges.iter().map(|(first, last)| quote!((#first, #last)));
        quote! {
            #krate::__private::case(
                #error_type, #explicit, #type_name, #variant_name, &[#(#ranges),*], #text, #file, #line
            ) #extras
        }
    }

    fn view(&self) -> TokenStream {
        let krate = &self.krate;
        let arms = self.model.cases.iter().enumerate().map(|(index, case)| {
            let own = quote!(#krate::View::new(self, &__CASES[#index]));
            match &case.kind {
                Kind::Own(details) => match &details.status.computed {
                    None => arm(case, &[], own),
                    Some(status) => arm(case, &all(case), quote!(#own.with_status(#status))),
                },
                Kind::Forward {
                    field,
                    relabel,
                    keep_message,
                } => {
                    let field = &case.fields[*field];
                    let (ty, binding) = (field.ty, &field.binding);
                    let mut view = quote!(<#ty as #krate::ViewError>::view(#binding));
                    if *relabel || case.silent || !case.tags.is_empty() {
                        view.extend(quote!(.__through(&__CASES[#index], #relabel)));
                    }
                    view.extend(keep_message.then(|| quote!(.with_message(self))));
                    arm(case, &[field], view)
                }
            }
        });
        let subject = if self.model.cases.is_empty() {
            quote!(*self)
        } else {
            quote!(self)
        };
        quote!(#[inline] fn view(&self) -> #krate::View<'_> { match #subject { #(#arms)* } })
    }

    fn list_cases(&self) -> TokenStream {
        let (krate, out) = (&self.krate, &self.out);
        let statements = self.model.cases.iter().enumerate().map(|(index, case)| {
            let own = match &case.kind {
                Kind::Own(own) => own,
                Kind::Forward { field, relabel, .. } => {
                    let ty = case.fields[*field].ty;
                    return match relabel {
                        true => quote!(#out.__relabel::<#ty>(&__CASES[#index]);),
                        false => quote!(<#ty as #krate::ViewError>::__forward(#out);),
                    };
                }
            };
            let mut statement = quote!(#out.add(&__CASES[#index]));
            for (key, field) in context_fields(own) {
                let ty = case.fields[*field].ty;
                statement.extend(quote!(.field(#key, #krate::Probe::<#ty>::NEW.schema())));
            }
            if let Context::Provider(provider) = &own.context {
                let private = self.private_at(provider.span());
                let probe = quote_spanned! {provider.span()=>
                    #private::provider(#provider).probe()
                };
                statement.extend(quote!(.context(#probe.schema())));
            }
            quote!(#statement;)
        });
        quote!(fn list_cases(#out: &mut #krate::Cases) { #(#statements)* })
    }

    fn write_context(&self) -> TokenStream {
        let (krate, out) = (&self.krate, &self.out);

        let body = self.match_own(quote!({}), |case, own| {
            if let Context::Provider(provider) = &own.context {
                let private = self.private_at(provider.span());
                let this = Ident::new("self", Span::call_site().located_at(provider.span()));
                let call = quote_spanned! {provider.span()=>
                    #private::provider(#provider).write::<Self>(#out, #this)
                };
                return Some(arm(case, &[], call));
            }
            let mut fields: Vec<&Field<'_>> = Vec::new();
            let mut writes = TokenStream::new();
            for (key, index) in context_fields(own) {
                let field = &case.fields[*index];
                let (ty, binding) = (field.ty, &field.binding);
                writes.extend(quote!(#krate::__private::field::<#ty>(#out, #key, #binding);));
                if !fields.iter().any(|bound| bound.member == field.member) {
                    fields.push(field);
                }
            }
            (!fields.is_empty()).then(|| arm(case, &fields, quote!({ #writes })))
        });
        let signature = quote!(fn write_context(&self, #out: &mut #krate::Context<'_>));
        method(&signature, body)
    }

    fn write_headers(&self) -> TokenStream {
        let (krate, out) = (&self.krate, &self.out);
        let body = self.match_own(quote!({}), |case, own| {
            let writes =
                (own.headers.iter()).map(|(name, value)| quote!(#out.insert(#name, &(#value));));
            (!own.headers.is_empty()).then(|| arm(case, &all(case), quote!({ #(#writes)* })))
        });
        let signature = quote!(fn write_headers(&self, #out: &mut #krate::Headers<'_>));
        method(&signature, body)
    }

    fn details(&self) -> TokenStream {
        let (krate, option) = (&self.krate, quote!(::core::option::Option));
        let body = self.match_own(quote!(#option::None), |case, own| {
            let text = own.details.as_ref()?;
            let text = quote!(#krate::__private::text_of(&::core::format_args!(#text)));
            Some(arm(case, &all(case), quote!(#option::Some(#text))))
        });
        let signature = quote!(fn details(&self) -> #option<::std::string::String>);
        method(&signature, body)
    }

    /// Forwarded and transparent fields, which `Error::source` skips.
    fn wrapped(&self) -> TokenStream {
        let krate = &self.krate;
        let wrapped = quote!(#krate::__private::Wrapped);
        let arms = self.model.cases.iter().filter_map(|case| {
            let (field, value) = match &case.kind {
                Kind::Forward { field, .. } => {
                    let field = &case.fields[*field];
                    let (ty, binding) = (field.ty, &field.binding);
                    (
                        field,
                        quote!(<#ty as #krate::ViewError>::__as_wrapped(#binding)),
                    )
                }
                Kind::Own(_) => {
                    let field = case.fields.first().filter(|_| case.transparent)?;
                    let binding = &field.binding;
                    let value =
                        quote!({ use #krate::__private::AsError as _; #binding.__as_error() });
                    // The bound that thiserror adds for a parameter is not visible from here.
                    Some((field, value)).filter(|_| !self.is_generic(field.ty))?
                }
            };
            Some(arm(case, &[field], value))
        });
        let body = self.matching(arms.collect(), quote!(#wrapped::Nothing));
        let signature = quote!(fn __wrapped(&self) -> #wrapped<'_> where Self: 'static);
        method(&signature, body)
    }

    /// Marks a type whose cases are all 4xx. With forwarding that takes `client_only`, because the
    /// macro cannot see the inner types: it asks the compiler to check them.
    fn client_only(&self) -> Option<TokenStream> {
        let (krate, ident) = (&self.krate, &self.model.input.ident);
        let (mut bounds, mut checks) = (Vec::new(), Vec::new());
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

    fn match_own(
        &self,
        otherwise: TokenStream,
        arm: impl Fn(&Case<'_>, &Own) -> Option<TokenStream>,
    ) -> Option<TokenStream> {
        let arms = self.model.cases.iter().filter_map(|case| match &case.kind {
            Kind::Own(own) => arm(case, own),
            Kind::Forward { .. } => None,
        });
        self.matching(arms.collect(), otherwise)
    }

    /// `None` when the trait's default would do.
    fn matching(&self, arms: Vec<TokenStream>, otherwise: TokenStream) -> Option<TokenStream> {
        let rest = (arms.len() < self.model.cases.len()).then(|| quote!(_ => #otherwise));
        (!arms.is_empty()).then(|| quote!(match self { #(#arms)* #rest }))
    }
}

fn method(signature: &TokenStream, body: Option<TokenStream>) -> TokenStream {
    body.map(|body| quote!(#signature { #body }))
        .unwrap_or_default()
}

fn arm(case: &Case<'_>, fields: &[&Field<'_>], value: TokenStream) -> TokenStream {
    let variant = case.variant.iter();
    let bindings = fields.iter().map(|field| match &field.member {
        syn::Member::Named(ident) => ident.to_token_stream(),
        member => {
            let binding = &field.binding;
            quote!(#member: #binding)
        }
    });
    quote!(Self #(::#variant)* { #(#bindings,)* .. } => #value,)
}

fn all<'a, 'b>(case: &'a Case<'b>) -> Vec<&'a Field<'b>> {
    case.fields.iter().collect()
}

fn context_fields(own: &Own) -> &[(String, usize)] {
    match &own.context {
        Context::Fields(fields) => fields,
        Context::Provider(_) => &[],
    }
}

fn camel_case(screaming: &str) -> String {
    let words = screaming.split('_').map(|word| {
        let (first, rest) = word.split_at(1);
        format!("{first}{}", rest.to_lowercase())
    });
    words.collect()
}
