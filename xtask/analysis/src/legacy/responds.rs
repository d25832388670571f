//! Whether a handler whose signature hides its error responds with the catch-all.
//!
//! ```text
//! match load(id) { Ok(..) => .., Err(error) => error.into_response() }    yes, if `load` fails with it
//! match load(id) { Ok(..) => .., Err(_) => GONE.into_response() }         no
//! ```

use syn::Expr;
use syn::visit::{self, Visit};

use super::Systems;
use crate::resolve::{Def, Type, awaited, error_of};
use crate::source::{FunctionId, Path, Ty, bound_error, name_of};

const INTO_RESPONSE: &str = "into_response";

pub(super) fn with_catch_all(systems: &Systems<'_>, function: FunctionId) -> Option<Type> {
    if systems.catch_alls.is_empty() {
        return None;
    }
    let syntax = systems.resolver.program.parse_function(function)?;
    let mut body = Body {
        systems,
        function,
        variables: Vec::new(),
        found: None,
    };
    // Not as a block, whose variables would be gone before its last expression is looked at.
    syntax
        .block
        .stmts
        .iter()
        .for_each(|statement| body.visit_stmt(statement));
    if let Some(syn::Stmt::Expr(last, None)) = syntax.block.stmts.last() {
        body.respond(last);
    }
    body.found
}

struct Body<'a> {
    systems: &'a Systems<'a>,
    function: FunctionId,
    /// Each with the catch-all that it is, or fails with. Later ones hide earlier ones.
    variables: Vec<(String, Option<Type>)>,
    found: Option<Type>,
}

impl Body<'_> {
    fn respond(&mut self, value: &Expr) {
        if self.found.is_none() {
            self.found = self.catch_all_in(value);
        }
    }

    /// The catch-all that the value is, or fails with.
    fn catch_all_in(&self, value: &Expr) -> Option<Type> {
        match value {
            Expr::Await(inner) => self.catch_all_in(&inner.base),
            Expr::Paren(inner) => self.catch_all_in(&inner.expr),
            Expr::Struct(literal) => self.named(&literal.path),
            Expr::Path(path) => {
                let variable = path
                    .path
                    .get_ident()
                    .and_then(|name| self.variables.iter().rfind(|(known, _)| name == known));
                variable.map_or_else(|| self.named(&path.path), |(_, ty)| ty.clone())
            }
            Expr::Call(call) => match &*call.func {
                Expr::Path(callee) if callee.path.is_ident("Err") => {
                    self.catch_all_in(call.args.first()?)
                }
                Expr::Path(callee) => self.named(&callee.path),
                _ => None,
            },
            Expr::MethodCall(call) if call.method == "map" => self.catch_all_in(&call.receiver),
            Expr::MethodCall(call) if call.method == "map_err" => match call.args.first()? {
                Expr::Closure(closure) => self.catch_all_in(&closure.body),
                function => self.catch_all_in(function),
            },
            Expr::MethodCall(call) => self.of_method(&name_of(&call.method), call.args.len()),
            _ => None,
        }
    }

    /// A variant or a constructor of the catch-all, or a function that gives it.
    fn named(&self, path: &syn::Path) -> Option<Type> {
        let resolver = self.systems.resolver;
        let (scope, bindings) = (
            resolver.program[self.function].scope,
            resolver.bindings(self.function),
        );
        let ty = match resolver.value(scope, &Path::from(path), &bindings)?.0 {
            Def::Function(id) => return self.given_by(id),
            Def::Type(id) | Def::Member(id, _) => resolver.type_of(Def::Type(id))?,
            // `Ok::<_, AppError>(..)`.
            _ => resolver.ty(scope, Ty::arguments_of(path).get(1)?, &bindings),
        };
        self.systems.is_legacy_value(&ty).then_some(ty)
    }

    fn given_by(&self, function: FunctionId) -> Option<Type> {
        let output = self.systems.resolver.output(function, &Vec::new());
        match error_of(&output) {
            Some(error) => self.systems.is_catch_all(&error).then_some(error),
            None => Some(awaited(&output).clone()).filter(|ty| self.systems.is_legacy_value(ty)),
        }
    }

    /// Types are not inferred, so every method of that name must agree.
    fn of_method(&self, name: &str, arguments: usize) -> Option<Type> {
        let (resolver, program) = (self.systems.resolver, self.systems.resolver.program);
        let methods = resolver.functions_named(name).iter().filter(|id| {
            let method = &program[**id];
            method.has_self
                && method.parameters.len() == arguments
                && resolver.can_see(program[self.function].module, method.module)
        });
        methods
            .map(|id| self.given_by(*id))
            .reduce(|a, b| a.and(b))?
    }

    fn bind(&mut self, pattern: &syn::Pat, ty: Option<Type>) {
        let name = match pattern {
            syn::Pat::Ident(variable) => Some(&variable.ident),
            other => bound_error(other),
        };
        match name {
            Some(name) => self.variables.push((name.to_string(), ty)),
            None => self.visit_pat(pattern),
        }
    }
}

fn is_into_response(function: &Expr) -> bool {
    matches!(function, Expr::Path(path) if Path::from(&path.path).last() == INTO_RESPONSE)
}

impl<'ast> Visit<'ast> for Body<'_> {
    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_pat_ident(&mut self, variable: &syn::PatIdent) {
        self.variables.push((variable.ident.to_string(), None));
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        let outer = self.variables.len();
        visit::visit_block(self, block);
        self.variables.truncate(outer);
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        local
            .init
            .iter()
            .for_each(|init| self.visit_local_init(init));
        let ty = local
            .init
            .as_ref()
            .and_then(|init| self.catch_all_in(&init.expr));
        self.bind(&local.pat, ty);
    }

    fn visit_expr_let(&mut self, binding: &'ast syn::ExprLet) {
        self.visit_expr(&binding.expr);
        self.bind(&binding.pat, self.catch_all_in(&binding.expr));
    }

    fn visit_expr_match(&mut self, choice: &'ast syn::ExprMatch) {
        self.visit_expr(&choice.expr);
        let (ty, outer) = (self.catch_all_in(&choice.expr), self.variables.len());
        for arm in &choice.arms {
            self.bind(&arm.pat, ty.clone());
            self.visit_expr(&arm.body);
            self.variables.truncate(outer);
        }
    }

    fn visit_expr_return(&mut self, exit: &'ast syn::ExprReturn) {
        exit.expr.iter().for_each(|value| self.respond(value));
        visit::visit_expr_return(self, exit);
    }

    fn visit_expr_call(&mut self, call: &'ast syn::ExprCall) {
        if is_into_response(&call.func) {
            call.args.iter().for_each(|value| self.respond(value));
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &'ast syn::ExprMethodCall) {
        let takes_error = call.method == "map_err" || call.method == "unwrap_or_else";
        match call.args.first() {
            None if call.method == INTO_RESPONSE => self.respond(&call.receiver),
            Some(function) if takes_error && is_into_response(function) => {
                self.respond(&call.receiver)
            }
            Some(Expr::Closure(closure)) if takes_error && closure.inputs.len() == 1 => {
                self.visit_expr(&call.receiver);
                let outer = self.variables.len();
                self.bind(&closure.inputs[0], self.catch_all_in(&call.receiver));
                self.visit_expr(&closure.body);
                return self.variables.truncate(outer);
            }
            _ => {}
        }
        visit::visit_expr_method_call(self, call);
    }
}
