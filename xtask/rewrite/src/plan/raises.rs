//! Finds where a body builds an error.
//!
//! In `book.ok_or(AppError::NotFound)?`, the variant becomes the type `case::NotFound`, which only a
//! union that lists it converts from.

use syn::visit::{self, Visit};
use syn::{Expr, Item, Pat, Stmt};
use view_error_analysis::resolve::Def;
use view_error_analysis::source::{FunctionId, Path, Ty, TypeId, name_of};

use super::cases::{CaseId, Cases};
use super::group::{self, FunctionGroup};
use super::relayed;
use super::sites::{Form, Kind, RaiseEdit, Site};
use crate::code::expressions::takes_method;
use crate::code::syntax::{arguments, block_tails, last_name, range_of, tails, visit_arguments};
use crate::code::{Context, Extent, Function};
use crate::describe::{Answers, Evaluator};

pub(super) struct Search<'s, 'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) evaluator: &'a Evaluator<'a>,
    pub(super) cases: &'s mut Cases<'a>,
    pub(super) group: &'s FunctionGroup,
    pub(super) function: &'s Function<'a>,
    /// Has a constructor move, if it can.
    pub(super) moves: &'s mut dyn FnMut(FunctionId) -> bool,
    pub(super) found: Vec<Site>,
    /// The expressions that the function returns, and those before its own `?`.
    pub(super) returned: Vec<Extent>,
    pub(super) propagated: Vec<Extent>,
    /// The expressions whose values a callee gives back as its error.
    pub(super) made: Vec<Extent>,
    /// Closures and async blocks around the expression being visited.
    pub(super) depth: usize,
    /// The `let name = value` that were passed.
    pub(super) locals: Vec<(syn::Ident, Option<Expr>)>,
}

/// How a raised value is used.
#[derive(Clone, Copy, Default)]
struct Use {
    is_returned: bool,
    /// It goes straight into the function's error, so converting it earlier changes nothing.
    is_converted_at_once: bool,
    /// The call that takes it as a function.
    as_function: Option<Extent>,
    /// The `ok_or` that takes it, if a `?` follows.
    built_eagerly_for: Option<Extent>,
}

impl Search<'_, '_> {
    pub(super) fn run(mut self) -> Vec<Site> {
        let Some(block) = self.function.block else {
            return Vec::new();
        };
        self.returns(block_tails(block));
        self.visit_block(block);
        self.found
    }

    fn extent(&self, node: &impl syn::spanned::Spanned) -> Extent {
        self.function.extent.source.of(node)
    }

    fn add(&mut self, extent: Extent, kind: Kind, forms: &'static [Form]) {
        if !self.found.iter().any(|site| site.extent == extent) {
            self.found.push(Site {
                extent,
                function: self.function.index,
                kind,
                forms,
            });
        }
    }

    fn returns(&mut self, values: Vec<&Expr>) {
        let gives_error = self.group.kind == group::Kind::Constructor
            || self.group.positions.first().is_some_and(|position| {
                match &self.function.signature.output {
                    syn::ReturnType::Type(_, ty) => position.extent == self.extent(ty),
                    syn::ReturnType::Default => false,
                }
            });
        for value in values {
            self.returned.push(self.extent(value));
            if gives_error {
                self.raise(
                    vec![value],
                    Use {
                        is_returned: true,
                        is_converted_at_once: true,
                        ..Use::default()
                    },
                );
            }
        }
    }

    /// `values` are the ways in which one expression can end, and so have one type.
    fn raise(&mut self, values: Vec<&Expr>, how: Use) {
        let is_alone = values.len() == 1 || how.is_returned;
        // Converting one of them early would change the type that rustc infers for such a sibling.
        let is_kept = !is_alone && values.iter().any(|value| self.may_be_inferred(value));
        let is_converted_at_once = how.is_converted_at_once && !is_kept;
        self.raise_each(
            values,
            Use {
                is_converted_at_once,
                ..how
            },
            is_alone,
        );
    }

    /// Whether its type can come from the place that it stands in, as that of `error.into()` does.
    fn may_be_inferred(&self, value: &Expr) -> bool {
        let scope = &self.function.scope;
        match value {
            Expr::Path(_) | Expr::Struct(_) | Expr::Tuple(_) => false,
            Expr::Call(call) => !matches!(&*call.func, Expr::Path(f)
                if self.context.variant_named(scope.module, &scope.bindings, &f.path).is_some()),
            _ => true,
        }
    }

