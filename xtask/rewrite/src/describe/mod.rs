//! Reads what the catch-all sends for an error: its statuses, and its error type if it has one.
//!
//! This only describes. No response is written from it, and `view_error` compares it with each
//! response that the catch-all does write.

mod calls;
mod conditions;
mod convert;
mod data;
mod derived;
mod evaluate;
mod frame;
mod patterns;
pub(crate) mod payload;
pub(crate) mod status;
mod traits;
mod value;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use view_error_analysis::resolve::{Resolver, Type};
use view_error_analysis::source::{FunctionId, Program, Ty, TypeId};

use crate::code::conditions::Conditions;
use crate::code::operation::Operation;
use crate::code::syntax::last_name;
use crate::code::{Context, Function, Scope, SourceId, locals};
use frame::Frame;
use payload::Payload;
use value::Value;

/// For one question. Code can be circular, or double in size at each call.
const MOST_STEPS: usize = 200_000;

/// One way in which an error is sent.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct Answer {
    pub(crate) status: u16,
    /// The catch-all's variant, or else that of the error.
    pub(crate) variant: Option<String>,
    /// Without the prefix. Only a catch-all that sends `view_error`'s payload has one.
    pub(crate) error_type: Option<String>,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct Answers {
    pub(crate) known: BTreeSet<Answer>,
    /// It may be sent in other ways too, which only running the code would tell.
    pub(crate) is_open: bool,
}

impl Answers {
    pub(crate) fn any() -> Self {
        Self {
            is_open: true,
            ..Self::default()
        }
    }

    pub(crate) fn statuses(&self) -> BTreeSet<u16> {
        self.known.iter().map(|answer| answer.status).collect()
    }

    /// So that they go by the name of their case.
    pub(crate) fn forget_variants(&mut self) {
        let known = std::mem::take(&mut self.known).into_iter();
        self.known = known
            .map(|answer| Answer {
                variant: None,
                ..answer
            })
            .collect();
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.known.extend(other.known);
        self.is_open |= other.is_open;
    }
}

