//! Whether a value that is no `Err` can still be sent with the status of an error.
//!
//! ```text
//! fn make() -> StatusCode { StatusCode::CREATED }                       only succeeds
//! fn find() -> (StatusCode, String) { if a { (NOT_FOUND, ..) } .. }     may fail
//! fn pass(status: StatusCode) -> StatusCode { status }                  may fail: it is not known
//! ```

use proc_macro2::{TokenStream, TokenTree};
use rustc_hash::FxHashSet;
use syn::visit::{self, Visit};
use syn::{Expr, Stmt};
use view_error::StatusCode;

use crate::resolve::{Bindings, Def, Resolver, Type, awaited, error_of};
use crate::source::{FunctionId, ModuleId, Path, TypeId, name_of};

/// Functions and constants can be circular, or double in size at each step.
const MOST_STEPS: usize = 500;

pub(crate) fn status_type() -> Type {
    Type::External("http::StatusCode".to_owned(), Vec::new())
}

/// Whether a path such as `http::StatusCode::GONE` names the status of an error.
pub(crate) fn is_failure(path: &str) -> bool {
    (path.rsplit("::").next().and_then(status_named)).is_some_and(|status| status >= 400)
}

pub(crate) fn function_only_succeeds(
    resolver: &Resolver<'_>,
    id: FunctionId,
    output: &Type,
) -> bool {
    let mut check = Check::new(resolver);
    !check.fails_by_itself(output) && (!check.holds_status(output) || check.function(id, output))
}

/// For a handler of which only the type is known.
pub(crate) fn type_only_succeeds(resolver: &Resolver<'_>, output: &Type) -> bool {
    let check = Check::new(resolver);
    !check.fails_by_itself(output) && !check.holds_status(output)
}

pub(crate) fn closure_only_succeeds(
    resolver: &Resolver<'_>,
    (module, bindings): (ModuleId, &Bindings),
    closure: &syn::ExprClosure,
    output: &Type,
) -> bool {
    let mut body = Body::new(module, bindings.clone());
    closure
        .inputs
        .iter()
        .for_each(|input| body.visit_pat(input));
    body.visit_expr(&closure.body);
    let (mut check, mut early) = (Check::new(resolver), Returns(Vec::new()));
    early.visit_expr(&closure.body);
    !check.hides_a_return(&body)
        && (early.0.into_iter().chain([&*closure.body]))
            .all(|value| check.expr(&body, value, output))
}

/// The type with `()` in place of each status that stands alone or in a tuple.
pub(crate) fn without_statuses(ty: &Type) -> Type {
    match ty {
        Type::Tuple(parts) => Type::Tuple(parts.iter().map(without_statuses).collect()),
        _ if ty.external_name() == Some("StatusCode") => Type::Tuple(Vec::new()),
        other => other.clone(),
    }
}

struct Check<'a> {
    resolver: &'a Resolver<'a>,
    steps: usize,
}

/// The names in a function, a closure or a constant.
struct Body<'a> {
    module: ModuleId,
    bindings: Bindings,
    /// Each variable, with its value if a plain `let` gives it one for good.
    variables: Vec<(&'a syn::Ident, Option<&'a Expr>)>,
    /// The macros that it calls, any of which may hold a `return`.
    macros: Vec<&'a syn::Macro>,
}

impl<'a> Check<'a> {
    fn new(resolver: &'a Resolver<'a>) -> Self {
        Self {
            resolver,
            steps: MOST_STEPS,
        }
    }

    /// Whether `wanted` holds for the type, or for a part of it that can decide the status.
    fn any_part(
        &self,
        ty: &Type,
        seen: &mut FxHashSet<TypeId>,
        wanted: &dyn Fn(&Type) -> bool,
    ) -> bool {
        let ty = awaited(ty);
        let mut inside = |part: &Type| self.any_part(part, seen, wanted);
        wanted(ty)
            || match (ty, ty.external_name()) {
                (Type::Tuple(parts), _) => parts.iter().any(inside),
                (Type::Local(id, arguments), _) => {
                    seen.insert(*id)
                        && (self.resolver.fields(*id, arguments).iter())
                            .any(|(_, field)| self.any_part(field, seen, wanted))
                }
                (_, Some("Result" | "Option" | "Arc")) => {
                    ty.parts().first().is_some_and(&mut inside)
                }
                (_, Some(name)) => name.starts_with("Either") && ty.parts().iter().any(inside),
                _ => false,
            }
    }

    fn holds_status(&self, ty: &Type) -> bool {
        let is_status = |ty: &Type| {
            matches!(
                ty.external_name(),
                Some("StatusCode" | "Parts" | "Response")
            )
        };
        self.any_part(ty, &mut FxHashSet::default(), &is_status)
    }

    /// Whether the service's own `into_response` can choose the status of an error.
    fn fails_by_itself(&self, ty: &Type) -> bool {
        let responds_with_failure =
            |ty: &Type| match (ty.local(), self.resolver.member(ty, "into_response")) {
                (Some(_), Some(Def::Function(id))) => self.names_failure(id, ty),
                _ => false,
            };
        self.any_part(ty, &mut FxHashSet::default(), &responds_with_failure)
    }

