//! The macros of `view_error`. Depend on `view_error`, not on this crate.
//!
//! `view_error_grammar` reads their input into a model. Here, `expand` writes the code of the derive
//! and of `foreign!`, `union` that of `errors!`, and `cases` that of `cases!`.

mod cases;
mod expand;
mod library;
mod union;

use proc_macro::TokenStream;
use view_error_grammar::Mistakes;
use view_error_grammar::model::Model;

/// Implements `ViewError`, and with it axum's `IntoResponse` and utoipa's `IntoResponses`.
///
/// The attributes are listed in the documentation of `view_error::attributes`.
#[proc_macro_derive(ViewError, attributes(view_error))]
pub fn derive_view_error(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    let mut mistakes = Mistakes::default();
    let model = Model::read(&input, &mut mistakes);
    match mistakes.into_compile_errors() {
        None => expand::implementation(&model),
        Some(mut errors) => {
            errors.extend(expand::stub(&model));
            errors
        }
    }
    .into()
}

/// States how errors of other crates respond, so that unions can list them.
///
/// It is described in the documentation of `view_error::errors!`.
#[proc_macro]
pub fn foreign(input: TokenStream) -> TokenStream {
    let mut unreadable = Mistakes::default();
    let mut output = proc_macro2::TokenStream::new();
    for statement in view_error_grammar::foreign::read(input.into(), &mut unreadable) {
        let mut mistakes = Mistakes::default();
        let model = statement.model(&mut mistakes);
        output.extend(expand::statement(
            &model,
            &statement.ty,
            mistakes.is_empty(),
        ));
        output.extend(mistakes.into_compile_errors());
    }
    output.extend(unreadable.into_compile_errors());
    output.into()
}

/// What `view_error::cases!` calls, with `(library)` before its input.
#[doc(hidden)]
#[proc_macro]
pub fn declare_cases(input: TokenStream) -> TokenStream {
    let mut tokens = proc_macro2::TokenStream::from(input).into_iter();
    let Some(proc_macro2::TokenTree::Group(krate)) = tokens.next() else {
        return TokenStream::new();
    };
    let mut mistakes = Mistakes::default();
    let table = view_error_grammar::cases::read(tokens.collect(), &mut mistakes);
    let mut output = table
        .map(|table| cases::module(&krate.stream(), &table))
        .unwrap_or_default();
    output.extend(mistakes.into_compile_errors());
    output.into()
}

/// The first step of `view_error::errors!`.
#[doc(hidden)]
#[proc_macro]
pub fn declare_unions(input: TokenStream) -> TokenStream {
    let output = union::declare(input.into());
    output.unwrap_or_else(syn::Error::into_compile_error).into()
}

/// The last step of `view_error::errors!`, for a union that takes others in.
#[doc(hidden)]
#[proc_macro]
pub fn finish_union(input: TokenStream) -> TokenStream {
    let output = union::finish(input.into());
    output.unwrap_or_else(syn::Error::into_compile_error).into()
}
