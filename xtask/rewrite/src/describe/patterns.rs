//! Matches what is known of a value against a pattern, and looks inside values.

use syn::Pat;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{Ty, name_of};

use super::frame::{Frame, member_name};
use super::{Evaluator, Value};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    No,
    Perhaps,
    Yes,
}

impl Evaluator<'_> {
    /// Adds the pattern's names to the locals.
    pub(super) fn bind(&self, frame: &mut Frame, pattern: &Pat, value: Value) -> Fit {
        if let Value::OneOf(values) = value {
            let ways = values.into_iter().map(|value| (pattern, value));
            let fits = self.bind_each(frame, ways);
            return match fits.first() {
                Some(first) if fits.iter().all(|fit| fit == first) => *first,
                _ => Fit::Perhaps,
            };
        }
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => Fit::Yes,
            Pat::Paren(inner) => self.bind(frame, &inner.pat, value),
            Pat::Reference(inner) => self.bind(frame, &inner.pat, value),
            Pat::Type(typed) => {
                let ty = self.written_type(frame, &Ty::from(&*typed.ty));
                self.bind(frame, &typed.pat, self.coerce(value, &ty))
            }
            Pat::Guard(guarded) => self.bind(frame, &guarded.pat, value).min(Fit::Perhaps),
            Pat::Or(any) => {
                let ways = any.cases.iter().map(|case| (case, value.clone()));
                self.bind_each(frame, ways)
                    .into_iter()
                    .max()
                    .unwrap_or(Fit::No)
            }
            Pat::Ident(name) if name_of(&name.ident).starts_with(char::is_uppercase) => {
                self.bind_data(frame, &name.ident.clone().into(), Vec::new(), &value)
            }
            Pat::Ident(name) => {
                frame.locals.push((name_of(&name.ident), value.clone()));
                let inner = name.subpat.as_ref();
                inner.map_or(Fit::Yes, |(_, inner)| self.bind(frame, inner, value))
            }
            Pat::Tuple(tuple) => {
                let parts = match value {
                    Value::Tuple(parts) if parts.len() == tuple.elems.len() => parts,
                    _ => vec![Value::Unknown; tuple.elems.len()],
                };
                let fits = tuple.elems.iter().zip(parts);
                let fits = fits.map(|(pattern, part)| self.bind(frame, pattern, part));
                fits.fold(Fit::Yes, Fit::min)
            }
            Pat::Path(unit) => self.bind_data(frame, &unit.path, Vec::new(), &value),
            Pat::TupleStruct(tuple) => {
                // After `..`, a position no longer says which field it is.
                let rest = tuple.elems.iter().position(|p| matches!(p, Pat::Rest(_)));
                let name = |index: usize| match rest {
                    Some(rest) if index > rest => String::new(),
                    _ => index.to_string(),
                };
                let fields = tuple.elems.iter().enumerate().map(|(i, p)| (name(i), p));
                self.bind_data(frame, &tuple.path, fields.collect(), &value)
            }
            Pat::Struct(named) => {
                let fields = named.fields.iter();
                let fields = fields.map(|field| (member_name(&field.member), &*field.pat));
                self.bind_data(frame, &named.path, fields.collect(), &value)
            }
            _ => Fit::Perhaps,
        }
    }

    /// Each name gets what any way that can fit gives it.
    fn bind_each<'p>(
        &self,
        frame: &mut Frame,
        ways: impl Iterator<Item = (&'p Pat, Value)>,
    ) -> Vec<Fit> {
        let (outer, mut bound, mut fits) = (frame.locals.len(), Vec::new(), Vec::new());
        for (pattern, value) in ways {
            let fit = self.bind(frame, pattern, value);
            let names = frame.locals.split_off(outer);
            bound.extend(names.into_iter().filter(|_| fit != Fit::No));
            fits.push(fit);
        }
        for (name, _) in &bound {
            let values = bound.iter().filter(|(other, _)| other == name);
            let value = Value::one_of(values.map(|(_, value)| value.clone()));
            frame.locals.push((name.clone(), value));
        }
        fits
    }

    fn bind_data(
        &self,
        frame: &mut Frame,
        path: &syn::Path,
        fields: Vec<(String, &Pat)>,
        value: &Value,
    ) -> Fit {
        let named = self.data_named(frame, path);
        let head = match (&named, value) {
            (
                Some((ty, variant)),
                Value::Data {
                    ty: own,
                    variant: is,
                    ..
                },
            ) if ty == own => {
                if variant == is {
                    Fit::Yes
                } else {
                    Fit::No
                }
            }
            (Some((_, None)), _) => Fit::Yes,
            _ => Fit::Perhaps,
        };
        let value = match (value, named) {
            (Value::Data { .. }, _) | (_, None) => value.clone(),
            (_, Some((ty, variant))) => self.any_value_of(ty, variant.as_deref()),
        };
        let fits = fields.into_iter().map(|(name, pattern)| {
            let field = match &value {
                Value::Perhaps(inner) if !path.is_ident("Err") => (**inner).clone(),
                other => self.field(other, &name),
            };
            self.bind(frame, pattern, field)
        });
        fits.fold(head, Fit::min)
    }

    pub(super) fn field(&self, value: &Value, name: &str) -> Value {
        let found = match value {
            Value::Data { fields, .. } => {
                let found = fields.iter().find(|(field, _)| field == name);
                found.map(|(_, value)| value.clone())
            }
            Value::Tuple(parts) => (name.parse().ok()).and_then(|at: usize| parts.get(at).cloned()),
            Value::Of(Type::Local(id, _)) if self.context.enum_item(*id).is_none() => {
                Some(self.field(&self.any_value_of(*id, None), name))
            }
            _ => None,
        };
        found.unwrap_or(Value::Unknown)
    }
}
