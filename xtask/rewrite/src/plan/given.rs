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

use super::seen::Use;
use super::sites::{Form, Kind, Made, Site};
use super::unit::Unit;
use crate::code::Context;
use crate::code::expressions::Expressions;
use crate::code::syntax::{mentions, tails};
use crate::describe::Evaluator;

/// `None` if the caller's error cannot be converted there.
pub(super) fn site(
    evaluator: &Evaluator<'_>,
    context: &Context<'_>,
    found: &Use,
    callee: &Unit,
) -> Option<Site> {
    let (caller, given) = (
        context.function_around(found.place)?,
        callee.given.as_ref()?,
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
                    Made::Value {
                        extent: source.of(value),
                        is_catch_all: built.is_some(),
                    }
                }));
            }
            Expr::Path(path) => made.push(Made::Function(source.of(path), *arity)),
            _ if given.is_given_back => {}
            _ => return None,
        }
    }
    Some(Site {
        extent,
        function: caller.index,
        kind: Kind::Given {
            callee: callee.id,
            made,
        },
        forms: &[Form::Own, Form::CatchAll],
    })
}