    /// Whether the function, or one that it calls, names the status of an error or computes a status.
    fn names_failure(&self, start: FunctionId, owner: &Type) -> bool {
        let (resolver, mut seen, mut pending) = (self.resolver, FxHashSet::default(), vec![start]);
        while let Some(id) = pending.pop() {
            if seen.len() > MOST_STEPS {
                return true;
            }
            if !seen.insert(id) {
                continue;
            }
            let (function, bindings) = (&resolver.program[id], resolver.bindings(id));
            for method in &function.uses.methods {
                match resolver.member(owner, &method.name) {
                    Some(Def::Function(own)) => pending.push(own),
                    // A builder's `status` also takes a number.
                    _ if method.name == "status" && method.arguments == Some(1) => {
                        let names_one = |path: &Path| status_named(path.last()).is_some();
                        if !function.uses.paths.iter().any(names_one) {
                            return true;
                        }
                    }
                    _ => {}
                }
            }
            for path in &function.uses.paths {
                match resolver.value(function.scope, path, &bindings) {
                    Some((Def::Function(callee), _)) => pending.push(callee),
                    Some((Def::External(path), _)) if may_give_failure(&path) => return true,
                    Some((Def::Constant(constant), _)) => {
                        let constant = &resolver.program[constant];
                        if is_failure(
                            resolver
                                .program
                                .text_of(&constant.value, constant.file)
                                .trim(),
                        ) {
                            return true;
                        }
                    }
                    _ => {}
                }
            }
        }
        false
    }

    fn function(&mut self, id: FunctionId, ty: &Type) -> bool {
        let program = self.resolver.program;
        let Some(syntax) = program.parse_function(id) else {
            return false;
        };
        let mut body = Body::new(program[id].scope, self.resolver.bindings(id));
        body.visit_signature(&syntax.sig);
        body.visit_block(&syntax.block);
        let mut early = Returns(Vec::new());
        early.visit_block(&syntax.block);
        !self.hides_a_return(&body)
            && early.0.iter().all(|value| self.expr(&body, value, ty))
            && self.block(&body, &syntax.block, ty)
    }

    /// In a macro's arguments, or in the definition of one of the workspace's macros.
    fn hides_a_return(&self, body: &Body<'_>) -> bool {
        if body.macros.is_empty() {
            return false;
        }
        let returning =
            (self.resolver.program).macros_mentioning(|_, path| path.last() == "return");
        body.macros.iter().any(|call| {
            returning.contains(Path::from(&call.path).last()) || has_return(call.tokens.clone())
        })
    }

    fn block(&mut self, body: &Body<'_>, block: &syn::Block, ty: &Type) -> bool {
        match block.stmts.last() {
            Some(Stmt::Expr(last, _)) => self.expr(body, last, ty),
            Some(Stmt::Macro(last)) => is_panic(&last.mac),
            _ => false,
        }
    }

