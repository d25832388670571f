//! Runs one body, block by block, until no way through it learns anything new.

mod expressions;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::memory::Change;
use super::{Machine, State};
use crate::mir::body::{self, Body, Exit, Expression, Operand, Place, Statement, Switch};
use crate::mir::types::{Generics, Ty};
use crate::value::{Atom, Kind, Value};

/// A loop that still learns after this many rounds is given up.
const MOST_ROUNDS: usize = 200;

struct Run<'a> {
    body: &'a Body,
    generics: Generics,
    /// Ways that have not met another yet.
    ways: Vec<(usize, State)>,
    /// For each meeting, all that has arrived, and how often that has grown.
    met: FxHashMap<usize, (State, usize)>,
    /// The meetings that have grown since they were last run, by rank.
    waiting: BTreeMap<usize, usize>,
    returned: Option<State>,
}

pub(super) struct GaveUp;

impl Machine<'_> {
    /// The state on its return, unless it never returns.
    pub(super) fn run_body(
        &mut self,
        body: &Body,
        generics: Generics,
        slots: Vec<Value>,
    ) -> Result<Option<State>, GaveUp> {
        let ways = vec![(0, State(Rc::new(slots)))];
        let mut run = Run {
            body,
            generics,
            ways,
            met: FxHashMap::default(),
            waiting: BTreeMap::new(),
            returned: None,
        };
        loop {
            while let Some((block, state)) = run.ways.pop() {
                self.summaries
                    .spend(body.blocks[block].statements.len() + 1)?;
                self.block(&mut run, block, state);
            }
            let Some((_, block)) = run.waiting.pop_first() else {
                return Ok(run.returned);
            };
            let (state, rounds) = run.met.get_mut(&block).ok_or(GaveUp)?;
            *rounds += 1;
            if *rounds > MOST_ROUNDS {
                return Err(GaveUp);
            }
            run.ways.push((block, state.clone()));
        }
    }

    fn block(&mut self, run: &mut Run<'_>, number: usize, mut state: State) {
        let (block, never) = (&run.body.blocks[number], Value::never());
        for statement in &block.statements {
            match statement {
                Statement::Clear(local) => state.set(*local, never),
                Statement::Assign(place, expression, spot) => {
                    let value = self.evaluate(run, &mut state, expression, place.ty, *spot);
                    if value.is_never() {
                        return;
                    }
                    self.assign(run, &mut state, place, value);
                }
            }
        }
        match &block.exit {
            Exit::Never => {}
            Exit::Return => {
                (1..run.body.locals.len()).for_each(|local| state.set(local, never));
                if state.get(0).is_never() {
                    state.set(
                        0,
                        Value::unknown(self.concrete(run.body.locals[0], run.generics)),
                    );
                }
                run.returned
                    .get_or_insert_with(|| state.clone())
                    .join(&state);
            }
            Exit::Goto(next) => run.go(*next, state),
            Exit::Drop(place, next) => {
                self.drop_value(&mut state, place.local);
                run.go(*next, state);
            }
            Exit::Switch(switch) => self.switch(run, state, switch, block.statements.last()),
            Exit::Call(call) => self.call_exit(run, state, call),
        }
    }

    /// The service's own `Drop` may write through the pointers that it holds.
    fn drop_value(&mut self, state: &mut State, local: usize) {
        let value = state.get(local);
        self.routers.note_dropped(value);
        for atom in value
            .holds
            .pointer
            .then(|| value.deep(|holds| holds.pointer))
            .into_iter()
            .flatten()
        {
            if self
                .program
                .methods(atom.ty())
                .iter()
                .any(|(method, _)| method.foreign_trait() == "Drop")
                && atom.data().is_some()
            {
                self.lose(state, atom.into());
            }
        }
    }

    /// `last` is the statement before it.
    fn switch(
        &mut self,
        run: &mut Run<'_>,
        mut state: State,
        switch: &Switch,
        last: Option<&Statement>,
    ) {
        let subject = match switch.subject.place() {
            Some(place) => self.read(run, &state, place, None),
            None => self.operand(run, &mut state, &switch.subject, None),
        };
        let program = self.program;
        let target = |atom: Atom| {
            let value = match switch.is_on_variant {
                true => program.discriminant(atom.ty(), atom.variant()?)?,
                false => atom.number()?.try_into().ok()?,
            };
            Some(
                switch
                    .targets
                    .iter()
                    .find(|(own, _)| *own == value)
                    .map_or(switch.otherwise, |(_, block)| *block),
            )
        };
        let mut blocks: Vec<_> = match subject.atoms().map(target).collect() {
            Some(known) => known,
            None => switch
                .targets
                .iter()
                .map(|(_, block)| *block)
                .chain([switch.otherwise])
                .collect(),
        };
        blocks.sort_unstable();
        blocks.dedup();
        if let [only] = blocks[..] {
            return run.go(only, state);
        }
        for block in blocks {
            let mut state = state.clone();
            if let Some(place) = switch.subject.place().filter(|_| !subject.is_unknown()) {
                let keep =
                    |value: Value| value.filter(|atom| target(atom).is_none_or(|own| own == block));
                self.narrow(run, &mut state, place, &keep);
            }
            // After `if status == 404`, each branch has only the statuses that lead there.
            if let Some(Statement::Assign(to, Expression::Operation(name, operands), _)) = last
                && switch
                    .subject
                    .place()
                    .is_some_and(|place| place.local == to.local && to.steps.is_empty())
            {
                let values = Vec::from_iter(
                    operands
                        .iter()
                        .map(|own| self.operand(run, &mut state, own, None)),
                );
                for (index, place) in operands
                    .iter()
                    .enumerate()
                    .filter_map(|(index, own)| Some((index, own.place()?)))
                {
                    let leads_here = |atom: Atom| {
                        let mut values = values.clone();
                        values[index] = atom.into();
                        operate(name, &values, to.ty)
                            .atoms()
                            .any(|answer| target(answer).is_none_or(|own| own == block))
                    };
                    self.narrow(run, &mut state, place, &|value| value.filter(leads_here));
                }
            }
            run.go(block, state);
        }
    }

    /// Narrows a place, and the places that it is a copy of.
    fn narrow(
        &mut self,
        run: &Run<'_>,
        state: &mut State,
        place: &Place,
        keep: &dyn Fn(Value) -> Value,
    ) {
        let (mut local, mut steps) = (place.local, self.steps(run, place));
        for _ in 0..run.body.locals.len() {
            let (places, is_elsewhere) = self.resolve(state, local, &steps, place.ty);
            if let ([only], false) = (&places[..], is_elsewhere) {
                self.change(state, only, Change::Narrow(keep));
            }
            let Some(alias) = &run.body.aliases[local] else {
                break;
            };
            (local, steps) = (alias.local, [self.steps(run, alias), steps].concat());
        }
    }

    fn call_exit(&mut self, run: &mut Run<'_>, mut state: State, call: &body::Call) {
        let function = self.operand(run, &mut state, &call.function, call.spot);
        let mut arguments = Vec::with_capacity(call.arguments.len());
        let mut types = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            arguments.push(self.operand(run, &mut state, argument, call.spot));
            types.push(
                argument
                    .place()
                    .map_or_else(Ty::hidden, |place| self.concrete(place.ty, run.generics)),
            );
        }
        if arguments.iter().any(|argument| argument.is_never()) {
            return;
        }
        let result = self.concrete(call.result.ty, run.generics);
        let invoke =
            |own: &mut Self, state: &mut State, arguments: Vec<Value>| match function.only() {
                Some(Kind::Function(item)) => own.call(
                    state,
                    &super::Call {
                        item: *item,
                        arguments,
                        types: types.clone(),
                        result,
                        spot: call.spot,
                    },
                ),
                _ => own.call_value(state, function, arguments, result, call.spot),
            };
        // After `if error.is_missing()`, each branch has only the errors that lead there.
        let is_test = run.body.blocks[call.next].only_tests() == Some(call.result.local)
            && result.path() == "bool";
        let tested = call
            .arguments
            .first()
            .and_then(Operand::place)
            .filter(|_| is_test);
        let tested = tested.filter(|_| {
            arguments[0].holds.origin && !arguments.iter().any(|own| own.holds.pointer)
        });
        if let Some(place) = tested {
            let (whole, mut sides) = (arguments[0], [Vec::new(), Vec::new()]);
            for case in self.cases(whole) {
                arguments[0] = case.into();
                let answer = invoke(self, &mut state, arguments.clone());
                for (side, cases) in sides.iter_mut().enumerate() {
                    let is_possible = answer
                        .atoms()
                        .any(|atom| atom.number().is_none_or(|own| own == side as i128));
                    cases.extend(is_possible.then_some(arguments[0]));
                }
            }
            for (side, cases) in sides
                .into_iter()
                .enumerate()
                .filter(|(_, cases)| !cases.is_empty())
            {
                let (mut state, kept) = (state.clone(), Value::from_iter(cases));
                self.narrow(run, &mut state, place, &|value| {
                    if value == whole { kept } else { value }
                });
                self.assign(run, &mut state, &call.result, Value::boolean(side == 1));
                run.go(call.next, state);
            }
            return;
        }
        let value = invoke(self, &mut state, arguments);
        if !value.is_never() {
            self.assign(run, &mut state, &call.result, value);
            run.go(call.next, state);
        }
    }
}

