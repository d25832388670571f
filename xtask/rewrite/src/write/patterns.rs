//! Keeps a `match` on the catch-all's variants working on a union, whose variants hold the catch-all.
//!
//! ```text
//! Err(AppError::NotFound(what)) => ...
//! Err(FindError::NotFound(AppError::NotFound(what))) => ...
//! ```
//!
//! The old pattern stays inside, and is tried under each variant that may hold what it matches.

use std::collections::BTreeSet;

use super::Writer;
use crate::plan::Member;
use crate::plan::cases::Kind;
use crate::plan::group::GroupId;

impl Writer<'_, '_> {
    pub(super) fn patterns(&mut self) {
        for (function, learned) in &self.plan.learned {
            for (extent, (group, variant)) in &learned.patterns {
                let Some(union) = self.unions.union_of(*group) else {
                    continue;
                };
                let path = self.union_path(union, &self.context[*function].scope);
                let text = &self.context.sources[extent.source].text;
                let holders = self.holders(union, variant).into_iter();
                let ways: Vec<_> = holders
                    .map(|holder| format!("{path}::{holder}({})", &text[extent.range()]))
                    .collect();
                let needs_parentheses =
                    ways.len() > 1 && text[..extent.start].trim_end().ends_with(['@', '&']);
                match (needs_parentheses, ways.join(" | ")) {
                    (_, none) if none.is_empty() => {}
                    (true, ways) => self.changes.replace(*extent, format!("({ways})")),
                    (false, ways) => self.changes.replace(*extent, ways),
                }
            }
        }
    }

    /// If none can hold it, any one, under which the pattern then never matches.
    fn holders(&self, union: GroupId, variant: &str) -> BTreeSet<String> {
        let (plan, catch_all) = (self.plan, self.plan[union].catch_all.local());
        let may_hold = |member: &Member| match member {
            Member::Case(id) => match &plan.cases[*id].kind {
                Kind::Variant(owner, name) if Some(*owner) == catch_all => name == variant,
                _ => plan.cases[*id]
                    .converts_into
                    .as_ref()
                    .is_none_or(|name| name == variant),
            },
            _ => true,
        };
        let members: Vec<_> = self.unions.flat(union).into_keys().collect();
        let mut holders: Vec<_> = members.iter().copied().filter(may_hold).collect();
        if holders.is_empty() {
            holders.extend(members.first());
        }
        holders
            .into_iter()
            .map(|member| plan.variant_name(member))
            .collect()
    }
}
