//! Runs a function on what is known of its arguments. Both ways of a branch are taken unless the
//! value decides it, and whatever is not understood is `Unknown`.
//!
//! `match self { Self::Gone => StatusCode::GONE, _ => other() }` gives 410 for `Gone`.

use syn::visit::{self, Visit};
use syn::{Block, Expr, Lit, Stmt};
use view_error_analysis::source::name_of;

use super::frame::{Frame, member_name};
use super::patterns::Fit;
use super::{Evaluator, Value};
use crate::code::syntax::{MatchesCall, mentions};

/// The ways through a branch, which all start from the same locals.
struct Ways {
    start: Vec<(String, Value)>,
    ends: Vec<(Value, Vec<(String, Value)>)>,
}

impl Ways {
    fn from(frame: &Frame) -> Self {
        Self {
            start: frame.locals.clone(),
            ends: Vec::new(),
        }
    }

    fn end(&mut self, frame: &mut Frame, value: Value) {
        let locals = std::mem::replace(&mut frame.locals, self.start.clone());
        self.ends
            .extend((value != Value::NEVER).then_some((value, locals)));
    }

    fn join(self, frame: &mut Frame) -> Value {
        frame.locals = self.start;
        for (index, (_, value)) in frame.locals.iter_mut().enumerate() {
            *value = Value::one_of(self.ends.iter().map(|(_, end)| end[index].1.clone()));
        }
        Value::one_of(self.ends.into_iter().map(|(value, _)| value))
    }
}