    /// A value that `is_alone` can have a type of its own.
    fn raise_each(&mut self, values: Vec<&Expr>, how: Use, is_alone: bool) {
        for value in values {
            let path = match value {
                Expr::MethodCall(call) if call.method == "into" => {
                    self.raise(
                        tails(&call.receiver),
                        Use {
                            is_converted_at_once: true,
                            ..Use::default()
                        },
                    );
                    continue;
                }
                Expr::Call(call) => match &*call.func {
                    Expr::Path(path) => Some(&path.path),
                    _ => None,
                },
                Expr::Path(path) => Some(&path.path),
                Expr::Struct(literal) => Some(&literal.path),
                _ => None,
            };
            if path.is_none_or(|path| self.raise_named(value, path, how, is_alone).is_none()) {
                self.raise_with_status(value, how, is_alone)
                    .or_else(|| self.raise_converted(value, how, is_alone));
            }
        }
    }

    fn raise_named(
        &mut self,
        value: &Expr,
        path: &syn::Path,
        how: Use,
        is_alone: bool,
    ) -> Option<()> {
        let (context, scope) = (self.context, &self.function.scope);
        let local = self.locals.iter().rfind(|(name, _)| path.is_ident(name));
        if let (Some((_, init)), Expr::Path(_)) = (local, value) {
            let init = init.clone()?;
            self.locals.retain(|(name, _)| !path.is_ident(name));
            self.raise(tails(&init), Use::default());
            return Some(());
        }
        if let Some((id, variant)) = context.variant_named(scope.module, &scope.bindings, path) {
            if self
                .raise_with_own_status(value, id, variant, how, is_alone)
                .is_some()
            {
                return Some(());
            }
            let case = self.cases.for_variant(self.group, id, variant)?;
            let can_be_union = how.is_converted_at_once || self.group.catch_all.local() == Some(id);
            self.add_raise(
                value,
                case,
                RaiseEdit::Path(self.extent(path)),
                how,
                is_alone,
                can_be_union,
            );
            return Some(());
        }
        let mut owner = Path::from(path);
        let name = owner.segments.pop()?;
        let owner =
            context
                .resolver
                .ty(scope.module, &Ty::Path(owner, Vec::new()), &scope.bindings);
        if name == "from" && context.as_catch_all(&owner) == Some(&self.group.catch_all) {
            let end = range_of(path.segments.iter().rev().nth(1)?).end;
            let written = Extent {
                end,
                ..self.extent(path)
            };
            // An earlier migration found that this call must give the catch-all.
            if how.as_function.is_some() && self.group.declared.is_some() {
                return Some(());
            }
            self.add(
                self.extent(value),
                Kind::Conversion(written),
                &[Form::EnclosingUnion, Form::CatchAll],
            );
            if let Expr::Call(call) = value {
                self.raise(
                    tails(call.args.first()?),
                    Use {
                        is_converted_at_once: true,
                        ..Use::default()
                    },
                );
            }
            return Some(());
        }
        match context
            .resolver
            .value(scope.module, &Path::from(path), &scope.bindings)?
        {
            (Def::Function(id), _) => (self.moves)(id).then_some(()),
            _ => None,
        }
    }

    /// `AppError::Status(GONE)` and `AppError::Payment(Declined)` say more than their variants do.
    fn raise_with_own_status(
        &mut self,
        value: &Expr,
        id: TypeId,
        variant: &syn::Variant,
        how: Use,
        is_alone: bool,
    ) -> Option<()> {
        let (evaluator, catch_all) = (self.evaluator, &self.group.catch_all);
        let any = evaluator.of_variant(id, &name_of(&variant.ident), catch_all);
        let mut own = evaluator.of_expression(self.function, value, false, catch_all)?;
        let says_more = any.is_open || own.statuses().len() < any.statuses().len();
        (how.as_function.is_none() && says_more && !own.is_open).then_some(())?;
        own.forget_variants();
        let case = self.cases.for_status(self.group, &own)?;
        self.add_raise(value, case, RaiseEdit::Around, how, is_alone, true);
        Some(())
    }

    fn raise_with_status(&mut self, value: &Expr, how: Use, is_alone: bool) -> Option<()> {
        let catch_all = &self.group.catch_all;
        let answers = self.evaluator.of_expression(
            self.function,
            value,
            how.as_function.is_some(),
            catch_all,
        );
        let answers = answers.or_else(|| {
            relayed::is_built(self.context, self.function, value, catch_all).then(Answers::any)
        })?;
        let case = self.cases.for_status(self.group, &answers)?;
        let edit = how.as_function.map_or(RaiseEdit::Around, RaiseEdit::After);
        self.add_raise(value, case, edit, how, is_alone, true);
        Some(())
    }

