//! Amends a plan from any other error, by asking less of the code: a site takes its next form, and
//! where none has one, a function is left as it was.

use std::collections::{BTreeMap, BTreeSet};

use super::failure::Failure;
use super::types::Types;
use crate::code::{Extent, Function, FunctionIndex, Scope};
use crate::plan::group::{self, GroupId, Reason};
use crate::plan::sites::{Form, Kind, Shape, Site, SiteId};
use crate::plan::{Member, Plan};
use crate::write::edits::Author;

/// After this many rounds on one function, all its sites go back to the catch-all at once.
const MOST_RETRIES: usize = 5;

/// Decided for all errors of a round before any is applied, since several can have one cause.
#[derive(Default)]
pub(super) struct Retreat {
    forms: BTreeMap<SiteId, Form>,
    left: Vec<(GroupId, Reason, String)>,
}

/// One error, with what the plan has changed around it.
struct Evidence<'e, 'a> {
    plan: &'e Plan<'a>,
    types: &'e Types,
    failure: &'e Failure,
    place: Extent,
    scope: Scope,
    /// The unions and the cases that the error names.
    mentioned: BTreeSet<Member>,
    /// That of the function around the error, if it moves.
    group: Option<GroupId>,
    /// The union of that function.
    enclosing: Option<Member>,
    /// The sites of that function which have a new type, each with that type.
    sites: Vec<(SiteId, Member)>,
}

impl Retreat {
    /// Takes the first of these steps that applies. Each gives up more than the one before.
    pub(super) fn add(&mut self, plan: &Plan<'_>, types: &Types, failure: &Failure) -> Option<()> {
        let function = plan.context.function_around(failure.place?);
        let evidence = Evidence::gather(plan, types, failure, function)?;
        let learned = function.and_then(|function| plan.learned.get(&function.index));
        let is_worn_out = learned.is_some_and(|learned| learned.retries >= MOST_RETRIES);
        let likeliest = evidence.likeliest_site();

        // 1. One site takes its next form.
        if let Some(id) = likeliest.filter(|_| !is_worn_out) {
            if let Some(callee) = not_worth_wrapping(plan, &plan[id]) {
                let place = plan.context.sources.place(plan[id].extent);
                self.left.push((callee, Reason::NoHandlerNeedsIt, place));
            } else {
                self.forms.insert(id, evidence.next_form(&plan[id])?);
            }
            return Some(());
        }
        // 2. Every site of the function goes back to the catch-all, unless the error is about a union that
        //    none of them can convert.
        let (sites, named) = (
            evidence.sites_with_another_form(),
            evidence.named_functions(),
        );
        if !sites.is_empty() && (likeliest.is_some() || named.is_empty()) {
            self.forms
                .extend(sites.into_iter().map(|id| (id, Form::CatchAll)));
            return Some(());
        }
        // 3. Functions stay as they were: those whose unions are named, or generic ones that are called
        //    here, or the function itself, or else all that it calls.
        let generic = evidence.generic_callees();
        let (left, reason) = match evidence.group {
            _ if !named.is_empty() => (named, Reason::CallerNeedsCatchAll),
            _ if !generic.is_empty() => (generic, Reason::CallerNeedsCatchAll),
            Some(group) => (vec![group], Reason::DoesNotCompile),
            None => (evidence.callees(), Reason::CallerNeedsCatchAll),
        };
        let detail = failure.describe(plan.context);
        self.left
            .extend(left.into_iter().map(|id| (id, reason, detail.clone())));
        Some(())
    }

    /// Whether it changes anything.
    pub(super) fn apply(self, plan: &mut Plan<'_>) -> bool {
        let is_empty = self.forms.is_empty() && self.left.is_empty();
        let functions: BTreeSet<FunctionIndex> =
            self.forms.keys().map(|id| plan[*id].function).collect();
        for function in functions {
            plan.learned.entry(function).or_default().retries += 1;
        }
        self.forms
            .into_iter()
            .for_each(|(id, form)| plan.reform(id, form));
        for (id, reason, detail) in self.left {
            plan.leave(id, reason, detail);
        }
        !is_empty
    }
}

