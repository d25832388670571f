//! Collects the names that a function's body mentions.

use proc_macro2::{TokenStream, TokenTree};
use syn::Expr;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};

use crate::source::facts::{Callee, Item, MethodUse, Passed, Uses};
use crate::source::{Path, bound_error, is_disabled, is_test_only, name_of};

/// Also gives the items that the body declares.
pub(super) fn of_block(block: &syn::Block) -> (Uses, Vec<Item>) {
    let mut collector = Collector::default();
    if let Some(syn::Stmt::Expr(tail, None)) = block.stmts.last() {
        collector.propagate(tail);
    }
    collector.visit_block(block);
    let mut uses = collector.uses;
    uses.paths.sort_unstable();
    uses.paths.dedup();
    uses.methods.sort_unstable();
    uses.methods.dedup();
    (uses, super::lower(collector.items))
}

/// A parameter that is passed on names no function, though one may have its name.
pub(super) fn forget_parameters(uses: &mut Uses, signature: &syn::Signature) {
    let mut collector = Collector::default();
    for input in signature.inputs.iter().filter(|_| !uses.passed.is_empty()) {
        if let syn::FnArg::Typed(typed) = input {
            collector.visit_pat(&typed.pat);
        }
    }
    uses.passed
        .retain(|passed| match &passed.path.segments[..] {
            [name] => {
                name != "self" && collector.variables.iter().all(|variable| *variable != name)
            }
            _ => true,
        });
}

#[derive(Default)]
struct Collector<'a> {
    uses: Uses,
    variables: Vec<&'a syn::Ident>,
    items: Vec<&'a syn::Item>,
    is_in_test_code: bool,
}

impl Collector<'_> {
    fn method(&mut self, call: &syn::ExprMethodCall, propagated: bool) {
        self.uses.methods.push(MethodUse {
            name: name_of(&call.method),
            arguments: Some(call.args.len()),
            propagated,
        });
    }

    fn is_variable(&self, path: &syn::Path) -> bool {
        (path.get_ident())
            .is_some_and(|name| self.variables.iter().rev().take(64).any(|v| *v == name))
    }

    fn pass(&mut self, arguments: &Punctuated<Expr, syn::Token![,]>, callee: impl Fn() -> Callee) {
        let is_path = |argument: &Expr| matches!(argument, Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) if text.value().starts_with('/'));
        for argument in arguments {
            if let Expr::Path(syn::ExprPath { path, .. }) = argument
                && !self.is_in_test_code
                && !self.is_variable(path)
                && let Some(name) = path.segments.last()
                && name.ident.to_string().starts_with(char::is_lowercase)
            {
                self.uses.passed.push(Passed {
                    path: path.into(),
                    callee: callee(),
                    line: name.ident.span().start().line,
                    is_beside_path: arguments.iter().any(is_path),
                });
            }
        }
    }

    /// Finds the call whose error `expr` holds.
    fn propagate(&mut self, expr: &Expr) {
        match expr {
            Expr::Await(inner) => self.propagate(&inner.base),
            Expr::MethodCall(call) if call.method == "map" => self.propagate(&call.receiver),
            Expr::MethodCall(call) => self.method(call, true),
            _ => {}
        }
    }
}

impl<'a> Visit<'a> for Collector<'a> {
    fn visit_item(&mut self, item: &'a syn::Item) {
        self.items.push(item);
    }

    fn visit_attribute(&mut self, _: &'a syn::Attribute) {}

    fn visit_local(&mut self, local: &'a syn::Local) {
        // The value comes first: in `let list = get(list)`, the second is no variable.
        if !is_disabled(&local.attrs) {
            local
                .init
                .iter()
                .for_each(|init| self.visit_local_init(init));
            self.visit_pat(&local.pat);
        }
    }

    fn visit_pat_ident(&mut self, pattern: &'a syn::PatIdent) {
        self.variables.push(&pattern.ident);
    }

    fn visit_path(&mut self, path: &'a syn::Path) {
        if !self.is_variable(path) {
            self.uses.paths.push(path.into());
        }
        visit::visit_path(self, path);
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        let was_in_test_code = self.is_in_test_code;
        self.is_in_test_code |= is_test_only(expr);
        match expr {
            Expr::Try(inner) => self.propagate(&inner.expr),
            Expr::Return(inner) => inner.expr.iter().for_each(|value| self.propagate(value)),
            Expr::Match(choice)
                if choice
                    .arms
                    .iter()
                    .any(|arm| bound_error(&arm.pat).is_some()) =>
            {
                self.propagate(&choice.expr)
            }
            Expr::Let(binding) if bound_error(&binding.pat).is_some() => {
                self.propagate(&binding.expr)
            }
            Expr::MethodCall(call) => {
                self.method(call, false);
                self.pass(&call.args, || Callee::Method(name_of(&call.method)));
            }
            Expr::Call(call) => {
                if let Expr::Path(callee) = &*call.func {
                    self.pass(&call.args, || Callee::Function((&callee.path).into()));
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
        self.is_in_test_code = was_in_test_code;
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        self.uses.paths.push((&call.path).into());
        let earlier = self.uses.paths.len();
        in_tokens(call.tokens.clone(), &mut self.uses);
        let is_path = |token| matches!(token, TokenTree::Literal(text) if text.to_string().starts_with("\"/"));
        if !self.is_in_test_code && call.tokens.clone().into_iter().any(is_path) {
            let passed = self.uses.paths[earlier..].iter().map(|path| Passed {
                path: path.clone(),
                callee: Callee::Macro((&call.path).into()),
                line: call.bang_token.span.start().line,
                is_beside_path: true,
            });
            self.uses.passed.extend(passed);
        }
    }
}

/// Without a grammar: a name after a dot is a method, and any other starts a path.
pub(super) fn in_tokens(tokens: TokenStream, uses: &mut Uses) {
    let (mut dots, mut colons, mut after_name) = (0, 0, false);
    for token in tokens {
        match &token {
            TokenTree::Punct(punct) if punct.as_char() == '.' => dots += 1,
            TokenTree::Punct(punct) if punct.as_char() == ':' => colons += 1,
            TokenTree::Ident(name) if dots == 1 => {
                uses.methods.push(MethodUse {
                    name: name_of(name),
                    arguments: None,
                    propagated: false,
                });
                (dots, colons, after_name) = (0, 0, false);
            }
            TokenTree::Ident(name) => {
                match uses.paths.last_mut().filter(|_| after_name && colons == 2) {
                    Some(path) => path.segments.push(name_of(name)),
                    None => uses.paths.push(Path::parse(&name_of(name))),
                }
                (dots, colons, after_name) = (0, 0, true);
            }
            other => {
                if let TokenTree::Group(group) = other {
                    in_tokens(group.stream(), uses);
                }
                (dots, colons, after_name) = (0, 0, false);
            }
        }
    }
}
