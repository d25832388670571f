//! Whether a statement, an arm or a field under `#[cfg]` is in the code that runs.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::Attribute;
use syn::parse::{ParseStream, Parser};

use super::Evaluator;
use super::frame::Frame;
use super::patterns::Fit;
use crate::code::SourceId;
use crate::code::conditions::Conditions;
use crate::code::syntax::mentions;

impl Evaluator<'_> {
    /// Takes rustc's word for which conditions hold in each file. Until then, any may.
    pub(crate) fn learn_conditions(&self, compiled: &BTreeSet<(SourceId, Conditions)>) {
        self.compiled.replace(compiled.clone());
    }

    /// For a node that may start with attributes.
    pub(super) fn is_compiled(&self, frame: &Frame, node: &impl ToTokens) -> Fit {
        let leading = |input: ParseStream<'_>| {
            let attrs = Attribute::parse_outer(input)?;
            input.parse::<proc_macro2::TokenStream>().map(|_| attrs)
        };
        let attrs = leading.parse2(node.to_token_stream()).unwrap_or_default();
        let fits = attrs.iter().filter(|attr| attr.path().is_ident("cfg"));
        fits.map(|attr| self.holds(frame, attr).unwrap_or(Fit::Perhaps))
            .fold(Fit::Yes, Fit::min)
    }

    fn holds(&self, frame: &Frame, condition: &Attribute) -> Option<Fit> {
        let source = self.context.source_of(self.program()[frame.scope].file)?.id;
        let is_it = |written: &String| {
            let parsed = Attribute::parse_outer
                .parse_str(written)
                .unwrap_or_default();
            quote::quote!(#(#parsed)*).to_string() == condition.to_token_stream().to_string()
        };
        let mut asked = self
            .context
            .regions
            .of(source)
            .iter()
            .flat_map(|own| &own.condition);
        let compiled = self.compiled.borrow();
        let mut sets = compiled.iter().filter(|(own, _)| *own == source).peekable();
        // The tests and the program are both compiled, and may differ.
        if sets.peek().is_none() || !asked.any(is_it) || mentions(condition).contains_key("test") {
            return None;
        }
        Some(match sets.flat_map(|(_, set)| set).any(is_it) {
            true => Fit::Yes,
            false => Fit::No,
        })
    }
}
