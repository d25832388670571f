//! The values that an expression can take, as far as reading it tells.

use std::collections::BTreeSet;

use syn::visit::Visit;
use syn::{Block, Expr, Lit, Pat, Stmt};

use crate::resolve::{Bindings, Def, Resolver};
use crate::source::{FunctionId, ModuleId, is_disabled, name_of};
use crate::statuses::{Returns, status_named};

/// Constants can be circular, or double in size at each step.
const MOST_STEPS: usize = 1000;
/// Methods that give their receiver's value in another type.
const CONVERSIONS: [&str; 9] = [
    "as_ref",
    "as_str",
    "as_u16",
    "expect",
    "into",
    "to_owned",
    "to_string",
    "try_into",
    "unwrap",
];

#[derive(Clone, PartialEq)]
pub enum Value {
    Text(String),
    Status(u16),
    /// That of another error, which is read on its own.
    Delegated,
    /// Whatever was put in a field.
    Stored,
    Unknown,
}

pub struct Outcome {
    /// The variant whose `match` arm gives it.
    pub variant: Option<String>,
    pub value: Value,
}

#[derive(Clone, Default, PartialEq)]
pub struct Statuses {
    pub known: BTreeSet<u16>,
    /// It can take others, which only running the code would tell.
    pub is_computed: bool,
}

impl<'a> FromIterator<&'a Outcome> for Statuses {
    fn from_iter<T: IntoIterator<Item = &'a Outcome>>(outcomes: T) -> Self {
        let mut statuses = Self::default();
        for outcome in outcomes {
            match outcome.value {
                Value::Status(status) => drop(statuses.known.insert(status)),
                _ => statuses.is_computed = true,
            }
        }
        statuses
    }
}

pub struct Evaluator<'a> {
    resolver: &'a Resolver<'a>,
    scope: ModuleId,
    bindings: Bindings,
    steps: usize,
}

impl<'a> Evaluator<'a> {
    pub fn in_module(resolver: &'a Resolver<'a>, scope: ModuleId) -> Self {
        Self {
            resolver,
            scope,
            bindings: Bindings::new(),
            steps: MOST_STEPS,
        }
    }

    pub fn in_function(resolver: &'a Resolver<'a>, id: FunctionId) -> Self {
        let function = &resolver.program[id];
        let own = function.owner.and_then(|block| resolver.self_type(block));
        let bindings = Vec::from_iter(own.map(|ty| ("Self".to_owned(), ty)));
        Self {
            bindings,
            ..Self::in_module(resolver, function.scope)
        }
    }

    /// What a function returns.
    pub fn returned(&mut self, body: &Block) -> Vec<Outcome> {
        let mut early = Returns(Vec::new());
        early.visit_block(body);
        let mut outcomes = self.block(body);
        outcomes.extend(early.0.into_iter().flat_map(|expr| self.expr(expr)));
        outcomes
    }

    pub fn statuses(&mut self, expr: &Expr) -> Statuses {
        self.expr(expr).iter().collect()
    }

    fn block(&mut self, block: &Block) -> Vec<Outcome> {
        match block.stmts.last() {
            Some(Stmt::Expr(tail, None)) => self.expr(tail),
            Some(Stmt::Expr(Expr::Return(_), _)) => Vec::new(),
            Some(Stmt::Macro(tail)) => call_of(&tail.mac),
            _ => only(Value::Unknown),
        }
    }

    pub fn expr(&mut self, expr: &Expr) -> Vec<Outcome> {
        match expr {
            Expr::Lit(literal) => only(match &literal.lit {
                Lit::Str(text) => Value::Text(text.value()),
                Lit::Int(number) => number.base10_parse().map_or(Value::Unknown, Value::Status),
                _ => Value::Unknown,
            }),
            Expr::Paren(inner) => self.expr(&inner.expr),
            Expr::Group(inner) => self.expr(&inner.expr),
            Expr::Reference(inner) => self.expr(&inner.expr),
            Expr::Block(inner) => self.block(&inner.block),
            Expr::Return(_) => Vec::new(),
            Expr::Field(_) => only(Value::Stored),
            Expr::Macro(call) => call_of(&call.mac),
            Expr::Path(path) => self.path(&path.path),
            Expr::If(choice) => {
                let mut outcomes = self.block(&choice.then_branch);
                outcomes.extend(
                    choice
                        .else_branch
                        .iter()
                        .flat_map(|(_, other)| self.expr(other)),
                );
                outcomes
            }
            Expr::Match(choice) => {
                let arms = choice.arms.iter().filter(|arm| !is_disabled(&arm.attrs));
                arms.flat_map(|arm| under(&arm.pat, &self.expr(&arm.body)))
                    .collect()
            }
            Expr::MethodCall(call) => match name_of(&call.method).as_str() {
                "get_type" | "get_status" => only(Value::Delegated),
                name if CONVERSIONS.contains(&name) => self.expr(&call.receiver),
                _ => only(Value::Unknown),
            },
            Expr::Call(call) => match (&*call.func, call.args.first()) {
                (Expr::Path(function), Some(argument)) => match last(&function.path).as_str() {
                    "get_type" | "get_status" => only(Value::Delegated),
                    "from_u16" => self.expr(argument),
                    _ => only(Value::Unknown),
                },
                _ => only(Value::Unknown),
            },
            _ => only(Value::Unknown),
        }
    }

    fn path(&mut self, path: &syn::Path) -> Vec<Outcome> {
        let program = self.resolver.program;
        let Some((Def::Constant(id), _)) =
            self.resolver
                .value(self.scope, &path.into(), &self.bindings)
        else {
            return only(status_named(&last(path)).map_or(Value::Unknown, Value::Status));
        };
        let constant = &program[id];
        match syn::parse_str(program.text_of(&constant.value, constant.file)) {
            Ok(value) if self.steps > 0 => {
                self.steps -= 1;
                let caller = std::mem::replace(&mut self.scope, constant.module);
                let outcomes = self.expr(&value);
                self.scope = caller;
                outcomes
            }
            _ => only(Value::Unknown),
        }
    }
}

fn only(value: Value) -> Vec<Outcome> {
    vec![Outcome {
        variant: None,
        value,
    }]
}

fn last(path: &syn::Path) -> String {
    path.segments
        .last()
        .map(|s| name_of(&s.ident))
        .unwrap_or_default()
}

fn call_of(call: &syn::Macro) -> Vec<Outcome> {
    match last(&call.path).as_str() {
        "unreachable" | "panic" | "todo" | "unimplemented" => Vec::new(),
        _ => only(Value::Unknown),
    }
}

/// An arm's outcomes, once for each variant that its pattern names.
fn under(pattern: &Pat, outcomes: &[Outcome]) -> Vec<Outcome> {
    let variant = match pattern {
        Pat::Or(either) => {
            return either
                .cases
                .iter()
                .flat_map(|p| under(p, outcomes))
                .collect();
        }
        Pat::Reference(inner) => return under(&inner.pat, outcomes),
        Pat::Guard(inner) => return under(&inner.pat, outcomes),
        Pat::Path(pattern) => Some(last(&pattern.path)),
        Pat::Struct(pattern) => Some(last(&pattern.path)),
        Pat::TupleStruct(pattern) => Some(last(&pattern.path)),
        Pat::Ident(pattern) => {
            Some(name_of(&pattern.ident)).filter(|name| name.starts_with(char::is_uppercase))
        }
        _ => None,
    };
    let outcome = |inner: &Outcome| Outcome {
        variant: variant.clone(),
        value: inner.value.clone(),
    };
    outcomes.iter().map(outcome).collect()
}
