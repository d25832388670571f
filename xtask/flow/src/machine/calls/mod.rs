//! Decides what a call runs: a model of a library's function, a body that is dumped, or foreign code.

mod constants;
mod futures;

use super::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::program::Instance;
use crate::mir::types::{Item, Member, Ty, Type};
use crate::value::{Atom, Kind, Shape, Value};

impl Machine<'_> {
    pub(super) fn call(&mut self, state: &mut State, call: &Call) -> Value {
        if let Some(value) = self.overriding_model(state, call) {
            return value;
        }
        let Some(of_trait) = call.item.of_trait else {
            return self.dispatch(state, call, false);
        };
        if call.item.foreign_trait() == "From" {
            return self.convert(
                state,
                call.argument(0),
                of_trait.part(0),
                call.item.owner,
                call.spot,
            );
        }
        let owner = call.item.owner;
        if !(owner.is_hidden() && !call.arguments.is_empty() && call.ty(0).core() == owner) {
            return self.dispatch(state, call, false);
        }
        // Only the receiver can say which type this is.
        let receiver = call.argument(0);
        let loaded = self.load(state, receiver);
        self.each(state, loaded.by_type(), |own, state, (ty, value)| {
            let mut call = call.clone();
            if !ty.is_hidden() {
                call.item = Member {
                    owner: ty,
                    of_trait: Some(of_trait),
                    name: call.item.name,
                    arguments: call.item.arguments.clone(),
                }
                .into();
            }
            call.arguments[0] = if loaded == receiver { value } else { receiver };
            own.dispatch(state, &call, true)
        })
    }

    pub(super) fn dispatch(
        &mut self,
        state: &mut State,
        call: &Call,
        is_from_value: bool,
    ) -> Value {
        let item = call.item;
        let is_foreign_trait = item.of_trait.is_some_and(|of_trait| !of_trait.is_dumped());
        if is_foreign_trait && (item.owner.is_hidden() || self.program.candidates(item).is_empty())
        {
            return self.call_foreign(state, call);
        }
        let mut targets = self.program.targets(item, is_from_value);
        // A library's trait can have impls in crates that are not dumped.
        targets.may_be_foreign |= item.owner.is_hidden() && self.has_unseen_users(item.krate());
        if item.of_trait.is_none() {
            self.keep_nearest(&mut targets.instances);
        }
        match (&targets.instances[..], targets.may_be_foreign) {
            ([], _) => self.call_foreign(state, call),
            ([only], false) => self.call_dumped(state, *only, call),
            (instances, may_be_foreign) => {
                let ways = instances
                    .iter()
                    .copied()
                    .map(Some)
                    .chain(may_be_foreign.then_some(None));
                self.each(state, ways, |own, state, way| match way {
                    Some(instance) => own.call_dumped(state, instance, call),
                    None => own.call_foreign(state, call),
                })
            }
        }
    }

    /// Items in two blocks print alike. The one that is meant is in a block around its user.
    fn keep_nearest(&self, instances: &mut Vec<Instance>) {
        let Some(user) = self.summaries.current().filter(|_| instances.len() > 1) else {
            return;
        };
        let is_around = |instance: &Instance| {
            let parent = self
                .program
                .definition(instance.body)
                .rsplit_once('-')
                .map_or("", |(parent, _)| parent);
            let inside = self.program.definition(user).strip_prefix(parent);
            instance.body.krate == user.krate
                && inside.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        };
        let is_in_impl = |instance: &Instance| {
            self.program
                .definition(instance.body)
                .rsplit('-')
                .nth(1)
                .is_some_and(|parent| parent.starts_with("{impl#"))
        };
        if !instances.iter().any(is_in_impl) && instances.iter().any(is_around) {
            instances.retain(is_around);
        }
    }

    fn call_foreign(&mut self, state: &mut State, call: &Call) -> Value {
        // A variant and a tuple struct are functions too.
        if let Some((ty, variant)) = call.item.constructs()
            && (!ty.is_dumped() || self.program.variants(ty).is_some())
            && (call.result.is_hidden() || call.result.is_like(ty))
        {
            let ty = if call.result.is_hidden() {
                ty
            } else {
                call.result
            };
            return self.construct(ty, variant, call.arguments.clone(), call.spot);
        }
        let dead_ends = self.dead_ends;
        match self.model(state, call) {
            // A way that is cut off hides all that lies beyond it, so a model may cut one only for a reason.
            Some(value) if !value.is_never() || self.dead_ends > dead_ends => value,
            _ => self.foreign(state, call),
        }
    }

    pub(super) fn call_dumped(
        &mut self,
        state: &mut State,
        instance: Instance,
        call: &Call,
    ) -> Value {
        let holds = |is: fn(crate::value::Holds) -> bool| {
            call.arguments.iter().any(|argument| is(argument.holds))
        };
        let is_idle = match self.is_seeking_routers {
            true => {
                let is_library = !self.program.krate(instance.body).is_service
                    && call.item.krate() != "view_error";
                is_library
                    && !holds(|holds| holds.code || holds.route)
                    && !call.result.mentions(&Ty::is_router)
            }
            false => call.result == Ty::unit() && !holds(|holds| holds.pointer),
        };
        if is_idle || call.item.foreign_trait() == "Clone" && call.argument(0).is_unknown() {
            call.arguments
                .iter()
                .for_each(|argument| self.lose(state, *argument));
            return self.unknown(call.result, || call.origin());
        }
        let is_followed = |ty: &Ty| self.is_followed(ty.core()) && !ty.is_router();
        let is_tuple =
            matches!(*call.result, Type::Tuple(_)) && call.result.parts().iter().any(is_followed);
        let is_opaque = call.result.is_hidden()
            && !call
                .result
                .parts()
                .iter()
                .any(|bound| !bound.parts().is_empty());
        if !(is_followed(&call.result) || is_tuple || is_opaque) {
            return self.run(
                state,
                instance,
                call.arguments.clone(),
                call.result,
                call.spot,
            );
        }
        let is_error = |argument: &Value| {
            argument
                .atoms()
                .any(|atom| self.is_convertible(atom) && atom.pointer().is_none())
        };
        let Some(index) = call.arguments.iter().position(is_error) else {
            let result = self.run(
                state,
                instance,
                call.arguments.clone(),
                call.result,
                call.spot,
            );
            return self.mark_constructed(result, instance.body, call.item, call.spot);
        };
        self.each(
            state,
            self.cases(call.arguments[index]),
            |own, state, error| {
                let mut arguments = call.arguments.clone();
                arguments[index] = error.into();
                let result = own.run(state, instance, arguments, call.result, call.spot);
                own.mark_converted(result, error, instance.body, call.spot)
            },
        )
    }

    /// Calls a closure or a function that is held in a value.
    pub(super) fn call_value(
        &mut self,
        state: &mut State,
        function: Value,
        arguments: Vec<Value>,
        result: Ty,
        spot: Option<Spot>,
    ) -> Value {
        let loaded = self.load(state, function);
        self.each(state, loaded.atoms(), |own, state, atom| {
            let (value, after) = own.call_atom(state, atom, arguments.clone(), result, spot);
            if loaded != function && after != atom.into() {
                let places = own.reachable(state, &[function]);
                for place in places
                    .into_iter()
                    .filter(|place| own.target(state, place) == loaded)
                    .collect::<Vec<_>>()
                {
                    own.change(state, place, super::memory::Change::Add(after));
                }
            }
            value
        })
    }

    /// Gives the result, and the closure as the call leaves it.
    pub(super) fn call_atom(
        &mut self,
        state: &mut State,
        function: Atom,
        arguments: Vec<Value>,
        result: Ty,
        spot: Option<Spot>,
    ) -> (Value, Value) {
        let value = match (function.get(), function.shape()) {
            (Kind::Function(item), _) => {
                let mut call = Call::implied(*item, arguments, result, spot);
                // `IntoResponse::into_response` as a function has its receiver first.
                if let Some(first) = call
                    .types
                    .first_mut()
                    .filter(|_| item.owner.is_hidden() && item.name.starts_with("into"))
                {
                    *first = item.owner;
                }
                self.call(state, &call)
            }
            (_, Some(Shape::Closure(instance))) => {
                let body = self.program.body(instance.body);
                let with = |first| {
                    [first]
                        .into_iter()
                        .chain(arguments.iter().copied())
                        .collect()
                };
                if body.is_ok_and(|body| body.locals.get(1).is_some_and(|own| own.is_exclusive())) {
                    let run = |own: &mut Self, state: &mut State, closure| {
                        own.run(state, instance, with(closure), result, spot)
                    };
                    return self.lend(state, function.into(), Ty::hidden(), run);
                }
                match result == Ty::unit()
                    && !self.is_seeking_routers
                    && !with(function.into())
                        .iter()
                        .any(|own: &Value| own.holds.pointer)
                {
                    true => Value::unit(),
                    false => self.run(state, instance, with(function.into()), result, spot),
                }
            }
            _ => {
                let item = Item::method(function.ty(), Ty::foreign("closure::Fn", &[]), "call");
                let arguments = [function.into()].into_iter().chain(arguments).collect();
                self.foreign(state, &Call::implied(item, arguments, result, spot))
            }
        };
        (value, function.into())
    }

    /// The types of a closure's or a function's parameters and result, where its body is dumped.
    pub(super) fn signature(&mut self, function: Atom) -> Option<(Vec<Ty>, Ty)> {
        let (instance, skipped) = self.instance_of(function)?;
        let body = self.program.body(instance.body).ok()?;
        let mut types = body.locals[..=body.arguments]
            .iter()
            .map(|ty| self.concrete(*ty, instance.generics));
        let result = types.next()?;
        Some((types.skip(skipped).collect(), result))
    }

    /// With the number of parameters that a caller does not give.
    pub(crate) fn instance_of(&self, function: Atom) -> Option<(Instance, usize)> {
        match (function.get(), function.shape()) {
            (Kind::Function(item), _) => {
                Some((*self.program.targets(*item, false).instances.first()?, 0))
            }
            (_, Some(Shape::Closure(instance))) => Some((instance, 1)),
            _ => None,
        }
    }
}
