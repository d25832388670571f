//! What to move: the functions, the unions that they get, and the places that change with them.
//!
//! A plan starts from the source, and is amended from rustc's errors until there are none. Every
//! union holds the catch-all, converted where it always was. So a plan can fail to compile, or say
//! less than it might, but it cannot change what a client gets.

mod annotations;
mod callers_error;
mod calls;
pub(crate) mod cases;
mod discover;
pub(crate) mod error_positions;
pub(crate) mod group;
mod immovable;
pub(crate) mod learned;
mod members;
mod mentions;
mod names;
mod prepare;
mod raises;
mod relayed;
pub(crate) mod seen;
mod select;
pub(crate) mod sites;
pub(crate) mod tables;
pub(crate) mod unions;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

use view_error_analysis::resolve::Type;
use view_error_analysis::source::FunctionId;
use view_error_grammar::union::Part;

use crate::code::syntax::last_name;
use crate::code::{Context, Extent, FunctionIndex, Scope};
use crate::describe::Evaluator;
use cases::{CaseId, Cases};
use group::{FunctionGroup, GroupId, Reason};
use learned::Learned;
use sites::{Form, Site, SiteId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Member {
    Case(CaseId),
    Include(GroupId),
    /// One that an earlier migration listed, and that is not understood.
    Unknown(Extent),
    /// Any value of the catch-all.
    Untyped,
}

#[derive(Clone)]
pub(crate) struct Plan<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) evaluator: &'a Evaluator<'a>,
    pub(crate) groups: Vec<FunctionGroup>,
    pub(crate) cases: Cases<'a>,
    pub(crate) sites: Vec<Site>,
    pub(crate) learned: BTreeMap<FunctionIndex, Learned>,
    /// What rustc would not let a union list.
    pub(crate) refused: BTreeSet<(GroupId, Member)>,
    /// With what rustc said, or the place that is the cause.
    pub(crate) left: BTreeMap<GroupId, (Reason, String)>,
    pub(crate) immovable: Vec<(FunctionId, Reason)>,
    /// The functions with code that was not compiled, and where that is. Their bodies keep the
    /// catch-all.
    pub(crate) partly_seen: BTreeMap<FunctionIndex, Extent>,
    moving: BTreeSet<GroupId>,
    named: BTreeSet<GroupId>,
    group_of: BTreeMap<FunctionIndex, GroupId>,
}

impl<'a> Plan<'a> {
    /// With every group found, and none moving yet.
    pub(crate) fn new(context: &'a Context<'a>, evaluator: &'a Evaluator<'a>) -> Self {
        let mut found = discover::Discovery::run(context, evaluator);
        names::assign(context, &mut found.groups);
        let functions = found
            .groups
            .iter()
            .flat_map(|group| group.functions.iter().map(|f| (*f, group.id)));
        Self {
            context,
            evaluator,
            group_of: functions.collect(),
            immovable: immovable::find(context, &found.groups),
            groups: found.groups,
            cases: Cases::new(context, evaluator),
            sites: Vec::new(),
            learned: BTreeMap::new(),
            refused: BTreeSet::new(),
            left: BTreeMap::new(),
            partly_seen: BTreeMap::new(),
            moving: BTreeSet::new(),
            named: BTreeSet::new(),
        }
    }

    pub(crate) fn group_of(&self, function: FunctionIndex) -> Option<GroupId> {
        self.group_of.get(&function).copied()
    }

    /// The moving group whose union the function's body raises into.
    pub(crate) fn enclosing_group(&self, function: FunctionIndex) -> Option<GroupId> {
        self.group_of(function)
            .filter(|id| self.is_moving(*id) && !self.partly_seen.contains_key(&function))
    }

    pub(crate) fn moving(&self) -> impl Iterator<Item = &FunctionGroup> {
        self.moving.iter().map(|id| &self[*id])
    }

    pub(crate) fn is_moving(&self, id: GroupId) -> bool {
        self.moving.contains(&id)
    }

    pub(crate) fn is_named(&self, id: GroupId) -> bool {
        self.named.contains(&id)
    }

    /// It has a union, from this migration or an earlier one.
    pub(crate) fn is_typed(&self, id: GroupId) -> bool {
        self.is_moving(id) || self[id].declared.is_some()
    }