impl<'e, 'a> Evidence<'e, 'a> {
    fn gather(
        plan: &'e Plan<'a>,
        types: &'e Types,
        failure: &'e Failure,
        function: Option<&Function<'_>>,
    ) -> Option<Self> {
        let (place, index) = (failure.place?, function.map(|function| function.index));
        let outside = || Scope::of(plan.context.sources[place.source].module);
        let scope = function.map_or_else(outside, |function| function.scope.clone());
        let group = index
            .and_then(|index| plan.group_of(index))
            .filter(|id| plan.is_moving(*id));
        let sites = plan
            .site_ids()
            .filter(|id| Some(plan[*id].function) == index);
        Some(Self {
            mentioned: types.mentioned(plan, &failure.diagnostic, &scope),
            enclosing: group
                .and_then(|id| types.unions.union_of(id))
                .map(Member::Include),
            sites: sites
                .filter_map(|id| Some((id, introduced(plan, types, &plan[id])?)))
                .collect(),
            plan,
            types,
            failure,
            place,
            scope,
            group,
        })
    }

    /// The sites whose type the error names. If it names none, those that it touches.
    fn suspects(&self) -> impl Iterator<Item = (SiteId, Member)> {
        self.sites.iter().copied().filter(|(id, ty)| {
            let site = &self.plan[*id];
            match self.mentioned.is_empty() {
                true => site.extent.touches(self.place) || site.form() == Form::Inferred,
                false => self.mentioned.contains(ty),
            }
        })
    }

    /// Among the suspects that have another form.
    fn likeliest_site(&self) -> Option<SiteId> {
        // Where the function's own union meets a callee's, converting that call loses nothing.
        let meets_enclosing = self
            .enclosing
            .is_some_and(|own| self.mentioned.contains(&own));
        let ids = self.suspects().map(|(id, _)| id);
        ids.filter(|id| self.plan[*id].forms.len() > 1)
            .min_by_key(|id| {
                let site = &self.plan[*id];
                let is_lossless =
                    meets_enclosing && site.callee().is_some() && site.form() == Form::Typed;
                (!is_lossless, distance(site, self.place))
            })
    }

    fn next_form(&self, site: &Site) -> Option<Form> {
        let helps = site
            .callee()
            .is_none_or(|callee| self.enclosing_union_helps(callee));
        site.forms[1..]
            .iter()
            .copied()
            .find(|form| *form != Form::EnclosingUnion || helps)
    }

    /// Converting a call's error to the union of the function around it helps only where two unions meet,
    /// or where a `?` leads into the callee's.
    fn enclosing_union_helps(&self, callee: GroupId) -> bool {
        let (plan, member) = (self.plan, Member::Include(callee));
        let conversion = self.failure.diagnostic.missing_conversion();
        let leads_into_union = conversion
            .is_some_and(|(target, _)| self.types.union(plan, target, &self.scope).is_some());
        let unions = self
            .mentioned
            .iter()
            .filter(|own| matches!(own, Member::Include(_)));
        (unions.count() > 1 || leads_into_union)
            && Some(member) != self.enclosing
            && self.group.is_some_and(|group| plan.can_list(group, member))
    }

    fn sites_with_another_form(&self) -> Vec<SiteId> {
        let ids = self.sites.iter().map(|(id, _)| *id);
        ids.filter(|id| self.plan[*id].forms.len() > 1).collect()
    }

    /// Those whose new unions the error is about, other than the function around it.
    fn named_functions(&self) -> Vec<GroupId> {
        let types = match self.mentioned.is_empty() {
            true => self.suspects().map(|(_, ty)| ty).collect(),
            false => self.mentioned.clone(),
        };
        let unions = types.into_iter().filter_map(|ty| match ty {
            Member::Include(union) if Some(ty) != self.enclosing => Some(union),
            _ => None,
        });
        self.newly_typed(unions.flat_map(|union| self.types.unions.users(union)))
    }

