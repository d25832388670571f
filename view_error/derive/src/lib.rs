//! The macro behind `view_error::ViewError`. Depend on `view_error`, not on this crate.
//!
//! It is a pipeline: `attributes` reads what is written, `model` applies the defaults, `validate`
//! looks across variants, and `expand` writes the code. Each step records its mistakes and goes
//! on, so that one build shows them all.

mod attributes;
mod expand;
mod library;
mod mistakes;
mod model;
mod status;
mod validate;

use proc_macro::TokenStream;

/// Implements `ViewError`, and with it axum's `IntoResponse` and utoipa's `IntoResponses`.
///
/// The attributes are listed in the documentation of `view_error::attributes`.
#[proc_macro_derive(ViewError, attributes(view_error))]
pub fn derive_view_error(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    let mut mistakes = mistakes::Mistakes::default();
    let model = model::Model::build(&input, &mut mistakes);
    validate::validate(&model, &mut mistakes);
    match mistakes.into_compile_errors() {
        None => expand::implementation(&model),
        Some(mut errors) => {
            errors.extend(expand::stub(&model));
            errors
        }
    }
    .into()
}