impl Evaluator<'_> {
    pub(super) fn block(&self, frame: &mut Frame, block: &Block) -> Value {
        let (outer, mut last) = (frame.locals.len(), Value::Other);
        for statement in &block.stmts {
            last = match (self.is_compiled(frame, statement), statement) {
                (Fit::Yes, _) => self.statement(frame, statement),
                (Fit::No, _) => last,
                (Fit::Perhaps, Stmt::Local(local)) => {
                    self.statement(frame, statement);
                    self.bind(frame, &local.pat, Value::Unknown);
                    Value::Other
                }
                (Fit::Perhaps, _) => {
                    let mut ways = Ways::from(frame);
                    let value = self.statement(frame, statement);
                    ways.end(frame, value);
                    ways.end(frame, last);
                    ways.join(frame)
                }
            };
            if last == Value::NEVER {
                break;
            }
        }
        frame.locals.truncate(outer);
        last
    }

    fn statement(&self, frame: &mut Frame, statement: &Stmt) -> Value {
        match statement {
            Stmt::Local(local) => {
                let init = local.init.as_ref();
                let value = init.map_or(Value::Unknown, |init| self.expr(frame, &init.expr));
                if let Some((_, otherwise)) = init.and_then(|init| init.diverge.as_ref()) {
                    self.expr(frame, otherwise);
                }
                self.bind(frame, &local.pat, value.clone());
                value
            }
            Stmt::Expr(expr, _) => self.expr(frame, expr),
            Stmt::Macro(call) => self.macro_call(frame, &call.mac),
            Stmt::Item(_) => Value::Other,
        }
    }

    pub(super) fn expr(&self, frame: &mut Frame, expr: &Expr) -> Value {
        if !self.take_step() {
            frame.returned.push(Value::Unknown);
            return Value::Unknown;
        }
        match expr {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Str(text) => Value::Text(text.value()),
                Lit::Int(number) => number.base10_parse().map_or(Value::Unknown, Value::Status),
                // A flag is often changed after the error is built.
                _ => Value::Unknown,
            },
            Expr::Paren(inner) => self.expr(frame, &inner.expr),
            Expr::Group(inner) => self.expr(frame, &inner.expr),
            Expr::Reference(inner) if inner.mutability.is_none() => self.expr(frame, &inner.expr),
            Expr::Reference(inner) => {
                self.assign(frame, &inner.expr, Value::Unknown);
                Value::Unknown
            }
            Expr::Unary(inner) => match (&inner.op, self.expr(frame, &inner.expr)) {
                (syn::UnOp::Deref(_), value) => value,
                (syn::UnOp::Not(_), Value::Bool(value)) => Value::Bool(!value),
                _ => Value::Unknown,
            },
            Expr::Block(inner) if inner.label.is_none() => self.block(frame, &inner.block),
            Expr::Array(_) => Value::Other,
            Expr::Tuple(tuple) => Value::Tuple(self.each(frame, &tuple.elems)),
            Expr::Return(early) => {
                let value = early.expr.as_ref().map(|expr| self.expr(frame, expr));
                frame.returned.extend(value);
                Value::NEVER
            }
            Expr::Assign(assignment) => {
                let value = self.expr(frame, &assignment.right);
                self.assign(frame, &assignment.left, value);
                Value::Other
            }
            Expr::Field(access) => {
                let base = self.expr(frame, &access.base);
                base.map(|base| self.field(&base, &member_name(&access.member)))
            }
            Expr::If(choice) => self.choice(frame, choice),
            Expr::Match(choice) => self.arms(frame, choice),
            Expr::Macro(call) => self.macro_call(frame, &call.mac),
            Expr::Path(path) => match frame.local(expr) {
                Some(value) => value.clone(),
                None => self.apply(frame, &path.path, None),
            },
            Expr::Call(call) => match (&*call.func, self.each(frame, &call.args)) {
                (Expr::Path(path), arguments) => self.apply(frame, &path.path, Some(arguments)),
                _ => Value::Unknown,
            },
            Expr::MethodCall(call) => self.method_call(frame, call),
            Expr::Struct(literal) => {
                let fields = literal.fields.iter().filter_map(|field| {
                    let value = match self.is_compiled(frame, field) {
                        Fit::Yes => self.expr(frame, &field.expr),
                        Fit::Perhaps => Value::Unknown,
                        Fit::No => return None,
                    };
                    Some((member_name(&field.member), value))
                });
                let fields = fields.collect();
                let rest = literal.rest.as_ref().map(|rest| self.expr(frame, rest));
                self.construct(frame, &literal.path, fields, rest)
            }
            other => {
                let mut effects = Effects::default();
                effects.visit_expr(other);
                frame
                    .returned
                    .extend(effects.returns.then_some(Value::Unknown));
                for place in effects.assigned {
                    self.assign(frame, place, Value::Unknown);
                }
                Value::Unknown
            }
        }
    }

    pub(super) fn each<'e>(
        &self,
        frame: &mut Frame,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Vec<Value> {
        let values = exprs
            .into_iter()
            .filter_map(|expr| match self.is_compiled(frame, expr) {
                Fit::Yes => Some(self.expr(frame, expr)),
                Fit::Perhaps => Some(Value::Unknown),
                Fit::No => None,
            });
        values.collect()
    }

    fn choice(&self, frame: &mut Frame, choice: &syn::ExprIf) -> Value {
        let mut ways = Ways::from(frame);
        let holds = self.condition(frame, &choice.cond);
        let then = match holds {
            Fit::No => Value::NEVER,
            _ => self.block(frame, &choice.then_branch),
        };
        ways.end(frame, then);
        let otherwise = match (holds, &choice.else_branch) {
            (Fit::Yes, _) => Value::NEVER,
            (_, Some((_, otherwise))) => self.expr(frame, otherwise),
            (_, None) => Value::Other,
        };
        ways.end(frame, otherwise);
        ways.join(frame)
    }

    fn condition(&self, frame: &mut Frame, condition: &Expr) -> Fit {
        match condition {
            Expr::Let(test) => {
                let value = self.expr(frame, &test.expr);
                self.bind(frame, &test.pat, value)
            }
            Expr::Binary(both) if matches!(both.op, syn::BinOp::And(_)) => {
                let left = self.condition(frame, &both.left);
                left.min(self.condition(frame, &both.right))
            }
            other => match self.expr(frame, other) {
                Value::Bool(true) => Fit::Yes,
                Value::Bool(false) => Fit::No,
                _ => Fit::Perhaps,
            },
        }
    }

    fn arms(&self, frame: &mut Frame, choice: &syn::ExprMatch) -> Value {
        let values = self.expr(frame, &choice.expr);
        let mut ways = Ways::from(frame);
        for value in values.map(|value| self.by_variant(value)).alternatives() {
            for arm in &choice.arms {
                let attrs = &arm.attrs;
                let is_compiled = self.is_compiled(frame, &quote::quote!(#(#attrs)*));
                let fit = self.bind(frame, &arm.pat, value.clone()).min(is_compiled);
                let result = match fit {
                    Fit::No => Value::NEVER,
                    _ => self.expr(frame, &arm.body),
                };
                ways.end(frame, result);
                if fit == Fit::Yes {
                    break;
                }
            }
        }
        ways.join(frame)
    }

    fn macro_call(&self, frame: &mut Frame, call: &syn::Macro) -> Value {
        let name = call.path.segments.last().map(|last| name_of(&last.ident));
        if let Some(test) = MatchesCall::of(call) {
            let (outer, value) = (frame.locals.len(), self.expr(frame, &test.expr));
            let fit = self.bind(frame, &test.pattern, value);
            frame.locals.truncate(outer);
            return match fit {
                Fit::Perhaps => Value::Unknown,
                fit => Value::Bool(fit == Fit::Yes),
            };
        }
        let name = name.unwrap_or_default();
        if matches!(&*name, "panic" | "unreachable" | "unimplemented" | "todo") {
            return Value::NEVER;
        }
        let mut macros = self.program().macros.iter();
        let is_own = macros.any(|own| own.defines.as_ref() == Some(&name));
        if is_own || mentions(&call.tokens).contains_key("return") {
            frame.returned.push(Value::Unknown);
        }
        Value::Unknown
    }

    /// To a local, to a field of one, or to `*response.status_mut()`.
    pub(super) fn assign(&self, frame: &mut Frame, place: &Expr, value: Value) {
        match place {
            Expr::Paren(inner) => self.assign(frame, &inner.expr, value),
            Expr::Unary(inner) => self.assign(frame, &inner.expr, value),
            Expr::MethodCall(call) if call.method == "status_mut" => {
                self.assign(frame, &call.receiver, Value::Response(Box::new(value)));
            }
            Expr::Field(access) => {
                let name = member_name(&access.member);
                let changed = self.expr(frame, &access.base).map(|base| match base {
                    Value::Data {
                        ty,
                        variant,
                        mut fields,
                    } => {
                        fields.retain(|(field, _)| *field != name);
                        fields.push((name.clone(), value.clone()));
                        Value::Data {
                            ty,
                            variant,
                            fields,
                        }
                    }
                    _ => Value::Unknown,
                });
                self.assign(frame, &access.base, changed);
            }
            _ => frame
                .local(place)
                .into_iter()
                .for_each(|local| *local = value.clone()),
        }
    }
}

/// What an expression that is not evaluated may do beside giving a value.
#[derive(Default)]
struct Effects<'e> {
    returns: bool,
    assigned: Vec<&'e Expr>,
    closures: usize,
}

impl<'e> Visit<'e> for Effects<'e> {
    fn visit_expr(&mut self, expr: &'e Expr) {
        let is_closure = usize::from(matches!(expr, Expr::Closure(_) | Expr::Async(_)));
        match expr {
            Expr::Return(_) | Expr::Try(_) => self.returns |= self.closures == 0,
            Expr::Assign(assignment) => self.assigned.push(&assignment.left),
            _ => {}
        }
        self.closures += is_closure;
        visit::visit_expr(self, expr);
        self.closures -= is_closure;
    }
}
