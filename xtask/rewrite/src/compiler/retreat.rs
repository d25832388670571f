//! Amends a plan from any other error, by asking less of the code: a site takes its next form, and
//! where none has one, a function is left as it was.

use std::collections::{BTreeMap, BTreeSet};

use super::failure::Failure;
use super::types::Types;
use crate::code::{Extent, FunctionIndex, Scope};
use crate::plan::sites::{Form, Kind, Shape, Site, SiteId};
use crate::plan::unit::{self, Reason, UnitId};
use crate::plan::{Member, Plan};
use crate::write::edits::Author;

/// After this many rounds on one function, all its sites go back to the catch-all at once.
const MOST_RETRIES: usize = 5;

/// Decided for all errors of a round before any is applied, since several can have one cause.
#[derive(Default)]
pub(super) struct Retreat {
    forms: BTreeMap<SiteId, Form>,
    left: Vec<(UnitId, Reason, String)>,
}

impl Retreat {
    /// `None` if nothing in the plan can be its cause.
    pub(super) fn add(&mut self, plan: &Plan<'_>, types: &Types, failure: &Failure) -> Option<()> {
        let (context, place) = (plan.context, failure.place?);
        let function = context.function_around(place);
        let scope = function.map_or_else(
            || Scope::of(context.sources[place.source].module),
            |f| f.scope.clone(),
        );
        let mentioned = types.mentioned(plan, &failure.diagnostic, &scope);
        let unit = function
            .and_then(|function| plan.unit_of(function.index))
            .filter(|id| plan.is_moving(*id));
        let own = unit
            .and_then(|unit| types.groups.union_of(unit))
            .map(Member::Include);
        let sites = plan
            .site_ids()
            .filter(|id| function.is_some_and(|f| f.index == plan[*id].function));
        let sites: Vec<_> = sites
            .filter_map(|id| Some((id, introduced(plan, types, &plan[id])?)))
            .collect();

        let can_retreat = |(id, _): &&(SiteId, Member)| plan[*id].forms.len() > 1;
        let suspects = sites.iter().filter(|(id, ty)| match mentioned.is_empty() {
            true => plan[*id].extent.touches(place) || matches!(plan[*id].form(), Form::Inferred),
            false => mentioned.contains(ty),
        });
        // Where the function's own union meets a callee's, converting that call loses nothing.
        let meets_own = own.is_some_and(|own| mentioned.contains(&own));
        let is_lossless =
            |site: &Site| meets_own && site.callee().is_some() && site.form() == Form::Typed;
        let nearest = suspects
            .clone()
            .filter(can_retreat)
            .min_by_key(|(id, _)| (!is_lossless(&plan[*id]), distance(&plan[*id], place)));
        let retries = function
            .and_then(|f| plan.learned.get(&f.index))
            .map_or(0, |learned| learned.retries);
        if let Some((id, _)) = nearest.filter(|_| retries < MOST_RETRIES) {
            if let Some(callee) = not_worth_wrapping(plan, &plan[*id]) {
                self.left.push((
                    callee,
                    Reason::NoHandlerNeedsIt,
                    context.sources.place(plan[*id].extent),
                ));
                return Some(());
            }
            // Its own union helps only where two of them meet, or where a `?` leads into the callee's.
            let target = failure.diagnostic.missing_conversion();
            let is_target =
                target.is_some_and(|(target, _)| types.union(plan, target, &scope).is_some());
            let unions = mentioned
                .iter()
                .filter(|member| matches!(member, Member::Include(_)));
            let can_be_own = plan[*id].callee().is_none_or(|callee| {
                (unions.count() > 1 || is_target)
                    && unit.is_some_and(|unit| {
                        plan.can_list(unit, Member::Include(callee))
                            && plan[callee].catch_all == plan[unit].catch_all
                            && Some(Member::Include(callee)) != own
                    })
            });
            let next = plan[*id].forms[1..]
                .iter()
                .find(|form| **form != Form::Own || can_be_own);
            self.forms.insert(*id, *next?);
            return Some(());
        }
        let mut others: Vec<_> = mentioned
            .iter()
            .filter(|member| Some(**member) != own)
            .copied()
            .collect();
        others.extend(
            suspects
                .filter(|_| mentioned.is_empty())
                .map(|(_, ty)| *ty)
                .filter(|ty| Some(*ty) != own),
        );
        let unions = others.into_iter().filter_map(|member| match member {
            Member::Include(union) => Some(union),
            _ => None,
        });
        let is_new = |id: &UnitId| plan.is_moving(*id) && plan[*id].declared.is_none();
        let culprits: Vec<_> = unions
            .flat_map(|union| types.groups.users(union))
            .filter(is_new)
            .collect();
        let rest: Vec<_> = sites
            .iter()
            .filter(can_retreat)
            .map(|(id, _)| (*id, Form::CatchAll))
            .collect();
        let touched = plan.sites.iter().filter(|site| site.extent.touches(place));
        let generic: Vec<_> = touched
            .filter_map(Site::callee)
            .filter(|id| is_new(id) && plan[*id].given.is_some())
            .collect();
        let (left, reason) = match unit {
            _ if !culprits.is_empty() && (nearest.is_none() || rest.is_empty()) => {
                (culprits, Reason::CallerNeedsCatchAll)
            }
            _ if !rest.is_empty() => {
                self.forms.extend(rest);
                return Some(());
            }
            _ if !generic.is_empty() => (generic, Reason::CallerNeedsCatchAll),
            Some(unit) => (vec![unit], Reason::DoesNotCompile),
            None => (
                sites
                    .iter()
                    .filter_map(|(id, _)| plan[*id].callee())
                    .filter(is_new)
                    .collect(),
                Reason::CallerNeedsCatchAll,
            ),
        };
        self.left.extend(
            left.iter()
                .map(|id| (*id, reason, failure.describe(context))),
        );
        (!left.is_empty()).then_some(())
    }

    pub(super) fn apply(self, plan: &mut Plan<'_>) {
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
                .groups
                .users(union)
                .for_each(|unit| plan.refuse(unit, member));
        }
        Author::Member(union, _) | Author::Union(union) => {
            let detail = failure.describe(plan.context);
            return types
                .groups
                .users(union)
                .for_each(|unit| plan.leave(unit, Reason::DoesNotCompile, detail.clone()));
        }
        Author::Enum(_) => Vec::new(),
    };
    for id in broken {
        plan.cases[id].is_broken = true;
        let units: Vec<_> = plan.moving().map(|unit| unit.id).collect();
        units
            .into_iter()
            .for_each(|unit| plan.refuse(unit, Member::Case(id)));
    }
}

/// The helper that a site calls, if converting its future takes a block of its own, and nothing that
/// moves gains by it.
fn not_worth_wrapping(plan: &Plan<'_>, site: &Site) -> Option<UnitId> {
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
    let is_needed = plan[callee].kind != unit::Kind::Helper
        || plan[callee].declared.is_some()
        || plan.is_named(callee)
        || calls.any(|call| plan.own_unit(call.function).is_some());
    (!is_needed).then_some(callee)
}

/// The type that a site puts where the catch-all was. `None` if it puts none.
fn introduced(plan: &Plan<'_>, types: &Types, site: &Site) -> Option<Member> {
    let union = |unit: UnitId| types.groups.union_of(unit).map(Member::Include);
    let own = || union(plan.own_unit(site.function)?);
    match (&site.kind, site.form()) {
        (_, Form::CatchAll) => None,
        (Kind::Call { callee, .. }, Form::Typed) => union(*callee),
        (Kind::Call { callee, .. } | Kind::Given { callee, .. }, _) => union(*callee).and(own()),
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
