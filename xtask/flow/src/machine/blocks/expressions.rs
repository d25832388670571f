//! The values of operands and expressions.

use super::{Run, operate};
use crate::machine::{Machine, State};
use crate::mir::body::{Expression, Operand, Place, Spot, Step};
use crate::mir::program::Instance;
use crate::mir::types::{Ty, is_integer};
use crate::value::origin::Origin;
use crate::value::{Atom, Data, Kind, Shape, Value};

impl Machine<'_> {
    pub(super) fn steps(&mut self, run: &Run<'_>, place: &Place) -> Vec<Step> {
        place
            .steps
            .iter()
            .map(|step| step.map(|ty| self.concrete(ty, run.generics)))
            .collect()
    }

    pub(super) fn read(
        &mut self,
        run: &Run<'_>,
        state: &State,
        place: &Place,
        spot: Option<Spot>,
    ) -> Value {
        let mut value = state.get(place.local);
        if value.is_never() {
            value = Value::unknown(self.concrete(run.body.locals[place.local], run.generics));
        }
        let steps = self.steps(run, place);
        self.follow(state, value, &steps, spot)
    }

    pub(super) fn assign(&mut self, run: &Run<'_>, state: &mut State, place: &Place, value: Value) {
        if place.steps.is_empty() {
            return state.set(place.local, value);
        }
        let (steps, ty) = (
            self.steps(run, place),
            self.concrete(place.ty, run.generics),
        );
        let (places, is_elsewhere) = self.resolve(state, place.local, &steps, ty);
        self.write(state, &places, is_elsewhere, value);
    }

    pub(super) fn operand(
        &mut self,
        run: &Run<'_>,
        state: &mut State,
        operand: &Operand,
        spot: Option<Spot>,
    ) -> Value {
        match operand {
            Operand::Copy(place) => self.read(run, state, place, spot),
            Operand::Move(place) => {
                let value = self.read(run, state, place, spot);
                // Only a router that is still there when its local is dropped has gone nowhere.
                if value.holds.route && place.steps.is_empty() {
                    state.set(place.local, Value::never());
                }
                value
            }
            Operand::Number(number) => Kind::Number(*number).into(),
            Operand::Boolean(value) => Value::boolean(*value),
            Operand::Text(text) => Kind::Text(*text).into(),
            Operand::Function(item) => {
                Kind::Function(self.concrete_item(*item, run.generics)).into()
            }
            Operand::Constant(item) => {
                let item = self.concrete_item(*item, run.generics);
                self.constant(item, spot)
            }
            Operand::Unknown(ty) => Value::unknown(self.concrete(*ty, run.generics)),
        }
    }

    pub(super) fn evaluate(
        &mut self,
        run: &Run<'_>,
        state: &mut State,
        expression: &Expression,
        ty: Ty,
        spot: Option<Spot>,
    ) -> Value {
        let ty = self.concrete(ty, run.generics);
        let mut all = |own: &mut Self, operands: &[Operand]| {
            Vec::from_iter(
                operands
                    .iter()
                    .map(|operand| own.operand(run, state, operand, spot)),
            )
        };
        let number = |number: Option<i128>| {
            number.map_or_else(|| Value::unknown(ty), |number| Kind::Number(number).into())
        };
        match expression {
            Expression::Use(operand) => self.operand(run, state, operand, spot),
            Expression::Borrow(place) => self.borrow(run, state, place, ty, spot),
            Expression::Discriminant(place) => {
                let value = self.read(run, state, place, spot);
                self.discriminant(value, ty)
            }
            Expression::Length(operand) => {
                let array = self.operand(run, state, operand, spot);
                array.map(|atom| {
                    number(
                        atom.fields_of(Shape::Array)
                            .map(|fields| fields.len() as i128),
                    )
                })
            }
            Expression::Cast(operand) => {
                let most: i128 = match ty.path() {
                    "u8" | "i8" => i8::MAX.into(),
                    "u16" | "i16" => i16::MAX.into(),
                    _ => i32::MAX.into(),
                };
                let value = self.operand(run, state, operand, spot);
                value.map(|atom| {
                    number(
                        atom.number()
                            .filter(|own| is_integer(ty.path()) && (0..=most).contains(own)),
                    )
                })
            }
            Expression::Operation(name, operands) => operate(name, &all(self, operands), ty),
            Expression::Build(variant, operands) => {
                let fields = all(self, operands);
                self.construct(ty, *variant, fields, spot)
            }
            Expression::Closure {
                body,
                is_async,
                captured,
            } => {
                let instance = Instance {
                    body: *body,
                    generics: run.generics,
                };
                let shape = if *is_async {
                    Shape::Coroutine(instance)
                } else {
                    Shape::Closure(instance)
                };
                Data {
                    shape,
                    fields: all(self, captured),
                    origin: None,
                }
                .into()
            }
            Expression::Other(operands) => {
                for value in all(self, operands) {
                    self.lose(state, value);
                }
                self.unknown(ty, || {
                    Origin::because(spot, "an expression that is not followed")
                })
            }
        }
    }

    pub(super) fn borrow(
        &mut self,
        run: &Run<'_>,
        state: &State,
        place: &Place,
        ty: Ty,
        spot: Option<Spot>,
    ) -> Value {
        let value = self.read(run, state, place, spot);
        // What is not known stays so, whatever is written to it.
        if value.is_never() || value.is_unknown() && !self.is_relevant(ty) {
            return value;
        }
        if value
            .atoms()
            .all(|atom| atom.shape() == Some(Shape::Awaiting))
        {
            return value;
        }
        let steps = self.steps(run, place);
        let (places, is_elsewhere) = self.resolve(state, place.local, &steps, ty.part(0));
        let elsewhere =
            is_elsewhere.then(|| Value::unknown_from(ty, value.atoms().find_map(Atom::origin)));
        places
            .into_iter()
            .map(|place| Kind::Pointer(place).into())
            .chain(elsewhere)
            .collect()
    }
}
