//! Turns the plan into edits.

mod enums;
mod fixes;
mod signature;
mod types;

use view_error_analysis::source::{FileId, ModuleId};

use super::plan::{Kind, Need, Plan, Slot};
use super::{names, variants};
use crate::Context;
use crate::edits::Changes;

pub(super) fn write(context: &Context<'_>, plan: &Plan<'_>) -> Changes {
    let enums = names::enums(context, plan);
    let mut changes = Changes::default();
    for (index, _) in plan.active() {
        Writer::new(context, plan, &enums, &mut changes, index).write();
    }
    changes
}

/// A bridged function may come out as it went in.
pub(super) fn changes_anything(context: &Context<'_>, plan: &Plan<'_>, index: usize) -> bool {
    let mut changes = Changes::default();
    Writer::new(
        context,
        plan,
        &names::enums(context, plan),
        &mut changes,
        index,
    )
    .write();
    !changes.edits.is_empty()
}

/// Writes one slot.
struct Writer<'a> {
    context: &'a Context<'a>,
    plan: &'a Plan<'a>,
    enums: &'a [String],
    changes: &'a mut Changes,
    index: usize,
    slot: &'a Slot<'a>,
    module: ModuleId,
    /// Each need that has a new variant, with its name.
    variants: Vec<(Need, String)>,
}

impl<'a> Writer<'a> {
    fn new(
        context: &'a Context<'a>,
        plan: &'a Plan<'a>,
        enums: &'a [String],
        changes: &'a mut Changes,
        index: usize,
    ) -> Self {
        let slot = &plan.slots[index];
        Self {
            context,
            plan,
            enums,
            changes,
            index,
            slot,
            module: variants::module_of(context, slot),
            variants: Vec::new(),
        }
    }

    fn write(mut self) {
        let single = variants::single(self.context, self.plan, self.index);
        match (&self.slot.kind, &single) {
            (Kind::Reopened(reopened), _) => self.amend_enum(reopened),
            (Kind::New(signature), Some(only)) => {
                let error = self.type_name(only);
                self.set_error(signature, &error);
            }
            (Kind::New(signature), None) => {
                self.add_enum();
                self.set_error(signature, &self.enums[self.index]);
            }
        }
        self.apply_fixes(single.is_some());
    }

    fn file(&self) -> (FileId, &'a str) {
        let file = self.context.program[self.slot.function].file;
        (file, &self.context.program[file].text)
    }
}
