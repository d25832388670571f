//! A call of a function that is generic over its caller's error, and comes to give that error back.
//!
//! ```text
//! fn find_or<E: Into<AppError>>(fail: impl FnOnce() -> E) -> Result<Book>
//! fn find_or<E: From<FindError>>(fail: impl FnOnce() -> E) -> Result<Book, E>
//!
//! find_or(|| Shelf::Empty)?
//! find_or(|| LendError::from(case::Empty))?
//! ```
//!
//! Its bounds stand where a union's members would. Each caller converts in the closure, to its own
//! union or to the catch-all, so `E` is never another type.

use syn::Expr;

use super::group::FunctionGroup;
use super::seen::Use;
use super::sites::{ErrorArgument, Form, Kind, Site};
use crate::code::Context;
use crate::code::expressions::Expressions;
use crate::code::syntax::{mentions, tails};
use crate::describe::Evaluator;

/// `None` if the caller's error cannot be converted there.
pub(super) fn site(
    evaluator: &Evaluator<'_>,
    context: &Context<'_>,
    found: &Use,
    callee: &FunctionGroup,
) -> Option<Site> {
    let (caller, given) = (
        context.function_around(found.place)?,
        callee.callers_error.as_ref()?,
    );
    let (source, around) = (caller.extent.source, Expressions::at(caller, found.name));
    let (extent, arguments) = around.outwards().find_map(|(extent, expr)| match expr {
        Expr::Call(call) if source.of(&call.func).contains(found.name) => {
            Some((*extent, &call.args))
        }
        Expr::MethodCall(call) if source.of(&call.method) == found.name => {
            Some((*extent, &call.args))
        }
        _ => None,
    })?;
    let mut made = Vec::new();
    for (place, arity) in &given.makers {
        match arguments.iter().nth_back(*place)? {
            Expr::Closure(closure) if !mentions(closure).contains_key("return") => {
                made.extend(tails(&closure.body).into_iter().map(|value| {
                    let built = evaluator.of_expression(caller, value, false, &callee.catch_all);
                    ErrorArgument::Value {
                        extent: source.of(value),
                        is_catch_all: built.is_some(),
                    }
                }));
            }
            Expr::Path(path) => made.push(ErrorArgument::Function(source.of(path), *arity)),
            _ if given.is_given_back => {}
            _ => return None,
        }
    }
    Some(Site {
        extent,
        function: caller.index,
        kind: Kind::GenericCall {
            callee: callee.id,
            made,
        },
        forms: &[Form::EnclosingUnion, Form::CatchAll],
    })
}
