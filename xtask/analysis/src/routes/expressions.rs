//! Evaluates the language itself: blocks, literals, operators and assignments.
//!
//! ```text
//! { let base = "/v".to_owned() + "1"; (base, router) }    List([Text("/v1"), Router])
//! Api { router }.router                                   Router
//! ```

use std::rc::Rc;

use syn::{Expr, Stmt};

use super::evaluator::Evaluator;
use super::value::{Closure, Frame, Value, member_name};
use crate::resolve::Type;
use crate::source::{Ty, is_conditional, is_disabled, is_test_only, name_of};

impl Evaluator<'_> {
    pub(super) fn block(&mut self, frame: &mut Frame, block: &syn::Block) -> Value {
        let outer = frame.variables.len();
        let last = self.statements(frame, &block.stmts);
        frame.variables.truncate(outer);
        last
    }

    pub(super) fn statements(&mut self, frame: &mut Frame, statements: &[Stmt]) -> Value {
        let (mut last, outer) = (Value::Unknown, frame.variables.len());
        for statement in statements {
            last = match statement {
                Stmt::Local(local) if !is_disabled(&local.attrs) => {
                    let value = local.init.as_ref().map(|init| self.eval(frame, &init.expr));
                    if let Some((_, otherwise)) =
                        local.init.as_ref().and_then(|i| i.diverge.as_ref())
                    {
                        self.eval(frame, otherwise);
                    }
                    // A `let` under `#[cfg]` may be absent, and leave the earlier one in force.
                    let conditional = is_conditional(&local.attrs);
                    let earlier = match &local.pat {
                        syn::Pat::Ident(p) if conditional => {
                            frame.variable(&name_of(&p.ident)).cloned()
                        }
                        _ => None,
                    };
                    let value = match (earlier, value) {
                        // The name stands for either handler.
                        (Some(a), Some(b))
                            if self.may_be_handlers(&a) && self.may_be_handlers(&b) =>
                        {
                            Value::Wrapped(Rc::new(vec![a, b]))
                        }
                        (earlier, value) => self.join_all(earlier.into_iter().chain(value)),
                    };
                    self.bind(frame, &local.pat, value);
                    // `let app = app.route(..)`, many times over, would slow every look-up.
                    if let Some([.., (hidden, _), (new, _)]) = frame.variables.get(outer..)
                        && hidden == new
                    {
                        frame.variables.swap_remove(frame.variables.len() - 2);
                    }
                    Value::Unknown
                }
                Stmt::Expr(expr, _) if is_test_only(expr) => continue,
                Stmt::Expr(expr, None) => {
                    // Blocks under opposite `#[cfg]`s each give the result.
                    let value = self.eval(frame, expr);
                    if last.holds_routes() {
                        last.join(value, &mut self.mounts)
                    } else {
                        value
                    }
                }
                Stmt::Expr(expr, Some(_)) => match self.eval(frame, expr) {
                    Value::Absent => Value::Absent,
                    _ => Value::Unknown,
                },
                Stmt::Macro(call) if !is_disabled(&call.attrs) => self.macro_call(frame, &call.mac),
                _ => continue,
            };
        }
        last
    }

    pub(super) fn eval(&mut self, frame: &mut Frame, expr: &Expr) -> Value {
        self.step(|this| match expr {
            Expr::MethodCall(call) => this.method_call(frame, call),
            Expr::Call(call) => this.call(frame, call),
            Expr::Path(path) => this.path(frame, path),
            Expr::Macro(call) => this.macro_call(frame, &call.mac),
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::Try(syn::ExprTry { expr, .. })
            | Expr::Cast(syn::ExprCast { expr, .. })
            | Expr::Unary(syn::ExprUnary { expr, .. })
            | Expr::Await(syn::ExprAwait { base: expr, .. }) => this.eval(frame, expr),
            Expr::Block(syn::ExprBlock { block, .. })
            | Expr::Async(syn::ExprAsync { block, .. })
            | Expr::Unsafe(syn::ExprUnsafe { block, .. })
            | Expr::Const(syn::ExprConst { block, .. })
            | Expr::Loop(syn::ExprLoop { body: block, .. }) => {
                let earlier = frame.broken.len();
                let last = this.block(frame, block);
                let is_left = matches!(
                    expr,
                    Expr::Loop(_) | Expr::Block(syn::ExprBlock { label: Some(_), .. })
                );
                let broken =
                    frame
                        .broken
                        .split_off(if is_left { earlier } else { frame.broken.len() });
                // A `break` with no value leaves the loop, and not the function.
                match this.join_all(broken.into_iter().chain([last])) {
                    Value::Absent if is_left => Value::Unknown,
                    value => value,
                }
            }
            Expr::If(_) | Expr::Match(_) | Expr::While(_) | Expr::ForLoop(_) => {
                this.control(frame, expr)
            }
            other => this.data(frame, other),
        })
    }

    pub(super) fn eval_all<'e>(
        &mut self,
        frame: &mut Frame,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Vec<Value> {
        exprs
            .into_iter()
            .filter(|expr| !is_test_only(expr))
            .map(|expr| self.eval(frame, expr))
            .collect()
    }

    /// Where its value was not followed, what its declared type tells.
    pub(super) fn field(&self, whole: &Value, name: &str) -> Value {
        let (value, Value::Data(Type::Local(id, arguments), known)) = (whole.part(name), whole)
        else {
            return whole.part(name);
        };
        let is_set = known.iter().any(|(field, _)| field == name);
        let declared = (matches!(value, Value::Unknown) || value.is_foreign())
            .then(|| self.resolver.fields(*id, arguments));
        match declared
            .iter()
            .flatten()
            .find(|(field, _)| field.label == name)
            .map(|(_, ty)| Value::of_type(ty))
        {
            Some(typed) if !is_set || matches!(typed, Value::Data(..)) => typed,
            _ => value,
        }
    }

    fn data(&mut self, frame: &mut Frame, expr: &Expr) -> Value {
        match expr {
            Expr::Lit(literal) => match &literal.lit {
                syn::Lit::Str(text) => Value::Text(text.value()),
                syn::Lit::Char(letter) => Value::Text(letter.value().to_string()),
                syn::Lit::Int(number) => Value::Text(number.base10_digits().to_owned()),
                _ => Value::Unknown,
            },
            Expr::Tuple(tuple) => Value::list(self.eval_all(frame, &tuple.elems)),
            Expr::Array(array) => Value::list(self.eval_all(frame, &array.elems)),
            Expr::Field(field) => {
                let whole = self.eval(frame, &field.base);
                self.field(&whole, &member_name(&field.member))
            }
            Expr::Index(index) => {
                if let Expr::Range(range) = &*index.index {
                    return self.slice(frame, &index.expr, range);
                }
                let (list, index) = (
                    self.eval(frame, &index.expr),
                    self.eval(frame, &index.index),
                );
                list.part(index.text().unwrap_or_default())
            }
            Expr::Struct(literal) => {
                let fields = literal.fields.iter();
                let mut fields: Vec<_> = fields
                    .map(|f| (member_name(&f.member), self.eval(frame, &f.expr)))
                    .collect();
                if let Some(Value::Data(_, rest)) =
                    literal.rest.as_ref().map(|rest| self.eval(frame, rest))
                {
                    fields.extend(rest.iter().cloned());
                }
                let ty = self
                    .resolver
                    .ty(frame.scope, &Ty::from(&literal.path), &frame.bindings);
                Value::Data(ty, Rc::new(fields))
            }
            Expr::Closure(closure) => {
                self.spend(frame.variables.len());
                let (syntax, captured) = (closure.clone(), frame.clone());
                Value::Closure(Rc::new(Closure { syntax, captured }))
            }
            Expr::Binary(binary) => {
                let (left, right) = (
                    self.eval(frame, &binary.left),
                    self.eval(frame, &binary.right),
                );
                // Numbers are kept as text, for `format!`; a sum of two is not their joining.
                let is_word = |value: &Value| {
                    value
                        .partial_text()
                        .is_some_and(|text| text.parse::<u64>().is_err())
                };
                match (binary.op, left, right) {
                    (syn::BinOp::Add(_), a, b) if is_word(&a) || is_word(&b) => {
                        Value::concatenate([&a, &b])
                    }
                    (syn::BinOp::BitOr(_), a @ Value::Verbs(_), b) => a.join(b, &mut self.mounts),
                    (syn::BinOp::AddAssign(_), a, b) if is_word(&a) => {
                        self.assign(frame, &binary.left, Value::concatenate([&a, &b]));
                        Value::Unknown
                    }
                    (
                        syn::BinOp::AddAssign(_)
                        | syn::BinOp::SubAssign(_)
                        | syn::BinOp::MulAssign(_),
                        ..,
                    ) => {
                        self.assign(frame, &binary.left, Value::Unknown);
                        Value::Unknown
                    }
                    _ => Value::Unknown,
                }
            }
            Expr::Let(binding) => {
                let value = self.eval(frame, &binding.expr);
                self.bind(frame, &binding.pat, value);
                Value::Unknown
            }
            Expr::Assign(assign) => {
                let value = self.eval(frame, &assign.right);
                self.assign(frame, &assign.left, value);
                Value::Unknown
            }
            Expr::Break(exit) => {
                let value = self.eval_all(frame, exit.expr.as_deref());
                frame.broken.extend(value);
                Value::Absent
            }
            Expr::Return(exit) => {
                let value = self.eval_all(frame, exit.expr.as_deref());
                frame.returned.extend(value);
                Value::Absent
            }
            _ => Value::Unknown,
        }
    }
}