impl Run<'_> {
    fn go(&mut self, block: usize, state: State) {
        let Some(rank) = self.body.blocks[block].meeting else {
            return self.ways.push((block, state));
        };
        let has_grown = match self.met.get_mut(&block) {
            Some((known, _)) => known.join(&state),
            None => self.met.insert(block, (state, 0)).is_none(),
        };
        if has_grown {
            self.waiting.insert(rank, block);
        }
    }
}

/// Only what cannot count upwards for ever is computed.
fn operate(name: &str, operands: &[Value], ty: Ty) -> Value {
    let is_boolean = ty.path() == "bool";
    let compute = |a: i128, b: i128| {
        Some(match name {
            "Eq" => Kind::Boolean(a == b),
            "Ne" => Kind::Boolean(a != b),
            "Lt" => Kind::Boolean(a < b),
            "Le" => Kind::Boolean(a <= b),
            "Gt" => Kind::Boolean(a > b),
            "Ge" => Kind::Boolean(a >= b),
            "Not" if is_boolean => Kind::Boolean(a == 0),
            "BitAnd" if is_boolean => Kind::Boolean(a & b != 0),
            "BitOr" if is_boolean => Kind::Boolean(a | b != 0),
            "Div" => Kind::Number(a.checked_div(b)?),
            "Rem" => Kind::Number(a.checked_rem(b)?),
            _ => return None,
        })
    };
    let (Some(first), Some(last)) = (operands.first(), operands.last()) else {
        return Value::unknown(ty);
    };
    first.map(|a| {
        last.map(|b| {
            let result = a.number().zip(b.number()).and_then(|(a, b)| compute(a, b));
            result.map_or_else(|| Value::unknown(ty), Value::from)
        })
    })
}