    /// Whether every status in the value, which is of this type, is that of a success.
    fn expr(&mut self, body: &Body<'_>, value: &Expr, ty: &Type) -> bool {
        if !self.holds_status(ty) {
            return true;
        }
        let Some(left) = self.steps.checked_sub(1) else {
            return false;
        };
        self.steps = left;
        let ty = awaited(ty);
        match value {
            // What it gives is checked with the function's other results.
            Expr::Return(_) => true,
            Expr::Macro(call) => is_panic(&call.mac),
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Await(syn::ExprAwait { base: expr, .. }) => self.expr(body, expr, ty),
            Expr::Block(syn::ExprBlock {
                block, label: None, ..
            })
            | Expr::Async(syn::ExprAsync { block, .. }) => self.block(body, block, ty),
            Expr::If(choice) => {
                self.block(body, &choice.then_branch, ty)
                    && (choice.else_branch.iter()).all(|(_, other)| self.expr(body, other, ty))
            }
            Expr::Match(choice) => choice.arms.iter().all(|arm| self.expr(body, &arm.body, ty)),
            Expr::Tuple(tuple) => {
                tuple.elems.len() == ty.parts().len()
                    && (tuple.elems.iter().zip(ty.parts()))
                        .all(|(part, ty)| self.expr(body, part, ty))
            }
            Expr::Struct(literal) if literal.rest.is_none() => literal.fields.iter().all(|field| {
                let member = &field.member;
                self.field(body, &field.expr, ty, &quote::quote!(#member).to_string())
            }),
            Expr::Path(path) => self.name(body, &path.path, ty),
            Expr::Call(call) => self.call(body, call, ty),
            _ => false,
        }
    }

    fn field(&mut self, body: &Body<'_>, value: &Expr, owner: &Type, label: &str) -> bool {
        let resolver = self.resolver;
        let fields = owner.local().map(|id| resolver.fields(id, owner.parts()));
        let field = fields
            .iter()
            .flatten()
            .find(|(field, _)| field.label == label);
        field.is_some_and(|(_, ty)| self.expr(body, value, ty))
    }

    fn name(&mut self, body: &Body<'_>, path: &syn::Path, ty: &Type) -> bool {
        let mut variables = (body.variables.iter())
            .filter(|(name, _)| path.is_ident(*name))
            .peekable();
        if variables.peek().is_some() {
            return variables
                .all(|(_, value)| value.is_some_and(|value| self.expr(body, value, ty)));
        }
        let (program, path) = (self.resolver.program, Path::from(path));
        match self.resolver.value(body.module, &path, &body.bindings) {
            Some((Def::Constant(id), _)) => {
                let (constant, body) =
                    (&program[id], Body::new(program[id].module, Bindings::new()));
                syn::parse_str(program.text_of(&constant.value, constant.file))
                    .is_ok_and(|value| self.expr(&body, &value, ty))
            }
            Some((Def::External(_), _)) | None => {
                status_named(path.last()).is_some_and(|status| status < 400)
            }
            _ => false,
        }
    }

    fn call(&mut self, body: &Body<'_>, call: &syn::ExprCall, ty: &Type) -> bool {
        let Expr::Path(callee) = &*call.func else {
            return false;
        };
        if (body.variables.iter()).any(|(name, _)| callee.path.is_ident(*name)) {
            return false;
        }
        let mut arguments = call.args.iter().enumerate();
        match self
            .resolver
            .value(body.module, &(&callee.path).into(), &body.bindings)
        {
            Some((Def::Function(id), _)) => {
                (self.resolver.definitions(id).iter()).all(|id| self.function(*id, ty))
            }
            Some((Def::Type(_), _)) => {
                arguments.all(|(index, value)| self.field(body, value, ty, &index.to_string()))
            }
            _ if callee.path.is_ident("Ok") && error_of(ty).is_some() => {
                (arguments.zip(ty.parts())).all(|((_, value), ty)| self.expr(body, value, ty))
            }
            _ => false,
        }
    }
}

impl Body<'_> {
    fn new(module: ModuleId, bindings: Bindings) -> Self {
        Self {
            module,
            bindings,
            variables: Vec::new(),
            macros: Vec::new(),
        }
    }
}

impl<'a> Visit<'a> for Body<'a> {
    fn visit_local(&mut self, local: &'a syn::Local) {
        let pattern = match &local.pat {
            syn::Pat::Type(typed) => &typed.pat,
            other => other,
        };
        match (pattern, &local.init) {
            (syn::Pat::Ident(variable), Some(init)) if variable.mutability.is_none() => {
                self.variables.push((&variable.ident, Some(&init.expr)));
                self.visit_local_init(init);
            }
            _ => visit::visit_local(self, local),
        }
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        self.macros.push(call);
    }

    fn visit_pat_ident(&mut self, variable: &'a syn::PatIdent) {
        self.variables.push((&variable.ident, None));
    }

    fn visit_item(&mut self, _: &'a syn::Item) {}
}

/// A constant of `StatusCode` for an error, or one of its functions, such as `from_u16`.
fn may_give_failure(path: &str) -> bool {
    (path.split_once("StatusCode::"))
        .is_some_and(|(_, name)| is_failure(name) || name.starts_with(char::is_lowercase))
}

fn has_return(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => has_return(group.stream()),
        TokenTree::Ident(word) => word == "return",
        _ => false,
    })
}

fn is_panic(call: &syn::Macro) -> bool {
    let name = call.path.segments.last().map(|last| name_of(&last.ident));
    matches!(
        name.as_deref(),
        Some("panic" | "unreachable" | "todo" | "unimplemented")
    )
}

/// The number of a constant of `StatusCode`.
pub(crate) fn status_named(name: &str) -> Option<u16> {
    // The names that no reason phrase spells, or that newer phrases no longer do.
    let irregular = [
        ("PAYLOAD_TOO_LARGE", 413),
        ("IM_A_TEAPOT", 418),
        ("UNPROCESSABLE_ENTITY", 422),
    ];
    let spells = |status: &u16| {
        let reason = StatusCode::from_u16(*status)
            .ok()
            .and_then(|s| s.canonical_reason());
        reason.is_some_and(|reason| reason.to_uppercase().replace([' ', '-'], "_") == name)
    };
    let known = irregular
        .into_iter()
        .find(|(constant, _)| *constant == name);
    known
        .map(|(_, status)| status)
        .or_else(|| (100..600).find(spells))
}

/// The values of a body's `return`s.
pub(crate) struct Returns<'a>(pub(crate) Vec<&'a Expr>);

impl<'a> Visit<'a> for Returns<'a> {
    fn visit_expr_return(&mut self, early: &'a syn::ExprReturn) {
        self.0.extend(early.expr.as_deref());
    }

    fn visit_expr_closure(&mut self, _: &'a syn::ExprClosure) {}

    fn visit_item(&mut self, _: &'a syn::Item) {}
}
