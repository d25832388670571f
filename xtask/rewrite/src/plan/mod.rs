//! What to move: the functions, the unions that they get, and the places that change with them.
//!
//! A plan starts from the source, and is amended from rustc's errors until there are none. Every
//! union holds the catch-all, converted where it always was. So a plan can fail to compile, or say
//! less than it might, but it cannot change what a client gets.

mod annotations;
mod calls;
pub(crate) mod cases;
mod discover;
mod given;
pub(crate) mod groups;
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
pub(crate) mod slots;
pub(crate) mod tables;
pub(crate) mod unit;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

use view_error_analysis::resolve::Type;
use view_error_analysis::source::FunctionId;
use view_error_grammar::union::Part;

use crate::code::syntax::last_name;
use crate::code::{Context, Extent, FunctionIndex, Scope};
use crate::describe::Evaluator;
use cases::{CaseId, Cases};
use learned::Learned;
use sites::{Form, Site, SiteId};
use unit::{Reason, Unit, UnitId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Member {
    Case(CaseId),
    Include(UnitId),
    /// One that an earlier migration listed, and that is not understood.
    Unknown(Extent),
    /// Any value of the catch-all.
    Untyped,
}

#[derive(Clone)]
pub(crate) struct Plan<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) evaluator: &'a Evaluator<'a>,
    pub(crate) units: Vec<Unit>,
    pub(crate) cases: Cases<'a>,
    pub(crate) sites: Vec<Site>,
    pub(crate) learned: BTreeMap<FunctionIndex, Learned>,
    /// What rustc would not let a union list.
    pub(crate) refused: BTreeSet<(UnitId, Member)>,
    /// With what rustc said, or the place that is the cause.
    pub(crate) left: BTreeMap<UnitId, (Reason, String)>,
    pub(crate) immovable: Vec<(FunctionId, Reason)>,
    /// The functions with code that was not compiled, and where that is. Their bodies keep the
    /// catch-all.
    pub(crate) partly_seen: BTreeMap<FunctionIndex, Extent>,
    moving: BTreeSet<UnitId>,
    named: BTreeSet<UnitId>,
    unit_of: BTreeMap<FunctionIndex, UnitId>,
}

