//! Legacy impls that always send the same thing, so that attributes can say it too.

use syn::Expr;
use view_error_analysis::legacy::values::{Evaluator, Outcome, Value};
use view_error_analysis::resolve::{Def, Resolver, Type};
use view_error_analysis::source::{FunctionId, ImplId, ModuleId};

use super::Context;

/// A status and an error type, with an empty context.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Payload {
    status: u16,
    /// Without the prefix.
    pub(super) error_type: String,
}

impl Payload {
    fn new(status: Value, error_type: Value) -> Option<Self> {
        match (status, error_type) {
            (Value::Status(status @ 400..600), Value::Text(error_type)) => {
                Some(Self { status, error_type })
            }
            _ => None,
        }
    }

    /// From the arguments of `wrap_legacy`, as they are written in `scope`.
    pub(super) fn written(
        resolver: &Resolver<'_>,
        scope: ModuleId,
        arguments: [&Expr; 2],
    ) -> Option<Self> {
        let [status, error_type] =
            arguments.map(|expr| only(Evaluator::in_module(resolver, scope).expr(expr)));
        Self::new(status?, error_type?)
    }

    /// For `#[view_error(...)]`, where the default status is `inherited`.
    pub(super) fn options(&self, inherited: u16) -> String {
        let status = (self.status != inherited).then(|| format!("status = {}, ", self.status));
        format!(
            "{}error_type = {:?}",
            status.unwrap_or_default(),
            self.error_type
        )
    }
}

impl Context<'_> {
    pub(super) fn constant_payload(&self, ty: &Type) -> Option<Payload> {
        let block = self.systems.legacy_impl(ty)?;
        if method(self.resolver, block, "context").is_some_and(|(_, body)| !is_empty_map(&body)) {
            return None;
        }
        let whole = error_type(self.resolver, block)?;
        let rest = whole.strip_prefix(&self.bridge.prefix)?.strip_prefix(':')?;
        Payload::new(
            returned(self.resolver, block, "get_status")?,
            Value::Text(rest.to_owned()),
        )
    }
}

/// With its prefix.
pub(super) fn error_type(resolver: &Resolver<'_>, block: ImplId) -> Option<String> {
    match returned(resolver, block, "get_type")? {
        Value::Text(error_type) => Some(error_type),
        _ => None,
    }
}

fn method(resolver: &Resolver<'_>, block: ImplId, name: &str) -> Option<(FunctionId, syn::Block)> {
    let Def::Function(id) = resolver.defined_in(block, name)? else {
        return None;
    };
    Some((id, *resolver.program.parse_function(id)?.block))
}

fn returned(resolver: &Resolver<'_>, block: ImplId, name: &str) -> Option<Value> {
    let (id, body) = method(resolver, block, name)?;
    only(Evaluator::in_function(resolver, id).returned(&body))
}

/// The value, if every outcome is the same.
fn only(outcomes: Vec<Outcome>) -> Option<Value> {
    let mut values = outcomes.into_iter().map(|outcome| outcome.value);
    values
        .next()
        .filter(|first| values.all(|other| other == *first))
}

fn is_empty_map(body: &syn::Block) -> bool {
    let [syn::Stmt::Expr(Expr::Call(call), None)] = &body.stmts[..] else {
        return false;
    };
    let is_constructor = |last: &syn::PathSegment| last.ident == "new" || last.ident == "default";
    call.args.is_empty()
        && matches!(&*call.func, Expr::Path(f) if f.path.segments.last().is_some_and(is_constructor))
}
