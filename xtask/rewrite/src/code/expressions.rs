//! From a place that rustc names to the expression or the pattern that stands there.

use syn::visit::{self, Visit};
use syn::{Expr, Pat, Stmt};

use super::syntax::visit_arguments;
use super::{Extent, Function, SourceId};

/// A function's expressions and patterns, outermost first, those in macros' arguments included.
pub(crate) struct Expressions {
    source: SourceId,
    pub(crate) all: Vec<(Extent, Expr)>,
    pub(crate) patterns: Vec<(Extent, Pat)>,
    /// The statements that are a `return` alone, each with what it returns.
    returns: Vec<(Extent, Expr)>,
}

impl Expressions {
    /// Those that touch `place`.
    pub(crate) fn at(function: &Function<'_>, place: Extent) -> Self {
        let mut search = Search {
            place,
            found: Self {
                source: function.extent.source,
                all: Vec::new(),
                patterns: Vec::new(),
                returns: Vec::new(),
            },
        };
        function
            .block
            .into_iter()
            .for_each(|block| search.visit_block(block));
        search.found
    }

    /// Whether this is the `source` of `Failed { source }`.
    pub(crate) fn is_shorthand(&self, extent: Extent) -> bool {
        let is_it = |field: &syn::FieldValue| {
            field.colon_token.is_none() && self.source.of(&field.expr) == extent
        };
        (self.all.iter())
            .any(|(_, expr)| matches!(expr, Expr::Struct(built) if built.fields.iter().any(is_it)))
    }

    pub(crate) fn is_closure_body(&self, extent: Extent) -> bool {
        self.all.iter().any(|(_, expr)| match expr {
            Expr::Closure(closure) => self.source.of(&closure.body) == extent,
            _ => false,
        })
    }

    /// The statement `return Err(error);`.
    pub(crate) fn return_of(&self, error: Extent) -> Option<Extent> {
        let is_it = |call: &syn::ExprCall| {
            matches!(&*call.func, Expr::Path(f) if f.path.is_ident("Err"))
                && call.args.iter().map(|own| self.source.of(own)).eq([error])
        };
        self.returns.iter().find_map(|(statement, value)| {
            matches!(value, Expr::Call(call) if is_it(call)).then_some(*statement)
        })
    }

    /// From the innermost out.
    pub(crate) fn outwards(&self) -> impl Iterator<Item = &(Extent, Expr)> {
        self.all.iter().rev()
    }
}

struct Search {
    place: Extent,
    found: Expressions,
}

impl Visit<'_> for Search {
    fn visit_expr(&mut self, expr: &Expr) {
        let extent = self.found.source.of(expr);
        if extent.touches(self.place) {
            self.found.all.push((extent, expr.clone()));
            visit::visit_expr(self, expr);
        }
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        if let Stmt::Expr(Expr::Return(early), Some(_)) = statement
            && let Some(value) = early.expr.as_ref().filter(|_| early.attrs.is_empty())
        {
            let extent = self.found.source.of(statement);
            self.found.returns.extend(
                extent
                    .touches(self.place)
                    .then(|| (extent, (**value).clone())),
            );
        }
        visit::visit_stmt(self, statement);
    }

    fn visit_pat(&mut self, pattern: &Pat) {
        let extent = self.found.source.of(pattern);
        if extent.touches(self.place) {
            self.found.patterns.push((extent, pattern.clone()));
            visit::visit_pat(self, pattern);
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        visit_arguments(self, call);
    }
}

/// Whether a method call after this text applies to all of it. `None` if it is no expression.
pub(crate) fn takes_method(text: &str) -> Option<bool> {
    // In a macro's definition, a fragment stands where a name could.
    let expr = syn::parse_str(&text.replace("$crate", "crate").replace('$', "")).ok()?;
    Some(matches!(
        expr,
        Expr::Await(_)
            | Expr::Call(_)
            | Expr::Field(_)
            | Expr::Index(_)
            | Expr::Lit(_)
            | Expr::Macro(_)
            | Expr::MethodCall(_)
            | Expr::Paren(_)
            | Expr::Path(_)
            | Expr::Struct(_)
            | Expr::Try(_)
            | Expr::Tuple(_)
    ))
}
