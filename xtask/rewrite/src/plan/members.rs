//! What a union can list.

use view_error_analysis::legacy::State;
use view_error_analysis::resolve::Type;

use super::group::GroupId;
use super::sites::{Form, Kind, SiteId};
use super::{Member, Plan};
use crate::code::paths::Reach;
use crate::code::printed::Printed;
use crate::code::{Extent, Scope};
use crate::describe::Answers;

impl Plan<'_> {
    /// Whether it can be named from the union, in every build that has the union.
    pub(crate) fn can_list(&self, id: GroupId, member: Member) -> bool {
        let (context, group) = (self.context, &self[id]);
        let from = Scope::of(group.module);
        !self.refused.contains(&(id, member))
            && match member {
                Member::Case(case) => {
                    let table = self.cases.table_of(case);
                    !self.cases[case].is_broken
                        && table.catch_all == group.catch_all
                        && table.serves(context, group)
                }
                Member::Include(other) => {
                    let other = &self[other];
                    let reach = if other.declared.is_some() {
                        other.reach
                    } else {
                        Reach::Everywhere
                    };
                    other.catch_all == group.catch_all
                        && context.can_name(reach, other.module, &from)
                        && context.exists_for(other.anchor, group.anchor)
                }
                Member::Unknown(_) | Member::Untyped => true,
            }
    }

    /// For a type that converts into the catch-all at `site`.
    pub(crate) fn member_for(
        &mut self,
        id: GroupId,
        printed: &Printed,
        answers: Answers,
        site: Extent,
    ) -> Option<Member> {
        // It can hold any legacy error itself.
        let result = Type::External(
            "std::result::Result".to_owned(),
            vec![Type::Tuple(Vec::new()), printed.ty.clone()],
        );
        if self.context.systems.is_view_error(&printed.ty)
            && self.context.systems.judge(&result).state == State::Bridged
        {
            return None;
        }
        let case = self
            .cases
            .for_type(&self.groups[id.0], printed, answers.clone(), site)?;
        // One type can be sent otherwise at each place, as the bridge's `Wrapped` is.
        self.cases[case].answers.extend(answers);
        Some(Member::Case(case))
    }

    /// Takes a member out of a union, for good.
    pub(crate) fn refuse(&mut self, id: GroupId, member: Member) {
        self.refused.insert((id, member));
        let raises = |site: &SiteId| match self[*site].kind {
            Kind::Raise { case, .. } => Member::Case(case) == member,
            _ => false,
        };
        let is_converted = |site: &SiteId| {
            self[*site].form() == Form::EnclosingUnion
                && self[*site].callee().map(Member::Include) == Some(member)
        };
        let sites = self
            .site_ids()
            .filter(|site| raises(site) || is_converted(site));
        let sites: Vec<_> = sites
            .filter(|site| self.enclosing_group(self[*site].function) == Some(id))
            .collect();
        sites
            .into_iter()
            .for_each(|site| self.reform(site, Form::CatchAll));
        for learned in self.learned.values_mut() {
            if learned
                .members
                .iter()
                .any(|(group, own, _)| (*group, *own) == (id, member))
            {
                learned.forget(member);
            }
        }
    }
}
