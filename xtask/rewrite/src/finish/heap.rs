//! Removes the service's own code that lists the legacy errors in its OpenAPI document.

use syn::Stmt;
use syn::visit::{self, Visit};
use view_error_analysis::resolve::Def;

use super::Finish;
use super::own_system::DEFINITION;
use crate::code::Function;
use crate::code::syntax::{mentions, range_of};
use crate::code::text::{comments_above, whole_lines};

const REMOVED: &str = "This listed every legacy error in the document, and is gone. Each operation lists its own; `view_error::openapi::finish` also names them, and gives their union.";

impl Finish<'_> {
    /// The functions that edit a document from the definitions, with their calls, and their helpers.
    pub(super) fn remove_heap(&mut self) {
        let context = self.context;
        let functions = context
            .functions
            .iter()
            .filter(|f| self.has(f.extent) && !self.edits.covers(f.extent));
        let mut gone = Vec::new();
        for function in functions.collect::<Vec<_>>() {
            let signature = mentions(function.signature);
            let edits_document = signature.contains_key("OpenApi")
                && matches!(function.signature.output, syn::ReturnType::Default)
                && mentions(&function.block).contains_key(DEFINITION);
            if edits_document {
                let note = self.note(REMOVED, function.name(), function.extent, String::new());
                self.caveats.insert(note);
                gone.extend(function.fact);
            }
            if edits_document || signature.contains_key(DEFINITION) {
                self.remove_function(function);
            }
        }
        for function in &context.functions {
            let (scope, mut calls) = (&function.scope, Calls(Vec::new()));
            function
                .block
                .into_iter()
                .for_each(|block| calls.visit_block(block));
            let source = &context.sources[function.extent.source];
            let is_gone = |path: &syn::Path| {
                let found = context
                    .resolver
                    .value(scope.module, &path.into(), &scope.bindings);
                matches!(found, Some((Def::Function(id), _)) if gone.contains(&id))
            };
            let calls = calls.0.into_iter().filter(|(_, path)| is_gone(path));
            let lines = calls.map(|(call, _)| whole_lines(&source.text, range_of(call)));
            self.edits
                .removed
                .extend(lines.map(|range| source.id.extent(range)));
        }
    }

    fn remove_function(&mut self, function: &Function<'_>) {
        let source = &self.context.sources[function.extent.source];
        let start = function
            .attrs
            .first()
            .map_or(function.extent.start, |attr| range_of(attr).start);
        let range = comments_above(&source.text, start)..function.extent.end;
        self.edits
            .removed
            .push(source.id.extent(whole_lines(&source.text, range)));
    }
}

/// The statements that only call a function, each with its path.
struct Calls<'s>(Vec<(&'s Stmt, &'s syn::Path)>);

impl<'s> Visit<'s> for Calls<'s> {
    fn visit_stmt(&mut self, statement: &'s Stmt) {
        if let Stmt::Expr(syn::Expr::Call(call), Some(_)) = statement
            && let syn::Expr::Path(function) = &*call.func
        {
            self.0.push((statement, &function.path));
        }
        visit::visit_stmt(self, statement);
    }
}
