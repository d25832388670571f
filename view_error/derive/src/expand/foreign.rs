//! Writes the impls of `foreign!`, from the same methods as the derive's.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Ident, Type};
use view_error_grammar::model::{Kind, Model};

use super::Expander;

pub(crate) fn statement(model: &Model<'_>, ty: &Type, valid: bool) -> TokenStream {
    let mut expander = Expander::new(model);
    expander.foreign = true;
    let (krate, holder) = (&expander.krate, Ident::new("holder", Span::mixed_site()));
    let hidden = quote!(#krate::__private::union);
    let conditions = (model.input.attrs.iter()).filter(|attr| attr.path().is_ident("cfg"));
    let entries = model.cases.iter().map(|case| expander.table_entry(case));
    let statuses = || {
        model.cases.iter().filter_map(|case| match &case.kind {
            Kind::Own(own) => Some(&own.status),
            Kind::Forward { .. } => None,
        })
    };
    let computed = statuses().filter_map(|status| status.computed.as_ref());
    let (table, methods) = if valid {
        let rest = [
            expander.list_cases(),
            expander.write_context(),
            expander.write_headers(),
            expander.details(),
        ];
        let methods = quote! {
            fn view<'a>(&'a self, #holder: &'a dyn #krate::ViewError) -> #krate::View<'a> {
                #krate::View::new(#holder, &__CASES[0]) #(.with_status(#computed))*
            }
            #(#rest)*
        };
        (
            quote!(static __CASES: [#krate::Case; 1] = [#(#entries),*];),
            methods,
        )
    } else {
        // Stands in after a mistake, so that unions raise no errors of their own.
        let methods = quote! {
            fn view<'a>(&'a self, _: &'a dyn #krate::ViewError) -> #krate::View<'a> { ::core::unreachable!() }
            fn list_cases(_: &mut #krate::Cases) {}
        };
        (TokenStream::new(), methods)
    };
    let client_only = (!valid || statuses().all(|status| status.is_client()))
        .then(|| quote!(impl #hidden::ClientStatement<#ty> for __Statement {}));
    quote! {
        #(#conditions)*
        #[allow(unused_qualifications, deprecated)]
        const _: () = {
            pub struct __Statement;
            #table
            impl #hidden::Foreign<__Statement> for #ty {
                #methods
                fn as_error(&self) -> #krate::__private::Inner<'_> {
                    use #krate::__private::AsError as _;
                    self.__as_error()
                }
            }
            #[diagnostic::do_not_recommend]
            impl #hidden::Member<__Statement> for #ty {
                fn held(&self) -> #hidden::Held<'_> {
                    #hidden::Held::foreign::<Self, __Statement>(self)
                }
                fn list(cases: &mut #krate::Cases) {
                    cases.__forward_with::<Self>(<Self as #hidden::Foreign<__Statement>>::list_cases);
                }
            }
            #client_only
        };
    }
}
