//! What rustc saw of the code as it is.

use std::collections::BTreeSet;

use crate::code::conditions::Conditions;
use crate::code::{Context, Extent, Function, FunctionIndex, Source, SourceId};

#[derive(Default)]
pub(crate) struct Seen {
    pub(crate) uses: Vec<Use>,
    /// Each file that was compiled, once with no condition and once with each set that held.
    pub(crate) compiled: BTreeSet<(SourceId, Conditions)>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Use {
    pub(crate) function: FunctionIndex,
    /// Its name, which may stand in a macro's definition.
    pub(crate) name: Extent,
    /// The same, or the call of that macro.
    pub(crate) place: Extent,
}

impl Seen {
    pub(crate) fn was_compiled(&self, context: &Context<'_>, extent: Extent) -> bool {
        self.compiled
            .contains(&(extent.source, context.regions.around(extent)))
    }

    /// Whether one function uses another that was marked. `None` where rustc may not have said.
    pub(super) fn calls(
        &self,
        context: &Context<'_>,
        user: &Function<'_>,
        used: &Function<'_>,
    ) -> Option<bool> {
        let is_it = |own: &Use| own.function == used.index && user.extent.contains(own.place);
        if self.uses.iter().any(is_it) {
            return Some(true);
        }
        let is_known = !used.implements_trait()
            && self.was_compiled(context, user.name_extent())
            && self.uncompiled_in(context, user).is_none();
        is_known.then_some(false)
    }

    pub(super) fn uncompiled_in(
        &self,
        context: &Context<'_>,
        function: &Function<'_>,
    ) -> Option<Extent> {
        let hidden = self.uncompiled(context, &context.sources[function.extent.source]);
        hidden
            .into_iter()
            .find(|region| function.extent.contains(*region))
    }

    pub(super) fn uncompiled(&self, context: &Context<'_>, source: &Source) -> Vec<Extent> {
        if !self
            .compiled
            .contains(&(source.id, context.regions.around(source.id.at(0))))
        {
            return vec![source.id.extent(0..source.text.len())];
        }
        let regions = context.regions.of(source.id).iter();
        let hidden = regions.filter(|region| {
            region.condition.is_none() || !self.was_compiled(context, region.extent)
        });
        hidden.map(|region| region.extent).collect()
    }
}
