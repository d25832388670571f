//! What is known of a type without a value: its static table of cases, and their context schemas.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use super::Expander;
use view_error_grammar::model::{Case, Context, Kind};

impl Expander<'_> {
    pub(super) fn table_entry(&self, case: &Case<'_>) -> TokenStream {
        let krate = &self.krate;
        let label = &case.label;
        let (error_type, explicit) = (&label.error_type, label.explicit);
        let (type_name, variant_name) = (&label.type_name, &label.variant_name);
        let location = quote_spanned!(case.span=> ::core::file!(), ::core::line!() as _);
        let (mut ranges, mut text) = (&[][..], "");
        let mut extras = TokenStream::new();
        if let Kind::Own(own) = &case.kind {
            (ranges, text) = (&own.status.ranges, &own.description);
            if let Some(code) = &own.code {
                let code = Ident::new(&camel_case(&code.to_string()), code.span());
                extras.extend(quote!(.code(#krate::Code::#code)));
            }
            extras.extend(own.number.map(|number| quote!(.number(#number))));
            extras.extend(own.public.then(|| quote!(.public())));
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
                #error_type, #explicit, #type_name, #variant_name, &[#(#ranges),*], #text, #location
            ) #extras
        }
    }

    pub(super) fn list_cases(&self) -> TokenStream {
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
            for (key, field) in own.context_fields() {
                let ty = case.fields[*field].ty;
                statement
                    .extend(quote!(.field(#key, #krate::__private::Probe::<#ty>::NEW.schema())));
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
}

fn camel_case(screaming: &str) -> String {
    let words = screaming.split('_').map(|word| {
        let (first, rest) = word.split_at(1);
        format!("{first}{}", rest.to_lowercase())
    });
    words.collect()
}
