//! Runs a function once for each list of arguments, and remembers the result.
//!
//! What the arguments point to is copied in and copied out, so a summary serves any caller. A function that
//! calls itself starts from "never returns", and is run again until its result stops growing.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::GaveUp;
use super::memory::Change;
use super::{Machine, State};
use crate::mir::body::{Body, BodyId, Spot};
use crate::mir::program::Instance;
use crate::mir::types::Ty;
use crate::value::origin::{Doubt, Origin};
use crate::value::{Atom, Kind, Pointer, Value};

/// How many statements one route, or one search for routers, may take. The rest is then unread.
const BUDGET: usize = 60_000_000;
const DEEPEST_CALL: usize = 1_500;
/// A function that is running this often, each time with new arguments, is given unknown ones.
const MOST_NESTED: usize = 4;
/// After this many blocks of one function, it is no longer run again for each new text or number.
const MOST_BLOCKS: usize = 20_000;

#[derive(Default)]
pub(crate) struct Summaries {
    /// By the function, and its arguments followed by what they point to.
    numbers: FxHashMap<(Instance, Vec<Value>), usize>,
    all: Vec<Summary>,
    running: Vec<usize>,
    /// Those that rest on the result so far of a function that is still running.
    provisional: Vec<usize>,
    /// The lowest position in `running` whose result so far was used.
    lowest_used: Option<usize>,
    spent: usize,
    blocks: FxHashMap<BodyId, usize>,
    /// The functions that another has called.
    pub(super) called: FxHashSet<BodyId>,
    /// What was run with no caller, since `start`.
    roots: Vec<usize>,
}

struct Summary {
    instance: Instance,
    progress: Progress,
    /// The result, and then what the arguments point to. Empty if it never returns.
    outcome: Vec<Value>,
    calls: Vec<(Option<Spot>, usize)>,
}

#[derive(Clone, Copy)]
enum Progress {
    /// It runs at this position, or rests on the function that does.
    Open(usize),
    Stale,
    Done,
    GaveUp,
}

impl Summaries {
    /// Starts on a route, with a fresh budget.
    pub(crate) fn start(&mut self) {
        self.spent = 0;
        self.roots.clear();
    }

    pub(super) fn spend(&mut self, statements: usize) -> Result<(), GaveUp> {
        self.spent += statements;
        if self.spent > BUDGET {
            Err(GaveUp)
        } else {
            Ok(())
        }
    }

    pub(super) fn is_running(&self, instance: Instance) -> bool {
        self.running
            .iter()
            .any(|number| self.all[*number].instance == instance)
    }

    pub(super) fn current(&self) -> Option<BodyId> {
        self.running
            .last()
            .map(|number| self.all[*number].instance.body)
    }

    /// The calls that lead from what was run since `start` to where an error is raised.
    pub(crate) fn calls_to(&self, raised: Spot) -> Vec<Spot> {
        let returns_it = |number: usize| {
            let atoms = self.all[number]
                .outcome
                .iter()
                .flat_map(|value| value.deep(|holds| holds.origin));
            atoms
                .filter_map(Atom::origin)
                .any(|origin| origin.spot == Some(raised))
        };
        // The shortest chain may be one on which the error is handled, so those that return it go first.
        let chain = [true, false].into_iter().find_map(|must_return| {
            let mut pending: VecDeque<_> =
                self.roots.iter().map(|root| (*root, Vec::new())).collect();
            let mut seen = FxHashSet::default();
            while let Some((number, chain)) = pending.pop_front() {
                if self.all[number].instance.body == raised.body {
                    return Some(chain);
                }
                for (spot, callee) in &self.all[number].calls {
                    if seen.insert(*callee) && (!must_return || returns_it(*callee)) {
                        pending.push_back((*callee, chain.iter().copied().chain(*spot).collect()));
                    }
                }
            }
            None
        });
        chain.into_iter().flatten().chain([raised]).collect()
    }
}

