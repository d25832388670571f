//! Puts values into variables.
//!
//! ```text
//! let (app, _) = List([Router, Foreign])    app = Router
//! self.router = Router                      `self` is a Data with that field
//! ```

use std::rc::Rc;

use syn::{Expr, Pat};

use super::evaluator::Evaluator;
use super::value::{Frame, VARIANT, Value, member_name};
use crate::source::name_of;

impl Evaluator<'_> {
    pub(super) fn bind(&mut self, frame: &mut Frame, pattern: &Pat, value: Value) {
        match pattern {
            Pat::Ident(variable) => frame
                .variables
                .push((name_of(&variable.ident).into(), value)),
            Pat::Type(syn::PatType { pat, .. })
            | Pat::Reference(syn::PatReference { pat, .. })
            | Pat::Paren(syn::PatParen { pat, .. })
            | Pat::Guard(syn::PatGuard { pat, .. }) => self.bind(frame, pat, value),
            Pat::Or(cases) => cases
                .cases
                .iter()
                .take(1)
                .for_each(|p| self.bind(frame, p, value.clone())),
            Pat::TupleStruct(wrapper) if wrapper.path.is_ident("Err") => {
                wrapper
                    .elems
                    .iter()
                    .for_each(|inner| self.bind(frame, inner, Value::Unknown));
            }
            // `Ok` and `Some` are never built, so there is nothing to take off.
            Pat::TupleStruct(wrapper)
                if ["Ok", "Some"]
                    .iter()
                    .any(|name| wrapper.path.is_ident(name)) =>
            {
                wrapper
                    .elems
                    .iter()
                    .for_each(|inner| self.bind(frame, inner, value.clone()));
            }
            Pat::TupleStruct(syn::PatTupleStruct { elems, .. })
            | Pat::Tuple(syn::PatTuple { elems, .. })
            | Pat::Slice(syn::PatSlice { elems, .. }) => {
                for (index, inner) in elems.iter().enumerate() {
                    self.bind(frame, inner, value.part(&index.to_string()));
                }
            }
            Pat::Struct(data) => {
                for field in &data.fields {
                    let part = self.field(&value, &member_name(&field.member));
                    self.bind(frame, &field.pat, part);
                }
            }
            _ => {}
        }
    }

    pub(super) fn assign(&mut self, frame: &mut Frame, place: &Expr, value: Value) {
        match place {
            Expr::Path(path) => {
                if let Some(variable) = path
                    .path
                    .get_ident()
                    .and_then(|name| frame.variable(&name_of(name)))
                {
                    *variable = value;
                }
            }
            Expr::Unary(syn::ExprUnary { expr, .. })
            | Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::Paren(syn::ExprParen { expr, .. }) => self.assign(frame, expr, value),
            // A builder's method that returns `&mut Self`.
            Expr::MethodCall(call)
                if call.method != "clone" && matches!(value, Value::Data(..)) =>
            {
                self.assign(frame, &call.receiver, value)
            }
            Expr::Tuple(places) => {
                for (index, place) in places.elems.iter().enumerate() {
                    self.assign(frame, place, value.part(&index.to_string()));
                }
            }
            Expr::Field(field) => {
                let whole = match self.eval(frame, &field.base) {
                    Value::Data(ty, mut fields) => {
                        let name = member_name(&field.member);
                        Rc::make_mut(&mut fields).retain(|(other, _)| *other != name);
                        Rc::make_mut(&mut fields).push((name, value));
                        Value::Data(ty, fields)
                    }
                    // A wrapper whose other parts are not known stands for the router in it.
                    _ if value.holds_routes() => value,
                    other => other,
                };
                self.assign(frame, &field.base, whole);
            }
            _ => {}
        }
    }
}

/// Whether the pattern is surely of another variant than `value`.
pub(super) fn excludes(pattern: &Pat, value: &Value) -> bool {
    let variant = value.part(VARIANT);
    match (pattern, variant.text()) {
        (Pat::Or(cases), _) => cases.cases.iter().all(|case| excludes(case, value)),
        (Pat::Reference(inner), _) => excludes(&inner.pat, value),
        (
            Pat::Path(syn::PatPath { path, .. })
            | Pat::TupleStruct(syn::PatTupleStruct { path, .. }),
            Some(variant),
        ) if path.segments.len() > 1 => {
            (path.segments.last()).is_some_and(|last| last.ident != variant)
        }
        _ => false,
    }
}
