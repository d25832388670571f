//! A value of the catch-all that a function of the service builds from data, such as another service's
//! answer. It is raised as an open-ended case: no further migration would say more of it.

use syn::visit::{self, Visit};
use syn::{Expr, Pat};
use view_error_analysis::resolve::Type;

use crate::code::syntax::last_name;
use crate::code::{Context, Function};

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
    let mut bindings = Bindings(&path.path, Vec::new());
    function
        .block
        .into_iter()
        .for_each(|block| bindings.visit_block(block));
    !bindings.1.is_empty()
        && bindings
            .1
            .into_iter()
            .all(|start| start.is_some_and(is_call))
}

/// What each variable of this name starts as. `None` for one that a pattern binds.
struct Bindings<'n, 's>(&'n syn::Path, Vec<Option<&'s Expr>>);

impl<'s> Visit<'s> for Bindings<'_, 's> {
    fn visit_local(&mut self, local: &'s syn::Local) {
        match (&local.pat, &local.init) {
            (Pat::Ident(name), Some(start)) if self.0.is_ident(&name.ident) => {
                self.1.push(Some(&start.expr));
                self.visit_expr(&start.expr);
            }
            _ => visit::visit_local(self, local),
        }
    }

    fn visit_pat_ident(&mut self, name: &'s syn::PatIdent) {
        self.1.extend(self.0.is_ident(&name.ident).then_some(None));
    }
}
