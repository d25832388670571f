//! `migrate fn`: gives functions unions of what they can raise.

use std::collections::BTreeSet;

use anyhow::Result;
use view_error_analysis::source::FunctionId;

use super::Step;
use crate::compiler;
use crate::compiler::rounds::Compiled;
use crate::plan::group::{Kind, Reason};
use crate::plan::unions::Unions;
use crate::plan::{Member, Plan};
use crate::summary::Note;
use crate::tree::copy::Copy;

const UNTYPED: &str = "The catch-all itself is raised here, so the handlers above it are only `bridged`. Migrate what it comes from, or raise a case.";
const OPEN: &str = "Its status is computed, so it is declared as `_`, and documented as open-ended. List its statuses if you can.";

impl Step<'_> {
    pub(super) fn functions(&mut self, copy: &mut Copy) -> Result<Option<Compiled>> {
        let mut plan = Plan::new(self.context, self.evaluator);
        plan.select(&self.options.names, |module| self.is_in_scope(module))?;
        let (mut unions, mut compiled) = (Unions::of(&plan), None);
        if plan.moving().next().is_some() {
            let mut rounds = self.rounds(copy, plan.groups.iter().map(|group| group.module))?;
            (unions, compiled) = compiler::settle(&mut plan, &mut rounds)?;
            self.summary.rounds = rounds.count;
        }
        self.count(&plan, &unions);
        self.caveats(&plan, &unions);
        Ok(compiled)
    }

    fn count(&mut self, plan: &Plan<'_>, unions: &Unions) {
        let (context, program) = (self.context, self.context.program);
        let note = |id: FunctionId, reason: Reason, detail: &str| Note {
            reason: reason.text(),
            item: program.function_path(id),
            place: format!("{}:{}", program[program[id].file].name, program[id].line),
            detail: detail.to_owned(),
        };
        for group in &plan.groups {
            let functions = group
                .functions
                .iter()
                .filter_map(|index| context[*index].fact);
            let union = unions.union_of(group.id);
            let listed = || {
                plan.listed(group)
                    .into_iter()
                    .map(|(member, _)| member)
                    .collect::<BTreeSet<_>>()
            };
            let (reason, detail) = match plan.left.get(&group.id) {
                Some((reason, detail)) => (*reason, &**detail),
                None if !plan.is_moving(group.id)
                    || (group.kind == Kind::Constructor && union.is_none()) =>
                {
                    continue;
                }
                None if union.is_none() => (Reason::NothingToGain, ""),
                None => {
                    let is_same = unions
                        .members
                        .get(&group.id)
                        .is_some_and(|own| group.declared.is_some() && own.keys().eq(&listed()));
                    self.summary.moved += if is_same { 0 } else { functions.count() };
                    continue;
                }
            };
            self.summary
                .left
                .extend(functions.map(|id| note(id, reason, detail)));
        }
        self.summary.left.extend(
            plan.immovable
                .iter()
                .map(|(id, reason)| note(*id, *reason, "")),
        );
    }

    fn caveats(&mut self, plan: &Plan<'_>, unions: &Unions) {
        let context = self.context;
        let handlers = plan.moving().filter(|group| group.kind == Kind::Handler);
        let members = handlers
            .filter_map(|group| unions.union_of(group.id))
            .flat_map(|union| unions.flat(union));
        let mut notes = BTreeSet::new();
        for (member, places) in members {
            let reason = match member {
                Member::Untyped => UNTYPED,
                Member::Case(id)
                    if plan.cases[id].answers.is_open && !plan.cases[id].is_declared =>
                {
                    OPEN
                }
                _ => continue,
            };
            notes.extend(places.into_iter().map(|place| {
                Note {
                    reason,
                    item: match (
                        member,
                        context
                            .function_around(place)
                            .and_then(|function| function.fact),
                    ) {
                        (Member::Untyped, Some(id)) => context.program.function_path(id),
                        _ => plan.variant_name(member),
                    },
                    place: context.sources.place(place),
                    detail: String::new(),
                }
            }));
        }
        self.summary.caveats.extend(notes);
    }
}
