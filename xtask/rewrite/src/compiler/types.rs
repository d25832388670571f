//! Tells which of a plan's types rustc means by a name.

use std::collections::{BTreeMap, BTreeSet};

use view_error_analysis::resolve::Type;

use super::diagnostic::{Diagnostic, last_segment};
use crate::code::Scope;
use crate::code::printed::Printed;
use crate::plan::group::GroupId;
use crate::plan::unions::Unions;
use crate::plan::{Member, Plan};
use crate::write::naming::probe_name;

/// As they were written for one probe.
pub(super) struct Types {
    pub(super) unions: Unions,
    /// A union of an earlier migration may share its name with another.
    by_name: BTreeMap<String, Vec<GroupId>>,
}

impl Types {
    pub(super) fn new(plan: &Plan<'_>, unions: Unions) -> Self {
        let mut by_name: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for id in unions.members.keys() {
            by_name.entry(probe_name(&plan[*id])).or_default().push(*id);
        }
        Self { unions, by_name }
    }

    /// A union or a case.
    pub(super) fn member(&self, plan: &Plan<'_>, printed: &str, scope: &Scope) -> Option<Member> {
        if printed.contains(['<', '(', '&']) {
            return None;
        }
        let name = last_segment(printed);
        if let Some(candidates) = self.by_name.get(name) {
            let union = match candidates[..] {
                [only] if plan[only].declared.is_none() || name == printed => Some(only),
                _ => plan.declared_group(&Printed::read(plan.context, printed, scope)?.ty),
            };
            if union.is_some() {
                return union.map(Member::Include);
            }
        }
        let table = printed.strip_suffix(name)?.strip_suffix("::")?;
        let cases = plan.cases.iter().filter(|(id, case)| {
            case.name == name && plan.cases.table_of(*id).name == last_segment(table)
        });
        let is_there = |id| {
            let table_of = plan.cases.table_of(id);
            format!(
                "{}::{}",
                plan.context.program.module_path(table_of.module),
                table_of.name
            )
            .ends_with(table)
        };
        cases
            .max_by_key(|(id, _)| is_there(*id))
            .map(|(id, _)| Member::Case(id))
    }

    pub(super) fn union(&self, plan: &Plan<'_>, printed: &str, scope: &Scope) -> Option<GroupId> {
        match self.member(plan, printed, scope)? {
            Member::Include(union) => Some(union),
            _ => None,
        }
    }

    /// The group of a hand-written `ViewError` that carries the catch-all.
    pub(super) fn carrier(&self, plan: &Plan<'_>, printed: &str, scope: &Scope) -> Option<GroupId> {
        let error = Printed::read(plan.context, printed, scope)?.ty.local()?;
        let carries = &plan.context.declared.carries;
        plan.moving()
            .find_map(|group| (carries[group.carry?].error == error).then_some(group.id))
    }

    pub(super) fn mentioned(
        &self,
        plan: &Plan<'_>,
        diagnostic: &Diagnostic,
        scope: &Scope,
    ) -> BTreeSet<Member> {
        let paths = diagnostic.paths().into_iter();
        let named = paths.filter_map(|path| self.member(plan, path, scope));
        let owner = diagnostic
            .projected()
            .and_then(|owner| Printed::read(plan.context, owner, scope)?.ty.local());
        let associated = plan
            .moving()
            .filter(|group| owner.is_some() && group.associated_with == owner);
        let unions = associated.filter_map(|group| self.unions.union_of(group.id));
        named.chain(unions.map(Member::Include)).collect()
    }
}

/// A label gives only the last segment of a path.
pub(super) fn is_catch_all(
    plan: &Plan<'_>,
    printed: &str,
    scope: &Scope,
    catch_all: &Type,
) -> bool {
    let context = plan.context;
    let is_resolved = || {
        Printed::read(context, printed, scope)
            .is_some_and(|p| context.as_catch_all(&p.ty) == Some(catch_all))
    };
    match catch_all {
        Type::Tuple(_) => printed.starts_with('(') && printed.contains("StatusCode"),
        _ => context.resolver.name_of(catch_all) == Some(printed) || is_resolved(),
    }
}
