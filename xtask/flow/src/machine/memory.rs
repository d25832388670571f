//! Reads and writes places, through pointers too.

use std::rc::Rc;

use super::{Machine, State};
use crate::mir::body::{Spot, Step};
use crate::mir::types::Ty;
use crate::value::origin::Origin;
use crate::value::{Atom, Data, Kind, Pointer, Shape, Value, kinds};

/// What a write does to the value at its place.
#[derive(Clone, Copy)]
pub(super) enum Change<'a> {
    Set(Value),
    /// It may or may not be set.
    Add(Value),
    /// Nothing is written, but more is known about what is there.
    Narrow(&'a dyn Fn(Value) -> Value),
}

impl Machine<'_> {
    /// `steps` have no generic parameter in them.
    pub(super) fn follow(
        &mut self,
        state: &State,
        mut value: Value,
        steps: &[Step],
        spot: Option<Spot>,
    ) -> Value {
        for step in steps {
            value = match step {
                Step::Deref(ty) if !ty.is_exclusive() => value,
                _ => value.map(|atom| self.step(state, atom, *step, spot)),
            };
        }
        value
    }

    pub(super) fn target(&mut self, state: &State, pointer: &Pointer) -> Value {
        match self.follow(state, state.get(pointer.slot), &pointer.steps, None) {
            value if value.is_never() => Value::unknown(pointer.ty),
            value => value,
        }
    }

    /// What is behind any pointers.
    pub(super) fn load(&mut self, state: &State, mut value: Value) -> Value {
        /// A `Pin<&mut Pin<&mut T>>` has two.
        const MOST_POINTERS: usize = 6;
        for _ in 0..MOST_POINTERS {
            if value.atoms().any(|atom| atom.pointer().is_some()) {
                value = value.map(|atom| {
                    atom.pointer()
                        .map_or(atom.into(), |pointer| self.target(state, pointer))
                });
            }
        }
        value.map(|atom| {
            atom.pointer()
                .map_or(atom.into(), |pointer| Value::unknown(pointer.ty))
        })
    }

    fn step(&mut self, state: &State, atom: Atom, step: Step, spot: Option<Spot>) -> Value {
        let ty = match (step, atom.get()) {
            (Step::Deref(_), Kind::Pointer(pointer)) => return self.target(state, pointer),
            (Step::Deref(_), _) => return atom.into(),
            (Step::Variant(name), _) if atom.variant().is_some_and(|own| own != *name) => {
                return Value::never();
            }
            (Step::Variant(_), _) => return atom.into(),
            // A pattern reaches into a status for its number.
            (Step::Field(..), Kind::Status(..)) => return atom.into(),
            (Step::Field(index, ty), Kind::Data(data)) if has_field(data, index) => {
                return data.fields[index].map(|field| match *field {
                    Kind::Unknown(own, origin) if own.is_blank() => {
                        self.unknown(ty, || origin.unwrap_or_default())
                    }
                    _ => field.into(),
                });
            }
            (
                Step::Index(local, _),
                Kind::Data(Data {
                    shape: Shape::Array,
                    fields,
                    ..
                }),
            ) => {
                return state.get(local).map(|index| {
                    match index.number().and_then(|index| usize::try_from(index).ok()) {
                        Some(index) => fields.get(index).copied().unwrap_or_else(Value::never),
                        None => fields.iter().copied().collect(),
                    }
                });
            }
            (
                Step::Element(index, _),
                Kind::Data(Data {
                    shape: Shape::Array,
                    fields,
                    ..
                }),
            ) => {
                let index = usize::try_from(index)
                    .ok()
                    .or(fields.len().checked_add_signed(index));
                return index
                    .and_then(|index| fields.get(index).copied())
                    .unwrap_or_else(Value::never);
            }
            (Step::Field(_, ty) | Step::Index(_, ty) | Step::Element(_, ty) | Step::Any(ty), _) => {
                ty
            }
        };
        match atom.data() {
            Some(Data {
                shape: Shape::Holder(_),
                fields,
                ..
            }) => self.take_from(ty, fields[0], spot),
            _ => self.unknown(ty, || {
                let origin = atom.origin().filter(|origin| origin.spot.is_some());
                origin.unwrap_or_else(|| {
                    Origin::because(spot, &format!("a field of `{}`", atom.ty()))
                })
            }),
        }
    }

    /// The places that a local and some steps can name. The flag says that it can also be one on the heap.
    pub(super) fn resolve(
        &mut self,
        state: &State,
        slot: usize,
        steps: &[Step],
        ty: Ty,
    ) -> (Vec<Pointer>, bool) {
        let (mut places, mut is_elsewhere) = (
            vec![Pointer {
                slot,
                steps: Vec::new(),
                ty,
            }],
            false,
        );
        for step in steps {
            match *step {
                Step::Deref(pointer) if pointer.is_exclusive() => {
                    let values = places.iter().map(|place| self.target(state, place));
                    let atoms: Vec<_> = values.flat_map(Value::atoms).collect();
                    is_elsewhere |= atoms.iter().any(|atom| atom.pointer().is_none());
                    places = atoms
                        .into_iter()
                        .filter_map(Atom::pointer)
                        .map(|to| Pointer { ty, ..to.clone() })
                        .collect();
                }
                Step::Deref(_) => {}
                Step::Index(_, ty) | Step::Element(_, ty) => places
                    .iter_mut()
                    .for_each(|place| place.steps.push(Step::Any(ty))),
                step => places.iter_mut().for_each(|place| place.steps.push(step)),
            }
        }
        (places, is_elsewhere)
    }

    /// Writes through whatever `pointer` can point to.
    pub(super) fn store(&mut self, state: &mut State, pointer: Value, value: Value) {
        let places: Vec<_> = pointer.atoms().filter_map(Atom::pointer).cloned().collect();
        self.write(
            state,
            &places,
            places.len() < pointer.atoms().count(),
            value,
        );
    }

    pub(super) fn write(
        &mut self,
        state: &mut State,
        places: &[Pointer],
        is_elsewhere: bool,
        value: Value,
    ) {
        let is_certain = places.len() == 1 && !is_elsewhere;
        for place in places {
            self.change(
                state,
                place,
                if is_certain {
                    Change::Set(value)
                } else {
                    Change::Add(value)
                },
            );
        }
        if is_elsewhere {
            self.lose(state, value);
        }
    }

    pub(super) fn change(&mut self, state: &mut State, place: &Pointer, change: Change<'_>) {
        let mut lost = Value::never();
        let old = state.get(place.slot);
        let new = self.changed(old, &place.steps, change, &mut lost);
        state.set(place.slot, new);
        self.lose(state, lost);
    }

    /// A value has gone where it is not followed, so anything may be written through its pointers.
    pub(super) fn lose(&mut self, state: &mut State, value: Value) {
        for pointer in self.reachable(state, &[value]) {
            let unknown = self.unknown(pointer.ty, || {
                Origin::because(None, "code that changes it and is not followed")
            });
            self.change(state, pointer, Change::Add(unknown));
        }
    }

    /// The pointers in some values, and in what those point to.
    pub(super) fn reachable(&mut self, state: &State, values: &[Value]) -> Vec<&'static Pointer> {
        let (mut found, mut pending) = (Vec::new(), values.to_vec());
        while let Some(value) = pending.pop() {
            for pointer in value
                .holds
                .pointer
                .then(|| value.pointers())
                .into_iter()
                .flatten()
            {
                if !found.contains(&pointer) {
                    found.push(pointer);
                    pending.push(self.target(state, pointer));
                }
            }
        }
        found
    }

    /// Gives `work` a pointer to a copy of `value`. The second result is that copy afterwards.
    pub(super) fn lend(
        &mut self,
        state: &mut State,
        value: Value,
        ty: Ty,
        work: impl FnOnce(&mut Self, &mut State, Value) -> Value,
    ) -> (Value, Value) {
        let slot = state.0.len();
        Rc::make_mut(&mut state.0).push(value);
        let result = work(
            self,
            state,
            Kind::Pointer(Pointer {
                slot,
                steps: Vec::new(),
                ty,
            })
            .into(),
        );
        let mut detach = |atom: Atom| match atom.pointer() {
            Some(pointer) if pointer.slot == slot => Value::unknown(pointer.ty),
            _ => atom.into(),
        };
        let result = result.map_deep(|holds| holds.pointer, &mut detach);
        (result, Rc::make_mut(&mut state.0).pop().unwrap_or(value))
    }

    fn changed(
        &mut self,
        old: Value,
        steps: &[Step],
        change: Change<'_>,
        lost: &mut Value,
    ) -> Value {
        let Some((step, rest)) = steps.split_first() else {
            return match change {
                Change::Set(new) => new,
                Change::Add(new) => old.or(new),
                Change::Narrow(narrow) => narrow(old),
            };
        };
        old.map(|atom| {
            let opened = match (step, change) {
                (Step::Field(..), Change::Set(_) | Change::Add(_)) => self.opened(atom),
                _ => None,
            };
            match (*step, opened.as_ref().or(atom.data()), change) {
                (Step::Variant(name), ..) if atom.variant().is_some_and(|own| own != *name) => {
                    atom.into()
                }
                (Step::Variant(_) | Step::Deref(_), ..) => {
                    self.changed(atom.into(), rest, change, lost)
                }
                (Step::Field(index, _), Some(data), _) if has_field(data, index) => {
                    data.with_field(index, self.changed(data.fields[index], rest, change, lost))
                }
                (Step::Field(..), None, Change::Narrow(_)) if matches!(*atom, Kind::Status(..)) => {
                    self.changed(atom.into(), rest, change, lost)
                }
                (_, _, Change::Narrow(_)) => atom.into(),
                (
                    _,
                    Some(
                        data @ Data {
                            shape: Shape::Holder(_),
                            ..
                        },
                    ),
                    Change::Set(new) | Change::Add(new),
                ) if data.fields[0].is_never() || rest.is_empty() => {
                    data.with_field(0, data.fields[0].or(new))
                }
                (_, _, Change::Set(new) | Change::Add(new)) => {
                    *lost = lost.or(new).or(atom.into());
                    Value::unknown_from(atom.ty(), atom.origin())
                }
            }
        })
    }

    /// A struct that is not known, as one whose fields are not known.
    pub(super) fn opened(&self, atom: Atom) -> Option<Data> {
        let Kind::Unknown(_, origin) = *atom else {
            return None;
        };
        if atom.ty().is_response() {
            return kinds::unknown_response(origin.unwrap_or_default())
                .atoms()
                .next()?
                .data()
                .cloned();
        }
        let [only] = self.program.variants(atom.ty())? else {
            return None;
        };
        let fields = vec![Value::unknown_from(Ty::hidden(), origin); only.fields.len()];
        let shape = Shape::Named(atom.ty(), only.name.as_deref().map(Into::into));
        Some(Data {
            shape,
            fields,
            origin,
        })
    }
}

/// Whether its fields are those that MIR numbers.
fn has_field(data: &Data, index: usize) -> bool {
    index < data.fields.len()
        && matches!(
            data.shape,
            Shape::Named(..)
                | Shape::Tuple
                | Shape::Closure(_)
                | Shape::Coroutine(_)
                | Shape::Response
        )
}
