//! What rustc saw of the code as it is.

use std::collections::BTreeSet;

use crate::code::conditions::Conditions;
use crate::code::{Context, Extent, FunctionIndex, Source, SourceId};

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
