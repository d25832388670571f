//! Runs a future to its end.

use crate::machine::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Item, Ty};
use crate::value::origin::Origin;
use crate::value::{Atom, Data, Shape, Value, kinds};

impl Machine<'_> {
    /// What a future gives once it is done.
    pub(in crate::machine) fn finish(
        &mut self,
        state: &mut State,
        future: Value,
        output: Ty,
        spot: Option<Spot>,
    ) -> Value {
        let future = self.load(state, future);
        self.each(state, future.atoms(), |own, state, atom| {
            match atom.data() {
                Some(Data {
                    shape: Shape::Coroutine(instance),
                    ..
                }) => {
                    if output == Ty::unit()
                        && !own.is_seeking_routers
                        && !Value::from(atom).holds.pointer
                    {
                        return Value::unit();
                    }
                    own.run(
                        state,
                        *instance,
                        vec![atom.into(), kinds::any_of("std::future::ResumeTy")],
                        output,
                        spot,
                    )
                }
                Some(Data {
                    shape: Shape::Ready,
                    fields,
                    ..
                }) => fields[0],
                _ => own.poll_to_end(state, atom, output, spot),
            }
        })
    }

    pub(super) fn poll_to_end(
        &mut self,
        state: &mut State,
        future: Atom,
        output: Ty,
        spot: Option<Spot>,
    ) -> Value {
        /// More states than a hand-written future has.
        const MOST_POLLS: usize = 12;
        let item = Item::method(future.ty(), Ty::foreign("std::future::Future", &[]), "poll");
        let poll = Ty::foreign("std::task::Poll", &[output]);
        let ready = |polled: Value| {
            polled.map(|atom| match (atom.variant(), atom.data()) {
                (Some("Ready"), Some(data)) => data.fields[0],
                (Some(_), _) => Value::never(),
                _ => Value::unknown_from(output, atom.origin()),
            })
        };
        if !future.ty().is_dumped() {
            return ready(
                self.foreign(state, &Call::implied(item, vec![future.into()], poll, spot)),
            );
        }
        let (mut own_state, mut outputs) = (Value::from(future), Value::never());
        for _ in 0..MOST_POLLS {
            let (polled, after) =
                self.lend(state, own_state, future.ty(), |own, state, pointer| {
                    own.dispatch(
                        state,
                        &Call::implied(
                            item,
                            vec![pointer, kinds::any_of("std::task::Context")],
                            poll,
                            spot,
                        ),
                        true,
                    )
                });
            outputs = outputs.or(ready(polled));
            let is_pending = polled.atoms().any(|atom| atom.variant() != Some("Ready"));
            if !is_pending || own_state.or(after) == own_state {
                return outputs;
            }
            own_state = own_state.or(after);
        }
        outputs.or(Value::unknown_from(
            output,
            Some(Origin::because(
                spot,
                &format!("the future `{}`", future.ty()),
            )),
        ))
    }
}