    /// `Err(StatusCode::GONE)?` says more than its type does. It becomes the catch-all a step earlier.
    fn raise_converted(&mut self, value: &Expr, how: Use, is_alone: bool) -> Option<()> {
        let edit = match (how.is_converted_at_once, how.built_eagerly_for) {
            _ if how.as_function.is_some() => return None,
            (true, _) => RaiseEdit::AroundConverted,
            (false, call) => RaiseEdit::AfterConverted(call.filter(|_| is_alone)?),
        };
        takes_method(self.context.sources.text(self.extent(value))).filter(|takes| *takes)?;
        let answers = self
            .evaluator
            .of_converted(self.function, value, &self.group.catch_all)?;
        let case = self.cases.for_status(self.group, &answers)?;
        self.add_raise(value, case, edit, how, is_alone, how.is_converted_at_once);
        Some(())
    }

    fn add_raise(
        &mut self,
        value: &Expr,
        case: CaseId,
        edit: RaiseEdit,
        how: Use,
        is_alone: bool,
        can_be_union: bool,
    ) {
        let forms: &[Form] = match (can_be_union && how.as_function.is_none(), is_alone) {
            (true, true) => &[Form::Typed, Form::EnclosingUnion, Form::CatchAll],
            (true, false) => &[Form::EnclosingUnion, Form::CatchAll],
            (false, true) => &[Form::Typed, Form::CatchAll],
            (false, false) => return,
        };
        let is_returned = how.is_returned;
        self.add(
            self.extent(value),
            Kind::Raise {
                case,
                edit,
                is_returned,
            },
            forms,
        );
    }
}

impl Visit<'_> for Search<'_, '_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        // Such as the service's own `ensure!(holds, AppError::Lent)`.
        let mut macros = self.context.program.macros.iter();
        if macros.any(|own| own.defines == Some(last_name(&call.path))) {
            for argument in arguments(call) {
                self.raise_each(vec![&argument], Use::default(), false);
            }
        }
        visit_arguments(self, call);
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        visit::visit_stmt(self, statement);
        if let Stmt::Local(local) = statement
            && let Pat::Ident(name) = &local.pat
        {
            let init = local.init.as_ref().filter(|_| name.mutability.is_none());
            self.locals
                .push((name.ident.clone(), init.map(|init| (*init.expr).clone())));
        }
    }

    fn visit_pat_ident(&mut self, name: &syn::PatIdent) {
        self.locals.push((name.ident.clone(), None));
    }

    fn visit_expr(&mut self, expr: &Expr) {
        let is_among =
            |extents: &[Extent]| !extents.is_empty() && extents.contains(&self.extent(expr));
        let is_call = matches!(expr, Expr::Call(_) | Expr::MethodCall(_));
        let is_returned = is_call && is_among(&self.returned);
        let is_propagated = is_call && is_among(&self.propagated);
        let how = Use {
            is_converted_at_once: is_returned || is_propagated,
            ..Use::default()
        };
        if is_among(&self.made) {
            let how = Use {
                is_converted_at_once: true,
                ..Use::default()
            };
            self.raise(vec![expr], how);
        }
        match expr {
            Expr::Return(early) if self.depth == 0 => {
                self.returns(early.expr.iter().flat_map(|e| tails(e)).collect())
            }
            Expr::Try(attempt) if self.depth == 0 => {
                self.propagated.push(self.extent(&attempt.expr))
            }
            Expr::Call(call) if matches!(&*call.func, Expr::Path(f) if last_name(&f.path) == "Err") =>
            {
                self.raise(
                    call.args.iter().flat_map(tails).collect(),
                    Use { is_returned, ..how },
                );
            }
            Expr::MethodCall(call) => match (&*call.method.to_string(), call.args.first()) {
                ("ok_or", Some(value)) => self.raise(
                    tails(value),
                    Use {
                        is_returned,
                        built_eagerly_for: is_propagated.then(|| self.extent(expr)),
                        ..Use::default()
                    },
                ),
                ("ok_or_else" | "map_err", Some(Expr::Closure(closure))) => {
                    let outer = self.locals.clone();
                    closure
                        .inputs
                        .iter()
                        .for_each(|input| self.visit_pat(input));
                    self.raise(tails(&closure.body), Use { is_returned, ..how });
                    self.locals = outer;
                }
                ("ok_or_else" | "map_err", Some(function @ Expr::Path(_))) => {
                    self.raise(
                        vec![function],
                        Use {
                            as_function: Some(self.extent(expr)),
                            ..how
                        },
                    );
                }
                _ => {}
            },
            _ => {}
        }
        let is_inner = usize::from(matches!(expr, Expr::Closure(_) | Expr::Async(_)));
        self.depth += is_inner;
        visit::visit_expr(self, expr);
        self.depth -= is_inner;
    }
}
