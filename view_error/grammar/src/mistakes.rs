//! Collects compile errors.

use std::fmt::Display;

use proc_macro2::{Span, TokenStream};

/// The mistakes found so far. Reading goes on after each, so that one build shows them all.
#[derive(Default)]
pub struct Mistakes(Vec<syn::Error>);

impl Mistakes {
    /// Records a mistake.
    pub fn add(&mut self, span: Span, message: impl Display) {
        self.0.push(syn::Error::new(span, message));
    }

    /// The value, or else `None` with the mistake recorded.
    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    /// Whether there is no mistake.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A `compile_error!` for each mistake, if there is any.
    pub fn into_compile_errors(self) -> Option<TokenStream> {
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
