//! A value of the catch-all that a function of the service builds from data, such as another service's
//! answer. It is raised as an open-ended case: no further migration would say more of it.

use syn::Expr;
use view_error_analysis::resolve::Type;

use crate::code::syntax::last_name;
use crate::code::{Context, Function, locals};

/// Whether it is a call of such a function, or a variable that starts as one. This goes by names, and
/// rustc then checks the type.
pub(super) fn is_built(
    context: &Context<'_>,
    function: &Function<'_>,
    value: &Expr,
    catch_all: &Type,
) -> bool {
    let is_call = |expr: &Expr| {
        let name = match expr {
            Expr::MethodCall(call) => call.method.to_string(),
            Expr::Call(call) => match &*call.func {
                Expr::Path(path) => last_name(&path.path),
                _ => return false,
            },
            _ => return false,
        };
        let named = context
            .functions
            .iter()
            .filter(|own| own.signature.ident == name);
        let mut facts = named.filter_map(|own| own.fact).peekable();
        // A trait's method, such as `from`, has impls elsewhere too.
        facts.peek().is_some()
            && facts.all(|id| {
                let output = context.resolver.output(id, &Vec::new());
                !context.program.belongs_to_trait(id)
                    && context.as_catch_all(&output) == Some(catch_all)
            })
    };
    let Expr::Path(path) = value else {
        return is_call(value);
    };
    let mut named = locals::all(function);
    named.retain(|local| path.path.is_ident(&local.name));
    !named.is_empty()
        && named
            .iter()
            .all(|local| local.start.as_ref().is_some_and(is_call))
}