    pub(crate) fn site_ids(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.sites.len()).map(SiteId)
    }

    pub(crate) fn leave(&mut self, id: GroupId, reason: Reason, detail: String) {
        self.left.entry(id).or_insert((reason, detail));
        self.moving.remove(&id);
        let is_gone = self[id].declared.is_none();
        let is_given = |site: &SiteId| match self[*site].kind {
            sites::Kind::GenericCall { callee, .. } => callee == id,
            _ => false,
        };
        for site in self.site_ids().filter(is_given).collect::<Vec<_>>() {
            self.reform(site, Form::CatchAll);
        }
        for learned in self.learned.values_mut() {
            learned.forget_target(id);
            if is_gone {
                learned.forget(Member::Include(id));
            }
        }
    }

    /// Has a site take a later form, and forgets what followed from the earlier one.
    pub(crate) fn reform(&mut self, id: SiteId, form: Form) {
        let own = self.enclosing_group(self[id].function);
        let site = &mut self.sites[id.0];
        let was = site.form();
        site.forms = &site.forms[site.forms.iter().take_while(|own| **own < form).count()..];
        let learned = self.learned.entry(site.function).or_default();
        match (&site.kind, own) {
            (sites::Kind::Call { callee, .. }, _) => learned.forget(Member::Include(*callee)),
            (sites::Kind::Raise { case, .. }, _) => learned.forget(Member::Case(*case)),
            _ => {}
        }
        own.filter(|_| was == Form::EnclosingUnion)
            .into_iter()
            .for_each(|own| learned.forget_target(own));
        // The catch-all does not convert from a case.
        let made = self[id].error_arguments();
        for inner in self.site_ids() {
            if matches!(self[inner].kind, sites::Kind::Raise { .. })
                && made.contains(&self[inner].extent)
            {
                self.reform(inner, Form::CatchAll);
            }
        }
    }

    /// Each member of each group's union, with a place that raises it.
    pub(crate) fn raised(&self) -> Vec<(GroupId, Member, Extent)> {
        let mut raised = Vec::new();
        for site in self
            .sites
            .iter()
            .filter(|site| site.form() != Form::CatchAll)
        {
            let member = match site.kind {
                sites::Kind::Raise { case, .. } => Member::Case(case),
                sites::Kind::Call { callee, .. }
                    if site.form() == Form::EnclosingUnion && self.is_typed(callee) =>
                {
                    Member::Include(callee)
                }
                _ => continue,
            };
            raised.extend(
                self.enclosing_group(site.function)
                    .map(|group| (group, member, site.extent)),
            );
        }
        raised.extend(self.learned.values().flat_map(|learned| &learned.members));
        for (function, place) in &self.partly_seen {
            raised.extend(
                self.group_of(*function)
                    .filter(|id| self.is_moving(*id))
                    .map(|id| (id, Member::Untyped, *place)),
            );
        }
        for group in &self.groups {
            let listed = self.listed(group).into_iter();
            let kept = listed
                .filter(|(member, _)| *member != Member::Untyped || !self.is_moving(group.id));
            raised.extend(kept.map(|(member, place)| (group.id, member, place)));
        }
        raised.retain(|(group, member, _)| *member != Member::Include(*group));
        raised
    }

    /// What a union of an earlier migration lists.
    pub(crate) fn listed(&self, group: &FunctionGroup) -> Vec<(Member, Extent)> {
        let Some(union) = group
            .declared
            .map(|index| &self.context.declared.unions[index])
        else {
            return Vec::new();
        };
        let scope = Scope::of(group.module);
        let read = |part: &Part| {
            let ty = match part {
                Part::Member(member) => member.ty.clone(),
                Part::Include(path) => syn::parse_quote!(#path),
            };
            let (place, resolved) = (union.source.of(&ty), self.context.resolved(&ty, &scope));
            let member = match (&ty, part) {
                (_, Part::Include(_)) => self.declared_group(&resolved).map(Member::Include),
                (syn::Type::Path(path), _) if last_name(&path.path) == "Untyped" => {
                    Some(Member::Untyped)
                }
                (syn::Type::Path(path), _) => {
                    self.cases.declared(&scope, &path.path).map(Member::Case)
                }
                _ => None,
            };
            (member.unwrap_or(Member::Unknown(place)), place)
        };
        union.syntax.parts.iter().map(read).collect()
    }

    /// The variant that a member has in every union.
    pub(crate) fn variant_name(&self, member: Member) -> String {
        match member {
            Member::Case(id) => self.cases[id].name.clone(),
            Member::Include(id) => self[id].name.clone(),
            Member::Unknown(written) => self
                .context
                .sources
                .text(written)
                .rsplit("::")
                .next()
                .unwrap_or_default()
                .to_owned(),
            Member::Untyped => "Untyped".to_owned(),
        }
    }

    pub(crate) fn declared_group(&self, ty: &Type) -> Option<GroupId> {
        let is_it = |index: usize| ty.local() == Some(self.context.declared.unions[index].id);
        self.groups
            .iter()
            .find_map(|group| group.declared.is_some_and(is_it).then_some(group.id))
    }
}

impl Index<GroupId> for Plan<'_> {
    type Output = FunctionGroup;

    fn index(&self, id: GroupId) -> &FunctionGroup {
        &self.groups[id.0]
    }
}

impl Index<SiteId> for Plan<'_> {
    type Output = Site;

    fn index(&self, id: SiteId) -> &Site {
        &self.sites[id.0]
    }
}
