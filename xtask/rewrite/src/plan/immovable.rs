//! The functions that return the catch-all and are in no group, each with the reason.

use std::collections::BTreeSet;

use view_error_analysis::legacy::{State, error_of};
use view_error_analysis::source::FunctionId;

use super::group::{FunctionGroup, Reason};
use crate::code::Context;

pub(super) fn find(context: &Context<'_>, groups: &[FunctionGroup]) -> Vec<(FunctionId, Reason)> {
    let (program, mut found) = (context.program, Vec::new());
    let handlers: BTreeSet<_> = context.routes.handlers().collect();
    let place = |id: FunctionId| {
        (
            &program[program[id].file].path,
            program[id].line,
            &program[id].name,
        )
    };
    let in_groups = groups.iter().flat_map(|group| &group.functions);
    let mut seen: BTreeSet<_> = in_groups
        .filter_map(|f| context[*f].fact)
        .map(place)
        .collect();
    let written: BTreeSet<_> = context
        .functions
        .iter()
        .filter_map(|f| f.fact)
        .map(place)
        .collect();
    let templates: Vec<_> = groups.iter().flat_map(|group| &group.templates).collect();
    for (id, fact) in FunctionId::all(program) {
        let has_template =
            || program.belongs_to_trait(id) && templates.iter().any(|own| own.method == fact.name);
        let error = error_of(&context.resolver.output(id, &Vec::new()));
        let reason = match error.is_some_and(|error| context.as_catch_all(&error).is_some()) {
            true if !written.contains(&place(id)) && has_template() => continue,
            true if !written.contains(&place(id)) => Reason::InMacro,
            true if program.belongs_to_trait(id) => Reason::FixedSignature,
            _ if !handlers.contains(&id) => continue,
            _ if context.systems.judge_handler(id, &Vec::new()).state != State::Legacy => {
                continue;
            }
            _ => Reason::NoResult,
        };
        if program.crate_of(fact.module).ours && seen.insert(place(id)) {
            found.push((id, reason));
        }
    }
    found
}
