//! Reads a function that is generic over its caller's error, such as
//! `fn find_or<E: Into<AppError>>(fail: impl FnOnce() -> E) -> Result<Book>`.

use std::ops::Range;

use syn::visit::{self, Visit};
use syn::{Expr, FnArg, Pat, PathArguments, ReturnType, TypeParamBound, WherePredicate};
use view_error_analysis::legacy::{LEGACY_TRAIT, error_of};
use view_error_analysis::resolve::Type;
use view_error_analysis::source::name_of;

use super::syntax::{last_name, mentions, range_of, type_arguments};
use super::{Context, Extent, Function};

#[derive(Clone)]
pub(crate) struct CallersError {
    pub(crate) parameter: String,
    /// The one that ties the parameter to the catch-all.
    pub(crate) bound: Extent,
    /// It returns the parameter already, so its callers stay as they are.
    pub(crate) is_given_back: bool,
    /// Each argument that makes the error: its place from the end, and how many values it takes.
    pub(crate) makers: Vec<(usize, usize)>,
    /// The text that converts what they make.
    pub(crate) conversions: Vec<Extent>,
}

impl CallersError {
    /// With the catch-all.
    pub(crate) fn of(context: &Context<'_>, function: &Function<'_>) -> Option<(Self, Type)> {
        let (signature, source) = (function.signature, function.extent.source);
        let ReturnType::Type(_, output) = &signature.output else {
            return None;
        };
        let returned = error_of(&context.resolved(output, &function.outside));
        let returned = returned.and_then(|error| context.as_catch_all(&error).cloned());
        let (parameter, bound, catch_all) = signature.generics.type_params().find_map(|own| {
            let ties =
                |bound| tied(context, function, bound, returned.as_ref()).map(|to| (bound, to));
            let (bound, catch_all) = bounds(signature, &own.ident).find_map(ties)?;
            Some((&own.ident, bound, catch_all))
        })?;
        let is_given_back = returned.is_none();
        let arguments = match &**output {
            syn::Type::Path(path) => type_arguments(path.path.segments.last()?),
            _ => Vec::new(),
        };
        let is_returned = matches!(arguments[..], [_, error] if is_named(error, parameter));
        let (mut makers, mut calls) = (Vec::new(), Conversions::default());
        for (place, input) in signature.inputs.iter().rev().enumerate() {
            let FnArg::Typed(input) = input else { continue };
            match (arity(signature, &input.ty, parameter), &*input.pat) {
                (Some(arity), Pat::Ident(name)) => {
                    makers.push((place, arity));
                    calls.makers.push(&name.ident);
                }
                // An error that is passed as a value would be converted even if it is not raised.
                _ if !is_given_back && mentions(input).contains_key(&name_of(parameter)) => {
                    return None;
                }
                _ => {}
            }
        }
        calls.visit_block(function.block?);
        let given = Self {
            parameter: name_of(parameter),
            bound: source.of(bound),
            is_given_back,
            conversions: calls
                .found
                .into_iter()
                .map(|range| source.extent(range))
                .collect(),
            makers,
        };
        let fits = if is_given_back {
            is_returned
        } else {
            !given.makers.is_empty()
        };
        fits.then_some((given, catch_all))
    }
}

/// The catch-all of `Into<AppError>` or of the legacy trait, if the function returns it; or else that
/// of `From<AppError>`.
fn tied(
    context: &Context<'_>,
    function: &Function<'_>,
    bound: &syn::Path,
    returned: Option<&Type>,
) -> Option<Type> {
    let argument = type_arguments(bound.segments.last()?).pop();
    let argument = argument.map(|ty| context.resolved(ty, &function.outside));
    let argument = argument.as_ref().and_then(|ty| context.as_catch_all(ty));
    match (&*last_name(bound), returned) {
        (LEGACY_TRAIT, Some(_)) => returned.cloned(),
        ("Into", Some(_)) if argument == returned => returned.cloned(),
        ("From", None) => argument.cloned(),
        _ => None,
    }
}

fn bounds<'s>(
    signature: &'s syn::Signature,
    parameter: &syn::Ident,
) -> impl Iterator<Item = &'s syn::Path> {
    let own = signature.generics.type_params();
    let own = own
        .filter(|own| own.ident == *parameter)
        .flat_map(|own| &own.bounds);
    let clauses = signature.generics.where_clause.iter();
    let clauses = clauses
        .flat_map(|clause| &clause.predicates)
        .filter_map(|clause| match clause {
            WherePredicate::Type(clause) if is_named(&clause.bounded_ty, parameter) => {
                Some(&clause.bounds)
            }
            _ => None,
        });
    traits(own.chain(clauses.flatten()))
}

fn traits<'s>(
    bounds: impl IntoIterator<Item = &'s TypeParamBound>,
) -> impl Iterator<Item = &'s syn::Path> {
    bounds.into_iter().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => Some(&bound.path),
        _ => None,
    })
}

fn is_named(ty: &syn::Type, name: &syn::Ident) -> bool {
    matches!(ty, syn::Type::Path(path) if path.qself.is_none() && path.path.is_ident(name))
}

/// That of a closure which returns the parameter.
fn arity(signature: &syn::Signature, ty: &syn::Type, parameter: &syn::Ident) -> Option<usize> {
    let bounds: Vec<_> = match ty {
        syn::Type::ImplTrait(opaque) => traits(&opaque.bounds).collect(),
        syn::Type::Path(path) => bounds(signature, path.path.get_ident()?).collect(),
        _ => return None,
    };
    bounds.into_iter().find_map(|bound| {
        let PathArguments::Parenthesized(call) = &bound.segments.last()?.arguments else {
            return None;
        };
        matches!(&call.output, ReturnType::Type(_, ty) if is_named(ty, parameter))
            .then(|| call.inputs.len())
    })
}

/// What goes of each `fail(id).into()` and `|| fail().into()`.
#[derive(Default)]
struct Conversions<'s> {
    makers: Vec<&'s syn::Ident>,
    found: Vec<Range<usize>>,
}

impl<'s> Conversions<'s> {
    fn converted(&self, expr: &'s Expr) -> Option<&'s syn::ExprCall> {
        if let Expr::MethodCall(call) = expr
            && let (true, Expr::Call(made)) = (call.method == "into", &*call.receiver)
            && let Expr::Path(maker) = &*made.func
        {
            return (self.makers.iter())
                .any(|name| maker.path.is_ident(*name))
                .then_some(made);
        }
        None
    }
}

impl<'s> Visit<'s> for Conversions<'s> {
    fn visit_expr(&mut self, expr: &'s Expr) {
        let whole = range_of(expr);
        if let Expr::Closure(closure) = expr
            && let Some(made) = self.converted(&closure.body)
            && closure.inputs.is_empty()
            && made.args.is_empty()
        {
            let name = range_of(&made.func);
            return self
                .found
                .extend([whole.start..name.start, name.end..whole.end]);
        }
        let made = self.converted(expr);
        self.found
            .extend(made.map(|made| range_of(made).end..whole.end));
        visit::visit_expr(self, expr);
    }
}
