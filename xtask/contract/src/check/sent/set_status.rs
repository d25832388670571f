//! A status that `set_status` gives a legacy error after it became the catch-all.
//!
//! Types are not inferred, so the error is followed through one function's variables only.

use syn::Expr;
use syn::visit::{self, Visit};
use view_error_analysis::legacy::values::Evaluator;
use view_error_analysis::resolve::Def;
use view_error_analysis::source::{FunctionId, Path, is_disabled, name_of};

use super::{Case, Reader};

const METHOD: &str = "set_status";

impl Reader<'_> {
    /// Adds to the cases that are already known.
    pub(super) fn set_status(&mut self) {
        let program = self.program;
        for (id, function) in FunctionId::all(program) {
            let Some(body) = self.body_mentioning(id, &[METHOD]) else {
                continue;
            };
            let mut calls = Calls::default();
            calls.visit_block(&body);
            for (line, made_from, status) in calls.found {
                let Some(error_type) = self.error_type_of(id, made_from) else {
                    continue;
                };
                self.add(Case::new(
                    error_type,
                    Evaluator::in_function(self.resolver, id).statuses(status),
                    program.function_path(id),
                    self.place(function.file, function.line_in_file(line)),
                ));
            }
        }
    }

    /// That of the variant or the struct that `path` names in a function.
    fn error_type_of(&self, id: FunctionId, path: &syn::Path) -> Option<String> {
        let (scope, bindings) = (self.program[id].scope, self.resolver.bindings(id));
        let owner = match self.resolver.value(scope, &path.into(), &bindings)?.0 {
            Def::Member(ty, variant) => format!("{}::{variant}", self.program.type_path(ty)),
            Def::Type(ty) => self.program.type_path(ty),
            _ => return None,
        };
        let cases = self.source.by_error_type.values().flatten();
        let mut own = cases.filter(|case| case.owner == owner && case.is_sent());
        let only = own.next().filter(|_| own.next().is_none())?;
        Some(only.error_type.clone())
    }
}

#[derive(Default)]
struct Calls<'a> {
    /// Each with the path that its value was made from, if that shows. Later ones hide earlier ones.
    variables: Vec<(String, Option<&'a syn::Path>)>,
    /// The line within the function, what the error was made from, and the status.
    found: Vec<(usize, &'a syn::Path, &'a Expr)>,
}

impl<'a> Calls<'a> {
    fn variable(&self, expr: &Expr) -> Option<usize> {
        let Expr::Path(path) = expr else {
            return None;
        };
        let name = name_of(path.path.get_ident()?);
        self.variables.iter().rposition(|(known, _)| *known == name)
    }

    /// Looks through the conversions, which keep the error type.
    fn made_from(&self, expr: &'a Expr) -> Option<&'a syn::Path> {
        match expr {
            Expr::Path(path) => match self.variable(expr) {
                Some(index) => self.variables[index].1,
                None => Some(&path.path),
            },
            Expr::Struct(literal) => Some(&literal.path),
            Expr::Paren(inner) => self.made_from(&inner.expr),
            Expr::MethodCall(call) if call.method == "into" || call.method == "with_context" => {
                self.made_from(&call.receiver)
            }
            Expr::Call(call) => match &*call.func {
                Expr::Path(f) if matches!(Path::from(&f.path).last(), "from" | "into") => {
                    self.made_from(call.args.first()?)
                }
                constructor => self.made_from(constructor),
            },
            _ => None,
        }
    }

    fn in_own_scope(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.variables.len();
        visit(self);
        self.variables.truncate(outer);
    }
}

impl<'a> Visit<'a> for Calls<'a> {
    fn visit_expr_method_call(&mut self, call: &'a syn::ExprMethodCall) {
        if call.method == METHOD
            && let (Some(path), Some(status)) = (self.made_from(&call.receiver), call.args.first())
        {
            let line = call.method.span().start().line;
            self.found.push((line, path, status));
        }
        visit::visit_expr_method_call(self, call);
    }

    fn visit_local(&mut self, local: &'a syn::Local) {
        if is_disabled(&local.attrs) {
            return;
        }
        let value = local.init.as_ref().and_then(|init| {
            self.visit_local_init(init);
            self.made_from(&init.expr)
        });
        self.visit_pat(&local.pat);
        let pattern = match &local.pat {
            syn::Pat::Type(typed) => &typed.pat,
            untyped => untyped,
        };
        if let (syn::Pat::Ident(_), Some(declared)) = (pattern, self.variables.last_mut()) {
            declared.1 = value;
        }
    }

    fn visit_pat_ident(&mut self, pattern: &'a syn::PatIdent) {
        self.variables.push((name_of(&pattern.ident), None));
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            // What a `let` binds lasts to the end of the `if` or the `while` around it.
            Expr::Let(_) | Expr::Binary(_) => visit::visit_expr(self, expr),
            Expr::Assign(assign) => {
                self.visit_expr(&assign.right);
                if let Some(index) = self.variable(&assign.left) {
                    self.variables[index].1 = self.made_from(&assign.right);
                }
            }
            _ => self.in_own_scope(|this| visit::visit_expr(this, expr)),
        }
    }

    fn visit_arm(&mut self, arm: &'a syn::Arm) {
        if !is_disabled(&arm.attrs) {
            self.in_own_scope(|this| visit::visit_arm(this, arm));
        }
    }

    fn visit_block(&mut self, block: &'a syn::Block) {
        self.in_own_scope(|this| visit::visit_block(this, block));
    }

    /// An inner function is read on its own.
    fn visit_item(&mut self, _: &'a syn::Item) {}
}
