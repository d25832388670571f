//! What rustc's errors have told of one function's body.

use std::collections::{BTreeMap, BTreeSet};

use super::Member;
use super::cases::CaseId;
use super::group::GroupId;
use crate::code::Extent;

#[derive(Default, Clone)]
pub(crate) struct Learned {
    /// A union takes in this member at this place.
    pub(crate) members: BTreeSet<(GroupId, Member, Extent)>,
    /// The types that a `carry!` must convert, as its module writes them.
    pub(crate) carried: BTreeSet<(GroupId, Member, String)>,
    pub(crate) widened: BTreeMap<Extent, Widening>,
    pub(crate) erased: BTreeMap<Extent, Erasure>,
    /// A pattern of the catch-all that now meets this union, and the variant that it names.
    pub(crate) patterns: BTreeMap<Extent, (GroupId, String)>,
    /// The rounds in which a site had to take its next form.
    pub(crate) retries: usize,
}

/// `.into()` after an error, or `.map_err(Into::into)` after a `Result`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Widening {
    pub(crate) is_result: bool,
    /// `None` for a type that is no member yet.
    pub(crate) from: Option<Member>,
    /// `None` for the catch-all.
    pub(crate) to: Option<GroupId>,
}

/// A conversion into the catch-all, of an error whose type no union can list.
#[derive(Clone, Copy)]
pub(crate) struct Erasure {
    pub(crate) is_result: bool,
    pub(crate) group: GroupId,
    /// The case that it then is, if its statuses are known.
    pub(crate) case: Option<CaseId>,
}

impl Learned {
    /// Once this no longer arrives here.
    pub(crate) fn forget(&mut self, member: Member) {
        let is_group = |id: GroupId| Member::Include(id) == member;
        self.members.retain(|(_, own, _)| *own != member);
        self.carried.retain(|(_, own, _)| *own != member);
        self.widened
            .retain(|_, widening| widening.from != Some(member));
        self.erased
            .retain(|_, erasure| erasure.case.map(Member::Case) != Some(member));
        self.patterns.retain(|_, (union, _)| !is_group(*union));
    }

    /// Once code here no longer has this union as its error.
    pub(crate) fn forget_target(&mut self, group: GroupId) {
        self.members.retain(|(own, ..)| *own != group);
        self.carried.retain(|(own, ..)| *own != group);
        self.widened
            .retain(|_, widening| widening.to != Some(group));
        self.erased.retain(|_, erasure| erasure.group != group);
    }
}
