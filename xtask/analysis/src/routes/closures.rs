//! The return type of a closure that is used as a handler, where its text shows it.
//!
//! ```text
//! || async { "ok" }                      infallible
//! || async { list().await }              what `list` returns
//! || async { list().await.map(Json) }    fails as `list` does
//! || async { if a { b } else { c } }     not known
//! ```

use syn::Expr;

use super::evaluator::Evaluator;
use super::route::Handler;
use super::value::{Closure, Frame, Value};
use crate::resolve::{Def, Type, error_of};
use crate::source::{Path, Ty};
use crate::statuses;

impl Evaluator<'_> {
    pub(super) fn closure_handler(&self, closure: &Closure) -> Handler {
        let (frame, syntax) = (&closure.captured, &closure.syntax);
        let output = match &syntax.output {
            syn::ReturnType::Default => self.type_of_result(frame, &syntax.body),
            declared => Some(
                self.resolver
                    .ty(frame.scope, &Ty::from(declared), &frame.bindings),
            ),
        };
        // A status that can only be a success is no error.
        let output = output.map(|ty| {
            let scope = (frame.scope, &frame.bindings);
            match error_of(&ty).is_none()
                && statuses::closure_only_succeeds(self.resolver, scope, syntax, &ty)
            {
                true => statuses::without_statuses(&ty),
                false => ty,
            }
        });
        Handler::Closure(self.site(frame, syntax.inputs_begin.span), output)
    }

    fn type_of_result(&self, frame: &Frame, expr: &Expr) -> Option<Type> {
        let plain = Type::Tuple(Vec::new());
        match expr {
            Expr::Async(syn::ExprAsync { block, .. })
            | Expr::Block(syn::ExprBlock { block, .. }) => match block.stmts.last() {
                Some(syn::Stmt::Expr(last, None)) => self.type_of_result(frame, last),
                None => Some(plain),
                _ => None,
            },
            Expr::Await(inner) => self.type_of_result(frame, &inner.base),
            Expr::Paren(inner) => self.type_of_result(frame, &inner.expr),
            Expr::Lit(_) => Some(plain),
            Expr::MethodCall(call) if call.method == "to_string" => Some(plain),
            Expr::MethodCall(call) if call.method == "map" => {
                let error = error_of(&self.type_of_result(frame, &call.receiver)?)?;
                Some(result(error))
            }
            Expr::Macro(call) if call.mac.path.is_ident("format") => Some(plain),
            Expr::Tuple(tuple) => {
                let Some(last) = tuple.elems.last() else {
                    return Some(plain);
                };
                // Before the body come a status and headers.
                let before =
                    tuple
                        .elems
                        .iter()
                        .take(tuple.elems.len() - 1)
                        .map(|part| match part {
                            Expr::Array(_) => plain.clone(),
                            other => (self.type_of_result(frame, other))
                                .unwrap_or_else(statuses::status_type),
                        });
                Some(Type::Tuple(
                    before.chain([self.type_of_result(frame, last)?]).collect(),
                ))
            }
            Expr::Path(path) => {
                let owner = path.path.segments.iter().nth_back(1)?;
                (owner.ident == "StatusCode").then(statuses::status_type)
            }
            Expr::Call(call) => {
                let Expr::Path(callee) = &*call.func else {
                    return None;
                };
                let variable = |name: &syn::Ident| {
                    frame
                        .variables
                        .iter()
                        .rfind(|(declared, _)| name == &**declared)
                };
                match callee.path.get_ident().and_then(variable) {
                    Some((_, Value::Function(id, bindings))) => {
                        return Some(self.resolver.output(*id, bindings));
                    }
                    Some(_) => return None,
                    None => {}
                }
                let path = Path::from(&callee.path);
                if let Some(Value::Function(id, bindings)) = self.declared_by_bound(frame, &path) {
                    return Some(self.resolver.output(id, &bindings));
                }
                match self.resolver.value(frame.scope, &path, &frame.bindings)?.0 {
                    Def::Function(id) => Some(self.resolver.output(id, &Vec::new())),
                    Def::External(path) if path == "std::Ok" || path == "std::Err" => {
                        let [_, error] = &Ty::arguments_of(&callee.path)[..] else {
                            return None;
                        };
                        Some(result(self.resolver.ty(
                            frame.scope,
                            error,
                            &frame.bindings,
                        )))
                    }
                    Def::External(path) => path
                        .split("::")
                        .any(|name| matches!(name, "Json" | "Html" | "Redirect"))
                        .then_some(plain),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

fn result(error: Type) -> Type {
    Type::External(
        "std::Result".to_owned(),
        vec![Type::Tuple(Vec::new()), error],
    )
}