impl Machine<'_> {
    pub(super) fn run(
        &mut self,
        state: &mut State,
        instance: Instance,
        mut arguments: Vec<Value>,
        result: Ty,
        spot: Option<Spot>,
    ) -> Value {
        let body = match self.program.body(instance.body) {
            Ok(body) if body.arguments == arguments.len() => body,
            Ok(_) => {
                return self.unread(
                    state,
                    instance.body,
                    &arguments,
                    result,
                    spot,
                    "is called in a way that is not followed",
                );
            }
            Err(line) => {
                let why = format!(
                    "has a line of MIR that is not understood: `{}`",
                    line.split('\t').next().unwrap_or_default()
                );
                return self.unread(state, instance.body, &arguments, result, spot, &why);
            }
        };
        let summaries = &mut self.summaries;
        summaries.called.extend(
            summaries
                .current()
                .filter(|caller| *caller != instance.body)
                .map(|_| instance.body),
        );
        let nested = summaries
            .running
            .iter()
            .rev()
            .take(64)
            .filter(|number| summaries.all[**number].instance == instance)
            .count();
        let is_costly = summaries
            .blocks
            .get(&instance.body)
            .is_some_and(|blocks| *blocks > MOST_BLOCKS);
        for argument in &mut arguments {
            let is_literal =
                |atom: Atom| matches!(*atom, Kind::Text(_) | Kind::Number(..100 | 600..));
            if nested >= MOST_NESTED && !argument.holds.code
                || is_costly && argument.atoms().all(is_literal)
            {
                *argument = argument.forgotten();
            }
        }

        let places = self.reachable(state, &arguments);
        let first = body.locals.len();
        let mut inward = |atom: Atom| match atom
            .pointer()
            .and_then(|pointer| Some((pointer.ty, places.iter().position(|own| *own == pointer)?)))
        {
            Some((ty, index)) => Kind::Pointer(Pointer {
                slot: first + index,
                steps: Vec::new(),
                ty,
            })
            .into(),
            None => atom.into(),
        };
        let targets = places.iter().map(|place| self.target(state, place));
        let given = arguments.iter().copied().chain(targets);
        let given: Vec<_> = given
            .map(|value| value.map_deep(|holds| holds.pointer, &mut inward))
            .collect();
        let is_endless = nested > 3 * MOST_NESTED || self.summaries.running.len() > DEEPEST_CALL;
        let Some(outcome) = (!is_endless)
            .then(|| self.summarize(instance, &body, &given, spot))
            .flatten()
        else {
            return self.unread(
                state,
                instance.body,
                &arguments,
                result,
                spot,
                "is too large or too deep to follow",
            );
        };

        let mut outward = |atom: Atom| match (atom.pointer(), atom.origin()) {
            (Some(pointer), _) => match pointer
                .slot
                .checked_sub(first)
                .and_then(|index| places.get(index))
            {
                Some(place) => {
                    let steps = [&place.steps[..], &pointer.steps].concat();
                    Kind::Pointer(Pointer {
                        slot: place.slot,
                        steps,
                        ty: pointer.ty,
                    })
                    .into()
                }
                // A holder can keep a pointer for longer than it is used.
                None => crate::value::kinds::any_of("Spent"),
            },
            (_, Some(origin)) if origin.spot.is_none() && spot.is_some() => {
                atom.with_origin(Origin { spot, ..origin })
            }
            _ => atom.into(),
        };
        let mut outward =
            |value: Value| value.map_deep(|holds| holds.pointer || holds.unplaced, &mut outward);
        for ((place, before), after) in places
            .iter()
            .zip(&given[arguments.len()..])
            .zip(outcome.iter().skip(1))
        {
            if before != after {
                let overlaps = |other: &&&Pointer| {
                    other.slot == place.slot
                        && other.steps.iter().zip(&place.steps).all(|(a, b)| a == b)
                };
                let is_alone = places.iter().filter(overlaps).count() == 1;
                self.change(
                    state,
                    place,
                    if is_alone {
                        Change::Set(outward(*after))
                    } else {
                        Change::Add(outward(*after))
                    },
                );
            }
        }
        self.dead_ends += usize::from(outcome.is_empty());
        outcome
            .first()
            .map_or_else(Value::never, |result| outward(*result))
    }

    fn summarize(
        &mut self,
        instance: Instance,
        body: &Body,
        given: &[Value],
        spot: Option<Spot>,
    ) -> Option<Vec<Value>> {
        let own = &mut self.summaries;
        let number = *own
            .numbers
            .entry((instance, given.to_vec()))
            .or_insert(own.all.len());
        if number == own.all.len() {
            own.all.push(Summary {
                instance,
                progress: Progress::Stale,
                outcome: Vec::new(),
                calls: Vec::new(),
            });
            *own.blocks.entry(instance.body).or_default() += body.blocks.len();
        }
        match own.running.last() {
            Some(caller) if own.all[*caller].calls.last() == Some(&(spot, number)) => {}
            Some(caller) => own.all[*caller].calls.push((spot, number)),
            None => own.roots.push(number),
        }
        match own.all[number].progress {
            Progress::Done => {}
            Progress::GaveUp => return None,
            Progress::Open(position) => {
                own.lowest_used = Some(own.lowest_used.map_or(position, |own| own.min(position)))
            }
            Progress::Stale => self.settle(number, body, given)?,
        }
        Some(self.summaries.all[number].outcome.clone())
    }

    fn settle(&mut self, number: usize, body: &Body, given: &[Value]) -> Option<()> {
        let own = &mut self.summaries;
        let (position, mark, outer) = (
            own.running.len(),
            own.provisional.len(),
            own.lowest_used.take(),
        );
        let generics = own.all[number].instance.generics;
        own.all[number].progress = Progress::Open(position);
        own.running.push(number);
        let (progress, used) = loop {
            let mut slots = vec![Value::never(); body.locals.len()];
            slots[1..=body.arguments].copy_from_slice(&given[..body.arguments]);
            slots.extend(&given[body.arguments..]);
            let returned = self.run_body(body, generics, slots);
            let own = &mut self.summaries;
            let used = own.lowest_used.take();
            let Ok(returned) = returned else {
                break (Progress::GaveUp, used);
            };
            let old = own.all[number].outcome.clone();
            if let Some(state) = returned {
                let new = state.0[..1]
                    .iter()
                    .chain(&state.0[body.locals.len()..])
                    .enumerate();
                own.all[number].outcome = new
                    .map(|(at, new)| old.get(at).map_or(*new, |old| old.or(*new)))
                    .collect();
            }
            if used.is_none() || own.all[number].outcome == old {
                break (
                    used.filter(|used| *used < position)
                        .map_or(Progress::Done, Progress::Open),
                    used,
                );
            }
            own.provisional
                .drain(mark..)
                .for_each(|other| own.all[other].progress = Progress::Stale);
        };
        let own = &mut self.summaries;
        own.running.pop();
        own.all[number].progress = progress;
        own.lowest_used = outer
            .into_iter()
            .chain(used.filter(|used| *used < position))
            .min();
        for other in own.provisional.split_off(mark) {
            own.all[other].progress = if matches!(progress, Progress::GaveUp) {
                Progress::Stale
            } else {
                progress
            };
            own.provisional
                .extend(matches!(progress, Progress::Open(_)).then_some(other));
        }
        own.provisional
            .extend(matches!(progress, Progress::Open(_)).then_some(number));
        (!matches!(progress, Progress::GaveUp)).then_some(())
    }

    /// The result of the service's own code, where that cannot be run.
    fn unread(
        &mut self,
        state: &mut State,
        body: BodyId,
        arguments: &[Value],
        result: Ty,
        spot: Option<Spot>,
        why: &str,
    ) -> Value {
        let cause = format!("`{}`, which {why}", self.program.path(body));
        let origin = Origin::because(spot, &cause).doubted(Doubt::Unread);
        arguments
            .iter()
            .for_each(|argument| self.lose(state, *argument));
        if self.is_seeking_routers && self.program.mentions(body, "Router") {
            self.routers.unread.get_or_insert(origin);
        }
        Value::unknown_from(result, Some(origin))
    }
}
