//! Collects compile errors.

use std::fmt::Display;

use proc_macro2::{Span, TokenStream};

#[derive(Default)]
pub(crate) struct Mistakes(Vec<syn::Error>);

impl Mistakes {
    pub(crate) fn add(&mut self, span: Span, message: impl Display) {
        self.0.push(syn::Error::new(span, message));
    }

    pub(crate) fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    pub(crate) fn into_compile_errors(self) -> Option<TokenStream> {
        let errors = self.0.into_iter().map(syn::Error::into_compile_error);
        Some(errors.collect::<TokenStream>()).filter(|errors| !errors.is_empty())
    }
}

/// "did you mean ..." when a candidate is close to what was written, and `otherwise` when none is.
pub(crate) fn suggest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    let written = written.to_lowercase();
    candidates
        .into_iter()
        .map(|name| (strsim::osa_distance(&written, &name.to_lowercase()), name))
        .filter(|(distance, _)| *distance <= written.len() / 3)
        .min()
        .map_or_else(
            || otherwise.to_owned(),
            |(_, name)| format!("did you mean `{name}`?"),
        )
}