pub(crate) struct Evaluator<'a> {
    context: &'a Context<'a>,
    pub(crate) payload: Option<Payload>,
    parsed: RefCell<BTreeMap<FunctionId, Option<Rc<syn::ItemFn>>>>,
    calling: RefCell<Vec<FunctionId>>,
    steps: Cell<usize>,
    /// Each file that rustc has compiled, with each set of conditions that held in it.
    compiled: RefCell<BTreeSet<(SourceId, Conditions)>>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        let mut evaluator = Self {
            context,
            payload: None,
            parsed: RefCell::default(),
            calling: RefCell::default(),
            steps: Cell::new(MOST_STEPS),
            compiled: RefCell::default(),
        };
        evaluator.payload = evaluator.find_payload();
        evaluator
    }

    /// For any value of `source`, converted into the catch-all.
    pub(crate) fn of_type(&self, source: &Type, catch_all: &Type) -> Answers {
        self.answers(self.by_variant(Value::Of(source.clone())), catch_all)
    }

    pub(crate) fn of_variant(&self, ty: TypeId, variant: &str, catch_all: &Type) -> Answers {
        self.answers(self.any_value_of(ty, Some(variant)), catch_all)
    }

    /// For an expression that builds the catch-all, or a path to a function that does. `None` if it
    /// is not seen to.
    pub(crate) fn of_expression(
        &self,
        function: &Function<'_>,
        expr: &syn::Expr,
        is_function: bool,
        catch_all: &Type,
    ) -> Option<Answers> {
        let mut frame = self.frame_for(function, expr);
        let value = match expr {
            syn::Expr::Path(path) if is_function => {
                self.apply(&frame, &path.path, Some(vec![Value::Unknown]))
            }
            _ => self.expr(&mut frame, expr),
        };
        let typed = value.map(|value| match value {
            Value::Tuple(_) => self.coerce(value, catch_all),
            other => other,
        });
        self.of_built(typed, catch_all)
    }

    /// For a status or a tuple that converts into the catch-all, if its statuses are known.
    pub(crate) fn of_converted(
        &self,
        function: &Function<'_>,
        expr: &syn::Expr,
        catch_all: &Type,
    ) -> Option<Answers> {
        let value = self.expr(&mut self.frame_for(function, expr), expr);
        let converts = |value: &Value| {
            !matches!(value, Value::Text(_))
                && !self.conversions_by_shape(value, catch_all).is_empty()
        };
        let values = value.clone().alternatives();
        (!values.is_empty() && values.iter().all(converts))
            .then(|| self.answers(value, catch_all))
            .filter(|answers| !answers.is_open)
    }

    fn frame_for(&self, function: &Function<'_>, expr: &syn::Expr) -> Frame {
        self.steps.set(MOST_STEPS);
        let mut frame = Frame::new(function.scope.module, function.scope.bindings.clone());
        for local in locals::fixed(function, expr) {
            let value = match (&local.start, &local.ty) {
                (Some(start), _) => self.expr(&mut frame, start),
                (_, Some(ty)) => {
                    self.coerce(Value::Unknown, &self.written_type(&frame, &Ty::from(ty)))
                }
                _ => Value::Unknown,
            };
            frame.locals.push((local.name, value));
        }
        frame
    }

    /// For a function that returns the catch-all, whatever it is given.
    pub(crate) fn of_constructor(&self, id: FunctionId, catch_all: &Type) -> Option<Answers> {
        self.steps.set(MOST_STEPS);
        self.of_built(self.call(id, Vec::new()).0, catch_all)
    }

    fn of_built(&self, value: Value, catch_all: &Type) -> Option<Answers> {
        let is_catch_all = |value: &Value| match (value, catch_all) {
            (Value::Tuple(parts), Type::Tuple(types)) => parts.len() == types.len(),
            (Value::Status(_), _) => catch_all.external_name() == Some("StatusCode"),
            (Value::Data { ty, .. }, _) => catch_all.local() == Some(*ty),
            _ => false,
        };
        let values = value.clone().alternatives();
        (!values.is_empty() && values.iter().all(is_catch_all))
            .then(|| self.answers(value, catch_all))
    }

    /// For the arguments of the bridge's `wrap_legacy`.
    pub(crate) fn of_wrapped(&self, scope: &Scope, call: &syn::ExprMethodCall) -> Answers {
        self.steps.set(MOST_STEPS);
        let mut frame = Frame::new(scope.module, scope.bindings.clone());
        let mut values = self.each(&mut frame, &call.args).into_iter();
        let mut next = || values.next().unwrap_or(Value::Unknown);
        match (next(), next()) {
            (status, Value::Text(error_type)) => listed(status, None, Some(error_type)),
            (status, _) => listed(status, None, None),
        }
    }

    /// The statuses that an expression can be.
    pub(crate) fn of_status(&self, scope: &Scope, expr: &syn::Expr) -> Answers {
        self.steps.set(MOST_STEPS);
        let mut frame = Frame::new(scope.module, scope.bindings.clone());
        listed(self.expr(&mut frame, expr), None, None)
    }

    /// The errors that a handler's `#[utoipa::path]` lists by hand: the statuses and the body of each.
    pub(crate) fn documented(
        &self,
        handler: &Function<'_>,
    ) -> Vec<(BTreeSet<u16>, Option<String>)> {
        let written = Operation::of(handler)
            .map(|own| own.written())
            .unwrap_or_default();
        let errors = written.into_iter().map(|(expr, body)| {
            let status = match &expr {
                syn::Expr::Path(path) => status::named(&last_name(&path.path)),
                syn::Expr::Lit(syn::ExprLit {
                    lit: syn::Lit::Str(text),
                    ..
                }) => text.value().parse().ok(),
                _ => None,
            };
            let answers = status.map_or_else(
                || self.of_status(&handler.scope, &expr),
                |status| listed(Value::Status(status), None, None),
            );
            (answers.statuses(), body)
        });
        errors
            .filter(|(statuses, _)| !statuses.is_empty())
            .collect()
    }

    fn answers(&self, raised: Value, catch_all: &Type) -> Answers {
        let mut answers = Answers::default();
        for raised in raised.alternatives() {
            self.steps.set(MOST_STEPS);
            for (status, held) in self.sent(raised.clone(), catch_all) {
                let variant = held.variant().or(raised.variant()).map(str::to_owned);
                answers.extend(listed(status, variant, self.error_type(&raised)));
            }
        }
        answers
    }

    /// Each status, with the value of the catch-all that sends it.
    fn sent(&self, raised: Value, catch_all: &Type) -> Vec<(Value, Value)> {
        if catch_all.is("legacy", "InternalError") {
            return vec![(self.method(raised.clone(), "get_status", &[]).0, raised)];
        }
        let held = self.convert(raised, catch_all).map(|held| match held {
            // Whatever the conversion is, it gives one of the catch-all's values.
            Value::Unknown if catch_all.local().is_some() => Value::Of(catch_all.clone()),
            held => held,
        });
        let respond = |held: Value| match self.method_of(catch_all, "into_response") {
            Some(id) => (self.status_of(self.call(id, vec![held.clone()]).0), held),
            None => (self.status_of(held.clone()), held),
        };
        held.alternatives().into_iter().map(respond).collect()
    }

    fn error_type(&self, raised: &Value) -> Option<String> {
        let prefix = self.payload.as_ref()?.separated_prefix();
        match self.method(raised.clone(), "get_type", &[]).0 {
            Value::Text(whole) => whole.strip_prefix(&prefix).map(str::to_owned),
            _ => None,
        }
    }

    fn take_step(&self) -> bool {
        self.steps.replace(self.steps.get().saturating_sub(1)) > 0
    }

    fn resolver(&self) -> &'a Resolver<'a> {
        self.context.resolver
    }

    fn program(&self) -> &'a Program {
        self.context.program
    }
}

fn listed(status: Value, variant: Option<String>, error_type: Option<String>) -> Answers {
    let mut answers = Answers::default();
    for status in status.alternatives() {
        match status {
            Value::Status(status @ 400..600) => {
                answers.known.insert(Answer {
                    status,
                    variant: variant.clone(),
                    error_type: error_type.clone(),
                });
            }
            _ => answers.is_open = true,
        }
    }
    answers
}
