//! `From` and `Into`, as the standard library and the HTTP crates implement them.

use crate::machine::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Item, Ty, Type, is_integer};
use crate::value::{Kind, Shape, Value};

impl Machine<'_> {
    pub(super) fn conversion_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let (item, value) = (call.item, call.argument(0));
        let target = item.of_trait?.part(0);
        match item.foreign_trait() {
            "Into" => Some(self.convert(state, value, item.owner, target, call.spot)),
            "TryInto" => {
                let item = Item::method(
                    target,
                    Ty::foreign("std::convert::TryFrom", &[item.owner]),
                    "try_from",
                );
                Some(self.call(
                    state,
                    &Call {
                        item,
                        ..call.clone()
                    },
                ))
            }
            "TryFrom" if is_integer(item.owner.path()) && !item.owner.path().ends_with('8') => {
                let fits = |atom: crate::value::Atom| {
                    atom.number()
                        .filter(|own| (0..=i16::MAX.into()).contains(own))
                };
                let numbers = value
                    .atoms()
                    .map(|atom| Some(Value::from(Kind::Number(fits(atom)?))));
                Some(Value::variant("Ok", numbers.collect::<Option<Value>>()?))
            }
            "From" => self.foreign_conversion(state, value, target, call),
            _ => None,
        }
    }

    pub(in crate::machine) fn convert(
        &mut self,
        state: &mut State,
        value: Value,
        from: Ty,
        to: Ty,
        spot: Option<Spot>,
    ) -> Value {
        if from == to && !to.mentions(&|part| part == Ty::hidden()) {
            return value;
        }
        let is_from_value = from.is_hidden()
            && !matches!(from.get(), Type::Hidden(bounds) if bounds.is_empty() && value.holds.code);
        let ways = if is_from_value {
            value.by_type()
        } else {
            vec![(from, value)]
        };
        self.each(state, ways, |own, state, (from, value)| {
            let item = Item::method(to, Ty::foreign("std::convert::From", &[from]), "from");
            let mut call = Call::implied(item, vec![value], to, spot);
            call.types[0] = from;
            // A value does not show whether it is in a box, and two generic types can differ in what is hidden.
            let is_alike = from.is_like(to) && (to.is_dumped() || from.path() == to.path());
            let may_be_same = is_alike
                && (is_from_value || from.mentions(&Ty::is_hidden) || to.mentions(&Ty::is_hidden));
            // What is hidden may be of the very type that it is converted into.
            if from.is_hidden() && value.is_unknown() && to.is_dumped() {
                let origin = value.atoms().find_map(|atom| atom.origin());
                return own.unknown(to, || origin.unwrap_or(call.origin()));
            }
            match may_be_same && to.parts().is_empty() {
                true => value,
                false if may_be_same => value.or(own.dispatch(state, &call, false)),
                false
                    if is_from_value
                        && own.program.targets(item, false).instances.is_empty()
                        && to.is_dumped()
                        && !from.is_hidden() =>
                {
                    call.item = Item::method(
                        to,
                        Ty::foreign("std::convert::From", &[Ty::hidden()]),
                        "from",
                    );
                    own.dispatch(state, &call, false)
                }
                false => own.dispatch(state, &call, false),
            }
        })
    }

    fn foreign_conversion(
        &mut self,
        state: &mut State,
        value: Value,
        from: Ty,
        call: &Call,
    ) -> Option<Value> {
        let to = call.item.owner;
        let is_text = matches!(
            to.core().foreign_name(),
            "String" | "str" | "Cow" | "HeaderValue" | "HeaderName"
        );
        Some(match to.foreign_name() {
            _ if is_text => self.only_texts(value, call),
            _ if to.is_chain() => self.chain(value, from, call.spot),
            _ if to.is_router() && from.is_router() || to.is_status() && from.is_status() => value,
            "ErrorResponse" if to.is_response() => self.respond(state, value, call.spot),
            "Box" if to.part(0).is_hidden() && !from.is_chain() => boxed(value, from),
            "Box" | "Arc" | "Rc" | "Pin" if to.core() == from.core() => value,
            "Option" if to.part(0) == from => Value::variant("Some", value),
            "Body" | "Bytes" => value.map(|atom| match atom.shape() {
                Some(Shape::Inner | Shape::Json) => atom.into(),
                _ => Value::unknown(to),
            }),
            "Value" if to.krate() == "serde_json" && !value.holds.pointer => {
                Value::data(Shape::Json, vec![value])
            }
            name if is_integer(name) => value.map(|atom| {
                atom.number()
                    .map_or(Value::unknown(to), |own| Kind::Number(own).into())
            }),
            _ => return None,
        })
    }
}

/// An error as a `dyn Error` holds it. If it was in a box or an `Arc` already, no downcast finds it.
pub(super) fn boxed(error: Value, ty: Ty) -> Value {
    match ty.is_transparent() && !ty.core().is_hidden() && ty.core().is_dumped() {
        true => Value::unknown(Ty::any_foreign()).or(error.forgotten()),
        false => error,
    }
}
