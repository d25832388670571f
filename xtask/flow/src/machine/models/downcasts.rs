//! Errors whose type is erased: `anyhow::Error`, `eyre::Report`, `dyn Error` and `dyn Any`.

use super::conversions::boxed;
use crate::machine::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::Ty;
use crate::value::origin::Origin;
use crate::value::{Atom, Data, Kind, Shape, Value, kinds};

impl Machine<'_> {
    pub(super) fn downcast_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let (owner, first) = (call.item.owner, call.argument(0));
        let is_erased =
            owner.is_chain() || owner.core().is_hidden() && call.item.of_trait.is_none();
        if is_erased && matches!(call.name(), "is" | "downcast" | "downcast_ref") {
            return Some(self.downcast(state, call));
        }
        if !kinds::is_chain_crate(call.item.krate()) {
            return None;
        }
        let message = || kinds::any_of("std::string::String");
        Some(
            match (call.item.of_trait.unwrap_or(owner).last(), call.name()) {
                (_, "must_use") => first,
                ("Trait", "new") => self.chain(call.argument(1), call.item.argument(0), call.spot),
                ("Adhoc", "new") => self.chain(call.argument(1), call.ty(1), call.spot),
                (_, "new" | "msg") if owner.is_chain() => {
                    self.chain(first, call.item.argument(0), call.spot)
                }
                (_, "format_err" | "__dispatch_ensure") => {
                    self.chain(message(), Ty::unit(), call.spot)
                }
                (_, "context" | "wrap_err") if owner.is_chain() => {
                    with_context(first, call.argument(1), call.spot)
                }
                (
                    _,
                    name @ ("context" | "with_context" | "wrap_err" | "wrap_err_with"
                    | "ok_or_eyre"),
                ) => {
                    owner.std_variants()?;
                    let cases = self.std_cases(first, owner);
                    self.each(state, cases, |own, state, atom| {
                        let payload = atom.data().and_then(|data| data.fields.first().copied());
                        if matches!(atom.variant(), Some("Ok" | "Some")) {
                            return Value::variant("Ok", payload);
                        }
                        let context = match name.contains("with") {
                            true => own.call_value(
                                state,
                                call.argument(1),
                                Vec::new(),
                                call.item.argument(0),
                                call.spot,
                            ),
                            false => call.argument(1),
                        };
                        Value::variant(
                            "Err",
                            match payload {
                                Some(error) => with_context(
                                    own.chain(error, owner.part(1), call.spot),
                                    context,
                                    call.spot,
                                ),
                                None => own.chain(context, call.item.argument(0), call.spot),
                            },
                        )
                    })
                }
                _ => return None,
            },
        )
    }

    /// Makes an `anyhow::Error` of an error.
    pub(super) fn chain(&mut self, error: Value, ty: Ty, spot: Option<Spot>) -> Value {
        boxed(error, ty).map(|atom| match atom.ty().is_chain() {
            true => atom.into(),
            false => link(
                if is_message(atom) {
                    kinds::any_of("std::string::String")
                } else {
                    atom.into()
                },
                Value::unit(),
                spot,
            ),
        })
    }

    fn downcast(&mut self, state: &mut State, call: &Call) -> Value {
        let (sought, errors) = (call.item.argument(0), self.load(state, call.argument(0)));
        let each = |error: Atom| {
            let (found, may_fail) = find(error, sought, call.origin());
            let found = (!found.is_never()).then(|| match call.name() {
                "is" => Value::boolean(true),
                "downcast" => Value::variant("Ok", found),
                _ => Value::variant("Some", found),
            });
            let failed = may_fail.then(|| match call.name() {
                "is" => Value::boolean(false),
                "downcast" => Value::variant("Err", Value::from(error)),
                _ => Value::variant("None", None),
            });
            found.into_iter().chain(failed).collect()
        };
        self.cases(errors).into_iter().map(each).collect()
    }
}

fn link(error: Value, rest: Value, spot: Option<Spot>) -> Value {
    Data {
        shape: Shape::Chain,
        fields: vec![error, rest],
        origin: Some(Origin::at(spot)),
    }
    .into()
}

fn is_message(atom: Atom) -> bool {
    matches!(*atom, Kind::Text(_)) || matches!(atom.ty().std_name(), "String" | "str")
}

/// A message is not kept: `find` allows for one anywhere.
fn with_context(error: Value, context: Value, spot: Option<Spot>) -> Value {
    context.map(|atom| {
        if is_message(atom) {
            error
        } else {
            link(atom.into(), error, spot)
        }
    })
}

/// What a downcast to `sought` can give, and whether it can fail.
fn find(error: Atom, sought: Ty, origin: Origin) -> (Value, bool) {
    let any = || {
        Value::unknown_from(
            sought,
            Some(
                error
                    .origin()
                    .filter(|own| own.spot.is_some())
                    .unwrap_or(origin),
            ),
        )
    };
    if sought.is_hidden() || sought.is_transparent() || sought.std_name() == "String" {
        return (any(), true);
    }
    if let Some([heads, rest]) = error.fields_of(Shape::Chain) {
        let search = |value: Value| {
            let all: Vec<_> = value
                .atoms()
                .map(|atom| find(atom, sought, origin))
                .collect();
            (
                Value::from_iter(all.iter().map(|(found, _)| *found)),
                all.iter().any(|(_, may_fail)| *may_fail),
            )
        };
        return match (search(*heads), search(*rest)) {
            ((found, false), _) => (found, false),
            ((found, true), (deeper, may_fail)) => (found.or(deeper), may_fail),
        };
    }
    match error.ty() {
        _ if error.shape() == Some(Shape::Tuple) && sought.name().is_some() => {
            (Value::never(), true)
        }
        own if own.is_hidden() || own.is_chain() => (any(), true),
        own if own == sought => (error.into(), false),
        own if sought.is_like(own) => (
            if error.data().is_some() {
                error.into()
            } else {
                any()
            },
            true,
        ),
        _ => (Value::never(), true),
    }
}
