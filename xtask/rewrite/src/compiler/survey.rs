//! The first round. It marks each function as deprecated, so that rustc lists every use of it in every
//! target; and adds a deprecated item under each `#[cfg]`, so that it lists what it compiled.

use std::collections::BTreeSet;

use anyhow::Result;

use super::failure::{Failure, our_fault};
use super::rounds::Rounds;
use crate::code::reflection;
use crate::code::syntax::last_name;
use crate::plan::Plan;
use crate::plan::seen::{Seen, Use};
use crate::write::edits::Changes;

const MARK: &str = "view_error_mark_";

pub(super) fn survey(plan: &Plan<'_>, rounds: &mut Rounds<'_>) -> Result<Seen> {
    let (context, packages, mut changes) = (plan.context, rounds.packages(), Changes::default());
    // With the library there from the start, no dependency is built twice, and its faults show at once.
    changes
        .modules
        .extend(plan.moving().map(|group| group.module));
    let mut functions = reflection::candidates(context, &packages);
    functions.extend(plan.groups.iter().flat_map(|group| &group.functions));
    // A use of an impl's method is one of its trait's.
    let marked: Vec<_> = (functions.into_iter().map(|index| &context[index]))
        .filter(|function| !function.implements_trait())
        .collect();
    for (number, function) in marked.iter().enumerate() {
        let own = function
            .attrs
            .iter()
            .filter(|attr| last_name(attr.path()) == "deprecated");
        own.for_each(|attr| changes.replace(function.extent.source.of(attr), ""));
        changes.replace(
            function.extent.before(),
            format!("#[deprecated(note = \"{MARK}{number}\")] "),
        );
    }
    let mut conditions = Vec::new();
    for source in context
        .sources
        .editable()
        .filter(|source| source.tree().is_some())
        .filter(|source| packages.contains(&*context.program.crate_of(source.module).folder))
    {
        let regions = context
            .regions
            .of(source.id)
            .iter()
            .map(|region| region.extent);
        let sets: BTreeSet<_> = regions
            .chain([source.id.at(0)])
            .map(|extent| context.regions.around(extent))
            .collect();
        for set in sets {
            let (number, attrs) = (
                marked.len() + conditions.len(),
                set.iter().cloned().collect::<String>(),
            );
            let item = format!(
                "\n{attrs} const _: () = {{ #[deprecated(note = \"{MARK}{number}\")] struct Mark {{}} let _ = Mark {{}}; }};"
            );
            changes.replace(source.id.at(source.text.len()), item);
            conditions.push((source.id, set));
        }
    }
    let (mut uses, mut compiled) = (BTreeSet::new(), BTreeSet::new());
    let fault = |errors: Vec<Failure>| {
        our_fault(
            "the code does not compile with its functions marked",
            &errors[0].diagnostic,
        )
    };
    for warning in rounds.ask(changes)?.map_err(fault)? {
        let number = warning
            .diagnostic
            .message
            .split_once(MARK)
            .and_then(|(_, number)| number.parse::<usize>().ok());
        let (Some(number), Some(extent), Some(place)) = (number, warning.extent, warning.place)
        else {
            continue;
        };
        match marked.get(number) {
            Some(function) => {
                // rustc points at the name, or at the whole path with its arguments.
                let text = context.sources.text(extent);
                let name = match text.rfind(&function.name()) {
                    Some(at) => extent.start + at..extent.start + at + function.name().len(),
                    None => extent.range(),
                };
                uses.insert(Use {
                    function: function.index,
                    name: extent.source.extent(name),
                    place,
                });
            }
            None => compiled.extend(conditions.get(number - marked.len()).cloned()),
        }
    }
    Ok(Seen {
        uses: uses.into_iter().collect(),
        compiled,
    })
}
