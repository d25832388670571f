//! The methods that take a value: one small `match` for each thing that it decides.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use super::Expander;
use view_error_grammar::model::{Case, Context, Field, Kind, Own};

impl Expander<'_> {
    pub(super) fn view(&self) -> TokenStream {
        let krate = &self.krate;
        let arms = self.model.cases.iter().enumerate().map(|(index, case)| {
            let own = quote!(#krate::View::new(self, &__CASES[#index]));
            match &case.kind {
                Kind::Own(details) => match &details.status.computed {
                    None => self.arm(case, &[], own),
                    Some(status) => self.arm(case, &all(case), quote!(#own.with_status(#status))),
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
                    view.extend(keep_message.then(|| quote!(.__keep_message(self))));
                    self.arm(case, &[field], view)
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

    pub(super) fn write_context(&self) -> TokenStream {
        let (krate, out) = (&self.krate, &self.out);

        let body = self.match_own(quote!({}), |case, own| {
            if let Context::Provider(provider) = &own.context {
                let private = self.private_at(provider.span());
                let this = Ident::new("self", Span::call_site().located_at(provider.span()));
                let call = quote_spanned! {provider.span()=>
                    #private::provider(#provider).write::<Self>(#out, #this)
                };
                return Some(self.arm(case, &[], call));
            }
            let mut fields: Vec<&Field<'_>> = Vec::new();
            let mut writes = TokenStream::new();
            for (key, index) in own.context_fields() {
                let field = &case.fields[*index];
                let (ty, binding) = (field.ty, &field.binding);
                writes.extend(quote!(#krate::__private::field::<#ty>(#out, #key, #binding);));
                if !fields.iter().any(|bound| bound.member == field.member) {
                    fields.push(field);
                }
            }
            (!fields.is_empty()).then(|| self.arm(case, &fields, quote!({ #writes })))
        });
        let signature = quote!(fn write_context(&self, #out: &mut #krate::Context<'_>));
        method(&signature, body)
    }

    pub(super) fn write_headers(&self) -> TokenStream {
        let (krate, out) = (&self.krate, &self.out);
        let body = self.match_own(quote!({}), |case, own| {
            let writes =
                (own.headers.iter()).map(|(name, value)| quote!(#out.insert(#name, &(#value));));
            (!own.headers.is_empty()).then(|| self.arm(case, &all(case), quote!({ #(#writes)* })))
        });
        let signature = quote!(fn write_headers(&self, #out: &mut #krate::Headers<'_>));
        method(&signature, body)
    }

    pub(super) fn details(&self) -> TokenStream {
        let (krate, option) = (&self.krate, quote!(::core::option::Option));
        let body = self.match_own(quote!(#option::None), |case, own| {
            let text = own.details.as_ref()?;
            let text = quote!(#krate::__private::text_of(&::core::format_args!(#text)));
            Some(self.arm(case, &all(case), quote!(#option::Some(#text))))
        });
        let signature = quote!(fn details(&self) -> #option<::std::string::String>);
        method(&signature, body)
    }

    /// Forwarded and transparent fields, which `Error::source` skips.
    pub(super) fn inner(&self) -> TokenStream {
        let krate = &self.krate;
        let inner = quote!(#krate::__private::Inner);
        let arms = self.model.cases.iter().filter_map(|case| {
            let (field, value) = match &case.kind {
                Kind::Forward { field, .. } => {
                    let field = &case.fields[*field];
                    let (ty, binding) = (field.ty, &field.binding);
                    (
                        field,
                        quote!(<#ty as #krate::ViewError>::__as_inner(#binding)),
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
            Some(self.arm(case, &[field], value))
        });
        let body = self.matching(arms.collect(), quote!(#inner::Nothing));
        let signature = quote!(fn __inner(&self) -> #inner<'_> where Self: 'static);
        method(&signature, body)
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

    fn arm(&self, case: &Case<'_>, fields: &[&Field<'_>], value: TokenStream) -> TokenStream {
        if self.foreign {
            return quote!(_ => #value,);
        }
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

fn all<'a, 'b>(case: &'a Case<'b>) -> Vec<&'a Field<'b>> {
    case.fields.iter().collect()
}
