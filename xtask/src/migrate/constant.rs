//! Hand-written legacy impls that always send the same thing, so that attributes can say it too.

use syn::Expr;
use view_error::StatusCode;

use super::Context;
use crate::resolve::{Def, Resolver, Type};
use crate::source::ImplId;

/// A status and an error type, with an empty context.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Payload {
    status: u16,
    /// Without the prefix.
    pub(super) error_type: String,
}

impl Payload {
    /// From the arguments of `wrap_legacy`.
    pub(super) fn written(status: &Expr, error_type: &Expr) -> Option<Self> {
        Some(Self {
            status: self::status(status)?,
            error_type: text(error_type)?,
        })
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
        let is_empty = |expr: Expr| {
            matches!(expr, Expr::Call(call) if call.args.is_empty() && {
                matches!(&*call.func, Expr::Path(f) if f.path.segments.last().is_some_and(|s| s.ident == "new" || s.ident == "default"))
            })
        };
        if self.resolver.defined_in(block, "context").is_some()
            && !result(self.resolver, block, "context").is_some_and(is_empty)
        {
            return None;
        }
        let whole = error_type(self.resolver, block)?;
        Some(Payload {
            status: status(&result(self.resolver, block, "get_status")?)?,
            error_type: whole
                .strip_prefix(&self.bridge.prefix)?
                .strip_prefix(':')?
                .to_owned(),
        })
    }
}

/// With its prefix.
pub(super) fn error_type(resolver: &Resolver<'_>, block: ImplId) -> Option<String> {
    text(&result(resolver, block, "get_type")?)
}

/// A method's body, if it is one expression.
fn result(resolver: &Resolver<'_>, block: ImplId, method: &str) -> Option<Expr> {
    let Def::Function(id) = resolver.defined_in(block, method)? else {
        return None;
    };
    let function = &resolver.program[id];
    let parsed: syn::ItemFn = syn::parse_str(
        resolver
            .program
            .text_of(function.body.as_ref()?, function.file),
    )
    .ok()?;
    match &parsed.block.stmts[..] {
        [syn::Stmt::Expr(expr, None)] => Some(expr.clone()),
        _ => None,
    }
}

fn text(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(text),
            ..
        }) => Some(text.value()),
        _ => None,
    }
}

/// A 4xx or 5xx constant of `StatusCode`.
fn status(expr: &Expr) -> Option<u16> {
    let Expr::Path(path) = expr else {
        return None;
    };
    let [.., owner, name] = &crate::source::Path::from(&path.path).segments[..] else {
        return None;
    };
    let reason = |status| {
        Some(
            StatusCode::from_u16(status)
                .ok()?
                .canonical_reason()?
                .to_uppercase()
                .replace(' ', "_"),
        )
    };
    (400..600).find(|status| owner == "StatusCode" && reason(*status).as_ref() == Some(name))
}