impl<'a> Plan<'a> {
    /// With every unit found, and none moving yet.
    pub(crate) fn new(context: &'a Context<'a>, evaluator: &'a Evaluator<'a>) -> Self {
        let mut found = discover::Discovery::run(context, evaluator);
        names::assign(context, &mut found.units);
        let functions = found
            .units
            .iter()
            .flat_map(|unit| unit.functions.iter().map(|f| (*f, unit.id)));
        Self {
            context,
            evaluator,
            unit_of: functions.collect(),
            immovable: immovable::find(context, &found.units),
            units: found.units,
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

    pub(crate) fn unit_of(&self, function: FunctionIndex) -> Option<UnitId> {
        self.unit_of.get(&function).copied()
    }

    /// The moving unit whose union the function's body raises into.
    pub(crate) fn own_unit(&self, function: FunctionIndex) -> Option<UnitId> {
        self.unit_of(function)
            .filter(|id| self.is_moving(*id) && !self.partly_seen.contains_key(&function))
    }

    pub(crate) fn moving(&self) -> impl Iterator<Item = &Unit> {
        self.moving.iter().map(|id| &self[*id])
    }

    pub(crate) fn is_moving(&self, id: UnitId) -> bool {
        self.moving.contains(&id)
    }

    pub(crate) fn is_named(&self, id: UnitId) -> bool {
        self.named.contains(&id)
    }

    /// It has a union, from this migration or an earlier one.
    pub(crate) fn is_typed(&self, id: UnitId) -> bool {
        self.is_moving(id) || self[id].declared.is_some()
    }

    pub(crate) fn site_ids(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.sites.len()).map(SiteId)
    }

    pub(crate) fn leave(&mut self, id: UnitId, reason: Reason, detail: String) {
        self.left.entry(id).or_insert((reason, detail));
        self.moving.remove(&id);
        let is_gone = self[id].declared.is_none();
        let is_given = |site: &SiteId| match self[*site].kind {
            sites::Kind::Given { callee, .. } => callee == id,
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
        let own = self.own_unit(self[id].function);
        let site = &mut self.sites[id.0];
        let was = site.form();
        site.forms = &site.forms[site.forms.iter().take_while(|own| **own < form).count()..];
        let learned = self.learned.entry(site.function).or_default();
        match (&site.kind, own) {
            (sites::Kind::Call { callee, .. }, _) => learned.forget(Member::Include(*callee)),
            (sites::Kind::Raise { case, .. }, _) => learned.forget(Member::Case(*case)),
            _ => {}
        }
        own.filter(|_| was == Form::Own)
            .into_iter()
            .for_each(|own| learned.forget_target(own));
        // The catch-all does not convert from a case.
        let made = self[id].made_values();
        for inner in self.site_ids() {
            if matches!(self[inner].kind, sites::Kind::Raise { .. })
                && made.contains(&self[inner].extent)
            {
                self.reform(inner, Form::CatchAll);
            }
        }
    }

    /// Each member of each unit's union, with a place that raises it.
    pub(crate) fn raised(&self) -> Vec<(UnitId, Member, Extent)> {
        let mut raised = Vec::new();
        for site in self
            .sites
            .iter()
            .filter(|site| site.form() != Form::CatchAll)
        {
            let member = match site.kind {
                sites::Kind::Raise { case, .. } => Member::Case(case),
                sites::Kind::Call { callee, .. }
                    if site.form() == Form::Own && self.is_typed(callee) =>
                {
                    Member::Include(callee)
                }
                _ => continue,
            };
            raised.extend(
                self.own_unit(site.function)
                    .map(|unit| (unit, member, site.extent)),
            );
        }
        raised.extend(self.learned.values().flat_map(|learned| &learned.members));
        for (function, place) in &self.partly_seen {
            raised.extend(
                self.unit_of(*function)
                    .filter(|id| self.is_moving(*id))
                    .map(|id| (id, Member::Untyped, *place)),
            );
        }
        for unit in &self.units {
            let listed = self.listed(unit).into_iter();
            let kept =
                listed.filter(|(member, _)| *member != Member::Untyped || !self.is_moving(unit.id));
            raised.extend(kept.map(|(member, place)| (unit.id, member, place)));
        }
        raised.retain(|(unit, member, _)| *member != Member::Include(*unit));
        raised
    }

    /// What a union of an earlier migration lists.
    pub(crate) fn listed(&self, unit: &Unit) -> Vec<(Member, Extent)> {
        let Some(union) = unit
            .declared
            .map(|index| &self.context.declared.unions[index])
        else {
            return Vec::new();
        };
        let scope = Scope::of(unit.module);
        let read = |part: &Part| {
            let ty = match part {
                Part::Member(member) => member.ty.clone(),
                Part::Include(path) => syn::parse_quote!(#path),
            };
            let (place, resolved) = (union.source.of(&ty), self.context.resolved(&ty, &scope));
            let member = match (&ty, part) {
                (_, Part::Include(_)) => self.declared_unit(&resolved).map(Member::Include),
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

    pub(crate) fn declared_unit(&self, ty: &Type) -> Option<UnitId> {
        let is_it = |index: usize| ty.local() == Some(self.context.declared.unions[index].id);
        self.units
            .iter()
            .find_map(|unit| unit.declared.is_some_and(is_it).then_some(unit.id))
    }
}

impl Index<UnitId> for Plan<'_> {
    type Output = Unit;

    fn index(&self, id: UnitId) -> &Unit {
        &self.units[id.0]
    }
}

impl Index<SiteId> for Plan<'_> {
    type Output = Site;

    fn index(&self, id: SiteId) -> &Site {
        &self.sites[id.0]
    }
}
