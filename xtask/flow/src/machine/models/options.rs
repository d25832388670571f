//! `Option`, `Result` and `?`.

use crate::machine::cases::split;
use crate::machine::{Call, Machine, State};
use crate::mir::types::Ty;
use crate::value::{Atom, Value};

/// What a method gives for one variant of its receiver.
#[derive(Clone, Copy)]
enum Gives {
    Same,
    Payload,
    Argument(usize),
    /// The result of this argument, which is given the payload if there is one.
    Called(usize),
    Is(bool),
    Nothing,
    Panic,
    /// The inner `Gives`, in this variant.
    In(&'static str, &'static Gives),
}

/// For `Ok` or `Some`, and then for `Err` or `None`.
fn rule(name: &str, is_result: bool) -> Option<[Gives; 2]> {
    use Gives::{Argument, Called, In, Is, Nothing, Panic, Payload, Same};
    Some(match name {
        "map" => [In(if is_result { "Ok" } else { "Some" }, &Called(1)), Same],
        "map_err" => [Same, In("Err", &Called(1))],
        "map_or" => [Called(2), Argument(1)],
        "map_or_else" => [Called(2), Called(1)],
        "and" => [Argument(1), Same],
        "and_then" => [Called(1), Same],
        "or" => [Same, Argument(1)],
        "or_else" => [Same, Called(1)],
        "ok_or" => [In("Ok", &Payload), In("Err", &Argument(1))],
        "ok_or_else" => [In("Ok", &Payload), In("Err", &Called(1))],
        "ok" => [In("Some", &Payload), Nothing],
        "err" => [Nothing, In("Some", &Payload)],
        "flatten" => [Payload, Same],
        "unwrap" | "expect" => [Payload, Panic],
        "unwrap_err" | "expect_err" => [Panic, Payload],
        "unwrap_or" => [Payload, Argument(1)],
        "unwrap_or_else" => [Payload, Called(1)],
        "is_ok" | "is_some" => [Is(true), Is(false)],
        "is_err" | "is_none" => [Is(false), Is(true)],
        "is_ok_and" | "is_some_and" => [Called(1), Is(false)],
        "is_err_and" => [Is(false), Called(1)],
        "as_ref" | "copied" => [Same, Same],
        _ => return None,
    })
}

