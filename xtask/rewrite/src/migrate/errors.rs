//! `migrate error`: describes the enums of the legacy derive as `ViewError`s.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use view_error_analysis::naming;
use view_error_analysis::source::TypeId;
use view_error_analysis::text::count;

use super::Step;
use crate::compiler::failure::{Failure, our_fault};
use crate::compiler::rounds::Compiled;
use crate::summary::Note;
use crate::tree::copy::Copy;
use crate::write::edits::{Author, Changes};
use crate::write::enums::{self, Describer};
use crate::write::{Style, settings};

const LEFT: &str = "It cannot be described as it is. Unions can still list it; to document its context, derive `ViewError` by hand.";
const COMPUTED: &str = "A variant computes its status, and is declared as `statuses(400..=599)`. Narrow the list if you can.";
const NOT_NEEDED: &str =
    "This service has no error type to convert: `migrate fn` states each case as it needs it.";

impl Step<'_> {
    pub(super) fn errors(&mut self, copy: &mut Copy) -> Result<Option<Compiled>> {
        let (context, program) = (self.context, self.context.program);
        let plan = self.chosen_enums()?;
        if self.evaluator.payload.is_none() || context.systems.derived.is_empty() {
            self.summary.notices.push(NOT_NEEDED.to_owned());
            return Ok(None);
        }
        if plan.is_empty() {
            return Ok(None);
        }
        let mut rounds = self.rounds(copy, plan.iter().map(|id| program[*id].module))?;
        let mut left = BTreeMap::new();
        let (compiled, caveats) = loop {
            let (changes, caveats) = self.describe(&plan, &mut left);
            let error = match rounds.finish(changes.clone())? {
                Ok(compiled) => break (compiled, caveats),
                Err(error) => error,
            };
            let doing = count(plan.len() - left.len(), "error type");
            let (failures, before) = (rounds.errors(changes, Style::Finished, &doing)?, left.len());
            left.extend(failures.iter().filter_map(|failure| {
                Some((self.blamed(&plan, failure)?, failure.describe(context)))
            }));
            if left.len() == before {
                return Err(our_fault("the migrated code does not compile", &error));
            }
        };
        let note = |reason| {
            move |(id, detail): (TypeId, String)| Note {
                reason,
                item: program.type_path(id),
                place: format!("{}:{}", program[program[id].file].name, program[id].line),
                detail,
            }
        };
        self.summary.moved = plan.len() - left.len();
        self.summary.left.extend(left.into_iter().map(note(LEFT)));
        self.summary
            .caveats
            .extend(caveats.into_iter().map(note(COMPUTED)));
        self.summary.rounds = rounds.count;
        Ok(Some(compiled))
    }

    /// With those that they forward to. One that has moved already is no mistake.
    fn chosen_enums(&self) -> Result<BTreeSet<TypeId>> {
        let (context, program, systems) =
            (self.context, self.context.program, self.context.systems);
        let mut places = BTreeSet::new();
        let known = systems
            .derived
            .union(&systems.view_errors)
            .filter(|id| self.is_in_scope(program[**id].module));
        let known = known.filter(|id| {
            places.insert((
                &program[program[**id].file].path,
                program[**id].line,
                &program[**id].name,
            ))
        });
        let known: Vec<_> = known.map(|id| (program.type_path(*id), *id)).collect();
        let named = self
            .options
            .names
            .iter()
            .map(|name| naming::pick(name, &known, "enum that derives `EditoastError`"));
        let mut pending = match self.options.names.is_empty() {
            true => known.iter().map(|(_, id)| *id).collect(),
            false => named.collect::<Result<Vec<_>>>()?,
        };
        let mut chosen = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if !systems.view_errors.contains(&id) && chosen.insert(id) {
                pending.extend(enums::forwarded(context, id));
            }
        }
        Ok(chosen)
    }

    /// Adds to `left` what cannot be described, and then what forwards to it.
    fn describe(
        &self,
        plan: &BTreeSet<TypeId>,
        left: &mut BTreeMap<TypeId, String>,
    ) -> (Changes, Vec<(TypeId, String)>) {
        'again: loop {
            let (mut changes, mut caveats) = (Changes::default(), Vec::new());
            let moving: BTreeSet<_> = plan
                .iter()
                .copied()
                .filter(|id| !left.contains_key(id))
                .collect();
            for id in &moving {
                let mut describer = Describer {
                    context: self.context,
                    evaluator: self.evaluator,
                    moving: &moving,
                    changes: &mut changes,
                };
                match describer.describe(*id) {
                    Ok(notes) => caveats.extend(notes.into_iter().map(|note| (*id, note))),
                    Err(reason) => {
                        left.insert(*id, reason);
                        continue 'again;
                    }
                }
            }
            settings::add(self.context, self.evaluator, &mut changes);
            return (changes, caveats);
        }
    }

    fn blamed(&self, plan: &BTreeSet<TypeId>, failure: &Failure) -> Option<TypeId> {
        let holds = |id: &TypeId| {
            self.context
                .data_extent(*id)
                .zip(failure.place)
                .is_some_and(|(item, place)| item.contains(place))
        };
        match failure.author {
            Some(Author::Enum(id)) => Some(id),
            _ => plan.iter().copied().find(holds),
        }
    }
}
