//! The errors of other crates, as `foreign!` states them.

use std::collections::BTreeMap;

use syn::visit::Visit;
use view_error_analysis::resolve::{Bindings, Type};
use view_error_analysis::source::{self, Ty, is_disabled};
use view_error_grammar::{Mistakes, foreign};

use super::view_derive::statuses;
use super::{Case, Reader};

impl Reader<'_> {
    pub(super) fn foreign_errors(&mut self) -> Vec<(Type, Case)> {
        let (mut stated, mut files) = (Vec::new(), BTreeMap::new());
        for item in (self.program.macros.iter()).filter(|item| item.path.last() == "foreign") {
            // The facts keep no tokens, so the file is parsed again.
            let calls = files
                .entry(item.file)
                .or_insert_with(|| Calls::of(&self.program[item.file].text));
            let mut mistakes = Mistakes::default();
            let tokens = calls.0.remove(&item.line).unwrap_or_default();
            let statements = foreign::read(tokens, &mut mistakes);
            for statement in statements.iter().filter(|s| !is_disabled(&s.input.attrs)) {
                let ty =
                    (self.resolver).ty(item.module, &Ty::from(&statement.ty), &Bindings::new());
                for case in statement.model(&mut mistakes).cases {
                    let error_type = format!("{}{}", self.prefix, case.label.error_type);
                    let place = self.place(item.file, case.span.start().line);
                    let mut sent = Case::new(
                        error_type,
                        statuses(&case),
                        self.resolver.describe(&ty),
                        place,
                    );
                    sent.implicit_name = (!case.label.explicit).then(|| sent.error_type.clone());
                    stated.push((ty.clone(), sent));
                }
            }
            if !mistakes.is_empty() {
                let why = "this `foreign!` cannot be read".to_owned();
                self.cannot_read(item.module, self.place(item.file, item.line), why);
            }
        }
        stated
    }
}

/// The input of the calls on each line of a file.
#[derive(Default)]
struct Calls(BTreeMap<usize, proc_macro2::TokenStream>);

impl Calls {
    fn of(text: &str) -> Self {
        let mut calls = Self::default();
        if let Ok(file) = source::parse_file(text) {
            calls.visit_file(&file);
        }
        calls
    }
}

impl Visit<'_> for Calls {
    fn visit_macro(&mut self, call: &syn::Macro) {
        if (call.path.segments.last()).is_some_and(|last| last.ident == "foreign") {
            let (line, tokens) = (call.bang_token.span.start().line, &call.tokens);
            let ended: proc_macro2::TokenStream = syn::parse_quote!(#tokens;);
            self.0.entry(line).or_default().extend(ended);
        }
    }
}