impl Machine<'_> {
    pub(super) fn option_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let (owner, receiver) = (call.item.owner, call.argument(0));
        if owner.path() == "bool" && matches!(call.name(), "then" | "then_some") {
            let is_possible = |side| {
                receiver
                    .atoms()
                    .any(|atom| atom.number().is_none_or(|own| own == side))
            };
            return Some(self.each(
                state,
                [0, 1].into_iter().filter(|side| is_possible(*side)),
                |own, state, side| match (side, call.name()) {
                    (0, _) => Value::variant("None", None),
                    (_, "then") => Value::variant(
                        "Some",
                        own.call_value(
                            state,
                            call.argument(1),
                            Vec::new(),
                            call.result.part(0),
                            call.spot,
                        ),
                    ),
                    _ => Value::variant("Some", call.argument(1)),
                },
            ));
        }
        let is_result = match owner.std_name() {
            "Result" => true,
            "Option" => false,
            _ => return None,
        };
        let rule = match (call.item.foreign_trait(), call.name()) {
            ("Try", "branch") => [
                Gives::In("Continue", &Gives::Payload),
                Gives::In("Break", &Gives::Same),
            ],
            ("FromResidual", _) if !is_result => return Some(Value::variant("None", None)),
            ("FromResidual", _) => {
                let residual = call.item.of_trait?.part(0);
                let error = self.payloads(receiver, residual, "Err");
                let error = self.convert(state, error, residual.part(1), owner.part(1), call.spot);
                return Some(Value::variant("Err", error));
            }
            ("", "inspect" | "inspect_err") if !call.argument(1).holds.pointer => {
                return Some(receiver);
            }
            ("", "take") => {
                let old = self.load(state, receiver);
                self.store(state, receiver, Value::variant("None", None));
                return Some(old);
            }
            ("", "transpose") => return Some(self.transpose(receiver, owner, is_result)),
            ("", name) if call.item.of_trait.is_none() => rule(name, is_result)?,
            _ => return None,
        };
        let mut variants = self.std_cases(receiver, owner);
        // A closure that looks at the error is given one at a time.
        if matches!(rule[1], Gives::Called(_) | Gives::In(_, Gives::Called(_))) {
            variants = variants
                .into_iter()
                .flat_map(|atom| {
                    if atom.variant() == Some("Err") {
                        split(atom)
                    } else {
                        vec![atom]
                    }
                })
                .collect();
        }
        Some(self.each(state, variants, |own, state, atom| {
            let is_present = matches!(atom.variant(), Some("Ok" | "Some"));
            own.give(
                state,
                call,
                atom,
                rule[usize::from(!is_present)],
                call.result,
            )
        }))
    }

    fn give(
        &mut self,
        state: &mut State,
        call: &Call,
        receiver: Atom,
        gives: Gives,
        ty: Ty,
    ) -> Value {
        let payload = receiver
            .data()
            .and_then(|data| data.fields.first().copied());
        match gives {
            Gives::Same => receiver.into(),
            Gives::Payload => payload.unwrap_or_else(Value::unit),
            Gives::Argument(index) => call.argument(index),
            Gives::Called(index) => self.call_value(
                state,
                call.argument(index),
                Vec::from_iter(payload),
                ty,
                call.spot,
            ),
            Gives::Is(value) => Value::boolean(value),
            Gives::Nothing => Value::variant("None", None),
            Gives::Panic => {
                self.dead_ends += 1;
                Value::never()
            }
            Gives::In(variant, inner) => {
                let ty = ty.part(usize::from(variant == "Err"));
                Value::variant(variant, self.give(state, call, receiver, *inner, ty))
            }
        }
    }

    fn transpose(&mut self, value: Value, ty: Ty, is_result: bool) -> Value {
        let (outer, inner, absent) = if is_result {
            ("Ok", "Some", "None")
        } else {
            ("Some", "Ok", "Err")
        };
        let present = self.payloads(value, ty, outer);
        let mut all = vec![Value::variant(
            inner,
            Value::variant(outer, self.payloads(present, ty.part(0), inner)),
        )];
        all.extend(
            self.std_cases(present, ty.part(0))
                .into_iter()
                .filter(|atom| atom.variant() == Some(absent))
                .map(Value::from),
        );
        let others = self
            .std_cases(value, ty)
            .into_iter()
            .filter(|atom| atom.variant() != Some(outer));
        all.extend(others.map(|atom| Value::variant(inner, Value::from(atom))));
        all.into_iter().collect()
    }

    /// The variants that a `Result`, an `Option` or a `Poll` can be.
    pub(in crate::machine) fn std_cases(&mut self, value: Value, ty: Ty) -> Vec<Atom> {
        let mut cases = Vec::new();
        for atom in value.atoms() {
            // The value's own type may say more than the caller's, which can be generic.
            let own = atom
                .ty()
                .std_variants()
                .filter(|_| !atom.ty().parts().is_empty() && ty.mentions(&Ty::is_hidden));
            match own
                .or(ty.std_variants())
                .filter(|_| atom.variant().is_none())
            {
                None => cases.push(atom),
                Some(variants) => cases.extend(variants.into_iter().flat_map(|(name, payload)| {
                    let payload =
                        payload.map(|ty| self.unknown(ty, || atom.origin().unwrap_or_default()));
                    Value::variant(name, payload).atoms()
                })),
            }
        }
        cases
    }

    /// What one variant of such a value holds.
    pub(in crate::machine) fn payloads(&mut self, value: Value, ty: Ty, variant: &str) -> Value {
        let payload = |atom: Atom| match atom.variant() {
            Some(own) => atom
                .data()
                .and_then(|data| data.fields.first().copied())
                .filter(|_| own == variant),
            None => Some(Value::unknown_from(Ty::hidden(), atom.origin())),
        };
        self.std_cases(value, ty)
            .into_iter()
            .filter_map(payload)
            .collect()
    }
}
