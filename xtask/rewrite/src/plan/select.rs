//! Decides which groups are to move, from the user's names.

use anyhow::Result;
use view_error_analysis::legacy::error_of;
use view_error_analysis::naming;
use view_error_analysis::source::{FunctionId, ModuleId};

use super::group::{FunctionGroup, GroupId, Kind};
use super::{Member, Plan};

impl Plan<'_> {
    /// Those with these names; with none, all. A function that has moved already is no mistake.
    pub(crate) fn select(
        &mut self,
        names: &[String],
        is_in_scope: impl Fn(ModuleId) -> bool,
    ) -> Result<()> {
        let (context, program) = (self.context, self.context.program);
        if names.is_empty() {
            let open = self.groups.iter().filter(|group| {
                group.kind != Kind::Constructor && self.can_gain(group) && is_in_scope(group.module)
            });
            self.moving = open.map(|group| group.id).collect();
            self.immovable
                .retain(|(id, _)| is_in_scope(program[*id].module));
            return Ok(());
        }
        let facts = context
            .functions
            .iter()
            .filter_map(|f| Some((f.fact?, self.group_of(f.index))));
        let is_typed = |id: &FunctionId| {
            let error = error_of(&context.resolver.output(*id, &Vec::new()));
            error.is_some_and(|error| context.systems.is_view_error(&error))
        };
        let known = facts.filter(|(id, group)| group.is_some() || is_typed(id));
        let known = known.chain(self.immovable.iter().map(|(id, _)| (*id, None)));
        let known: Vec<_> = known
            .map(|(id, group)| (program.function_path(id), (id, group)))
            .collect();
        let (mut extractors, mut picked) = (Vec::new(), Vec::new());
        for name in names {
            match self.extractors_named(name) {
                none if none.is_empty() => picked.push(naming::pick(
                    name,
                    &known,
                    "function that returns the catch-all",
                )?),
                groups => extractors.extend(groups),
            }
        }
        self.immovable
            .retain(|(id, _)| picked.iter().any(|(own, _)| own == id));
        self.named = picked
            .into_iter()
            .filter_map(|(_, group)| group)
            .chain(extractors)
            .collect();
        self.moving = self
            .named
            .iter()
            .copied()
            .filter(|id| self.can_gain(&self[*id]))
            .collect();
        Ok(())
    }

    /// The impls of the extractor with this name, as the report prints it.
    fn extractors_named(&self, name: &str) -> Vec<GroupId> {
        let (context, name) = (self.context, name.split('<').next().unwrap_or(name));
        let extractors = context.extractors.iter();
        let named = extractors.filter(|own| naming::fits(name, &context.program.type_path(own.ty)));
        named.filter_map(|own| self.group_of(own.method)).collect()
    }

    /// A union that is there already gains only by losing the catch-all.
    pub(super) fn can_gain(&self, group: &FunctionGroup) -> bool {
        let is_bridged = || {
            self.listed(group)
                .iter()
                .any(|(member, _)| *member == Member::Untyped)
        };
        !group.functions.is_empty() && (group.declared.is_none() || is_bridged())
    }
}
