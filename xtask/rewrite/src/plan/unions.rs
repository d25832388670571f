//! The unions that are written, which can be fewer than the groups.
//!
//! Functions that call each other in a circle share one union. In the finished code, a function that
//! raises no more than a helper does returns that helper's union, and one that only passes on the
//! catch-all stays as it is.

use std::collections::{BTreeMap, BTreeSet};

use super::group::{GroupId, Kind};
use super::{Member, Plan};
use crate::code::paths::Reach;
use crate::code::{Extent, Scope};

pub(crate) struct Unions {
    /// Whose union each group returns. One that is not here returns the catch-all.
    returned: BTreeMap<GroupId, GroupId>,
    /// rustc has seen only the longer form, which is there to go back to.
    pub(crate) is_shortened: bool,
    /// Of each union that is written, with the places that raise them.
    pub(crate) members: BTreeMap<GroupId, BTreeMap<Member, BTreeSet<Extent>>>,
}

impl Unions {
    pub(crate) fn of(plan: &Plan<'_>) -> Self {
        let typed = plan
            .groups
            .iter()
            .map(|group| group.id)
            .filter(|id| plan.is_typed(*id));
        let mut unions = Self {
            returned: typed.clone().map(|id| (id, id)).collect(),
            is_shortened: false,
            members: typed.clone().map(|id| (id, BTreeMap::new())).collect(),
        };
        for (group, member, place) in plan.raised() {
            if let Some(members) = unions.members.get_mut(&group) {
                members.entry(member).or_default().insert(place);
            }
        }
        let reached: BTreeMap<_, _> = typed.clone().map(|id| (id, unions.below(id))).collect();
        // Declared unions come first, and so are kept.
        for id in typed {
            let first = reached[&id]
                .iter()
                .find(|other| reached.get(other).is_some_and(|back| back.contains(&id)));
            if let Some(first) = first.filter(|first| **first != id) {
                unions.replace(id, Some(*first), true);
            }
        }
        unions
    }

    /// Without the unions that would say nothing new.
    pub(crate) fn shortened(plan: &Plan<'_>) -> Self {
        let mut unions = Self {
            is_shortened: true,
            ..Self::of(plan)
        };
        while let Some((id, instead)) = unions
            .members
            .keys()
            .find_map(|id| Some((*id, unions.stand_in(plan, *id)?)))
        {
            unions.replace(id, instead, false);
        }
        unions
    }

    /// `Some(None)` is the catch-all.
    fn stand_in(&self, plan: &Plan<'_>, id: GroupId) -> Option<Option<GroupId>> {
        let (group, members) = (&plan[id], &self.members[&id]);
        let users = || self.users(id).map(|user| &plan[user]);
        if group.declared.is_some() {
            return None;
        }
        if let Some(given) = &group.callers_error {
            let is_same = given.is_given_back && members.keys().eq([&Member::Untyped]);
            return is_same.then_some(None);
        }
        let has_union = members
            .keys()
            .any(|member| matches!(member, Member::Include(_)));
        match members.keys().collect::<Vec<_>>()[..] {
            _ if group.carry.is_some() && members.contains_key(&Member::Untyped) && !has_union => {
                Some(None)
            }
            [Member::Untyped] => users()
                .all(|user| user.kind != Kind::Handler && !plan.is_named(user.id))
                .then_some(None),
            _ => members.keys().find_map(|member| match member {
                Member::Include(other) if self.can_return(plan, id, *other) => Some(Some(*other)),
                _ => None,
            }),
        }
    }

    /// Whether the functions of one union can return another, which lists all else that they raise.
    fn can_return(&self, plan: &Plan<'_>, id: GroupId, other: GroupId) -> bool {
        let (group, users) = (&plan[id], || self.users(id).map(|user| &plan[user]));
        let has_all = self.members[&id].keys().all(|member| {
            *member == Member::Include(other) || self.members[&other].contains_key(member)
        });
        let (own, theirs) = (group.reach, plan[other].reach);
        let is_as_visible = theirs >= own
            && (theirs >= Reach::Crate
                || own == Reach::Module
                || plan[other].module == group.module);
        // Nothing names an extractor's rejection, so its helper's union can become as visible.
        let can_widen = group.kind == Kind::Responder
            && plan[other].declared.is_none()
            && plan[other].module == group.module;
        let is_in_reach = users().all(|user| {
            (plan.context).can_name(theirs, plan[other].module, &Scope::of(user.module))
        });
        let is_closed = users().all(|user| user.carry.is_some() || !user.takes_callers_errors);
        has_all && (is_as_visible || can_widen) && is_in_reach && is_closed
    }

    fn replace(&mut self, old: GroupId, new: Option<GroupId>, keeps_members: bool) {
        let members = self.members.remove(&old).unwrap_or_default();
        if let Some(heir) = new
            .filter(|_| keeps_members)
            .and_then(|new| self.members.get_mut(&new))
        {
            members
                .into_iter()
                .for_each(|(member, places)| heir.entry(member).or_default().extend(places));
        }
        for (id, members) in &mut self.members {
            if let Some(places) = members.remove(&Member::Include(old)) {
                members
                    .entry(new.map_or(Member::Untyped, Member::Include))
                    .or_default()
                    .extend(places);
            }
            members.remove(&Member::Include(*id));
        }
        match new {
            Some(new) => self
                .returned
                .values_mut()
                .filter(|union| **union == old)
                .for_each(|union| *union = new),
            None => self.returned.retain(|_, union| *union != old),
        }
    }

    pub(crate) fn union_of(&self, group: GroupId) -> Option<GroupId> {
        self.returned.get(&group).copied()
    }

    pub(crate) fn users(&self, union: GroupId) -> impl Iterator<Item = GroupId> {
        self.returned
            .iter()
            .filter_map(move |(group, own)| (*own == union).then_some(*group))
    }

    /// The union, and those that it takes in at any depth.
    pub(crate) fn below(&self, union: GroupId) -> BTreeSet<GroupId> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![union]);
        while let Some(next) = pending.pop() {
            let members = self.members.get(&next).filter(|_| found.insert(next));
            pending.extend(
                members
                    .into_iter()
                    .flat_map(BTreeMap::keys)
                    .filter_map(|member| match member {
                        Member::Include(other) => Some(*other),
                        _ => None,
                    }),
            );
        }
        found
    }

    /// With those of the unions that it takes in, in place of these.
    pub(crate) fn flat(&self, union: GroupId) -> BTreeMap<Member, BTreeSet<Extent>> {
        let mut flat: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        let members = self
            .below(union)
            .into_iter()
            .flat_map(|id| &self.members[&id]);
        for (member, places) in members.filter(|(member, _)| !matches!(member, Member::Include(_)))
        {
            flat.entry(*member).or_default().extend(places);
        }
        flat
    }
}