    /// The functions called at the error that are generic over their caller's error.
    fn generic_callees(&self) -> Vec<GroupId> {
        let touched = self
            .plan
            .sites
            .iter()
            .filter(|site| site.extent.touches(self.place));
        let callees = touched.filter_map(Site::callee);
        self.newly_typed(callees.filter(|id| self.plan[*id].callers_error.is_some()))
    }

    fn callees(&self) -> Vec<GroupId> {
        self.newly_typed(
            self.sites
                .iter()
                .filter_map(|(id, _)| self.plan[*id].callee()),
        )
    }

    /// Leaving a function that had its union before would change nothing.
    fn newly_typed(&self, groups: impl Iterator<Item = GroupId>) -> Vec<GroupId> {
        let is_new = |id: &GroupId| self.plan.is_moving(*id) && self.plan[*id].declared.is_none();
        groups.filter(is_new).collect()
    }
}

/// For an error in a declaration that the plan wrote.
pub(super) fn withdraw(plan: &mut Plan<'_>, types: &Types, failure: &Failure, author: Author) {
    let broken: Vec<_> = match author {
        Author::Case(id) => vec![id],
        Author::Table(table) => plan
            .cases
            .iter()
            .filter(|(_, case)| case.table == table)
            .map(|(id, _)| id)
            .collect(),
        Author::Member(union, member) if member != Member::Untyped => {
            return types
                .unions
                .users(union)
                .for_each(|group| plan.refuse(group, member));
        }
        Author::Member(union, _) | Author::Union(union) => {
            let detail = failure.describe(plan.context);
            return types
                .unions
                .users(union)
                .for_each(|group| plan.leave(group, Reason::DoesNotCompile, detail.clone()));
        }
        Author::Enum(_) => Vec::new(),
    };
    for id in broken {
        plan.cases[id].is_broken = true;
        let groups: Vec<_> = plan.moving().map(|group| group.id).collect();
        groups
            .into_iter()
            .for_each(|group| plan.refuse(group, Member::Case(id)));
    }
}

/// The helper that a site calls, if converting its future takes a block of its own, and nothing that
/// moves gains by it.
fn not_worth_wrapping(plan: &Plan<'_>, site: &Site) -> Option<GroupId> {
    let Kind::Call {
        callee,
        shape: Shape::Future(_),
        ..
    } = site.kind
    else {
        return None;
    };
    let mut calls = plan
        .sites
        .iter()
        .filter(|other| other.callee() == Some(callee));
    let is_needed = plan[callee].kind != group::Kind::Helper
        || plan[callee].declared.is_some()
        || plan.is_named(callee)
        || calls.any(|call| plan.enclosing_group(call.function).is_some());
    (!is_needed).then_some(callee)
}

/// The type that a site puts where the catch-all was. `None` if it puts none.
fn introduced(plan: &Plan<'_>, types: &Types, site: &Site) -> Option<Member> {
    let union = |group: GroupId| types.unions.union_of(group).map(Member::Include);
    let own = || union(plan.enclosing_group(site.function)?);
    match (&site.kind, site.form()) {
        (_, Form::CatchAll) => None,
        (Kind::Call { callee, .. }, Form::Typed) => union(*callee),
        (Kind::Call { callee, .. } | Kind::GenericCall { callee, .. }, _) => {
            union(*callee).and(own())
        }
        (Kind::Raise { case, .. }, Form::Typed) => own().map(|_| Member::Case(*case)),
        _ => own(),
    }
}

/// An error is most likely about the site that it touches, and next about the last before it whose
/// value did not leave by a `?`.
fn distance(site: &Site, place: Extent) -> (u8, usize) {
    let is_gone = matches!(
        site.kind,
        Kind::Call {
            is_propagated: true,
            ..
        } | Kind::Raise {
            is_returned: true,
            ..
        }
    );
    let gap = site.extent.end.abs_diff(place.end);
    match (
        site.extent.touches(place),
        is_gone,
        site.extent.end <= place.start,
    ) {
        (true, false, _) => (0, gap),
        (true, true, _) => (u8::from(gap > 0), gap),
        (_, false, true) => (2, gap),
        (_, false, false) => (3, gap),
        _ => (4, gap),
    }
}
