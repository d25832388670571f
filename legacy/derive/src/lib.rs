//! The macro behind `legacy::EditoastError`. Depend on `legacy`, not on this crate.

mod expand;
mod model;

use proc_macro::TokenStream;

/// Implements `EditoastError` for an enum, and registers each variant for OpenAPI.
///
/// | Where | `#[editoast_error(...)]` | Meaning |
/// |---|---|---|
/// | enum | `base_id = "infra"` | The error type is `editoast:infra:Variant` |
/// | enum | `default_status = 500` | Without it, 400 |
/// | variant | `status = 404` | Also an expression over the named fields, quoted or not |
/// | variant | `no_context` | Without it, every named field is in the context |
/// | variant | `forward` | Type, status and context are those of the one tuple field |
#[proc_macro_derive(EditoastError, attributes(editoast_error))]
pub fn derive_editoast_error(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    model::Model::read(&input)
        .map_or_else(syn::Error::into_compile_error, |model| {
            expand::expand(&model)
        })
        .into()
}
