//! Completes a plan from what rustc saw of the code as it is.

use std::collections::BTreeSet;
use std::path::Path;

use super::group::{FunctionGroup, GroupId, Kind, Reason};
use super::mentions::{self, Mention};
use super::seen::Seen;
use super::sites::{Form, Site};
use super::{Plan, annotations, callers_error, calls, names, raises};
use crate::code::paths::Reach;
use crate::code::sources::Role;
use crate::code::{FunctionIndex, reflection};

impl Plan<'_> {
    /// Leaves what rustc cannot vouch for, and finds the sites of the rest.
    pub(crate) fn prepare(&mut self, seen: &Seen, packages: &BTreeSet<&Path>) {
        let context = self.context;
        self.evaluator.learn_conditions(&seen.compiled);
        let marked = reflection::candidates(context, packages);
        let reflecting = reflection::find(context, |user, used| {
            marked
                .contains(&used.index)
                .then(|| seen.calls(context, user, used))?
        });
        let mut obstacles = self.find_calls(seen, &reflecting);
        self.expose_unions();
        // A bridged function is looked at again when a helper of its moves.
        let callers = self
            .sites
            .iter()
            .filter(|site| site.callee().is_some_and(|id| self.is_moving(id)));
        let callers = callers.filter_map(|site| self.group_of(site.function));
        let is_bridged = |id: &GroupId| {
            (self[*id].declared.is_some() || self[*id].carry.is_some()) && self.can_gain(&self[*id])
        };
        self.moving
            .extend(callers.filter(is_bridged).collect::<Vec<_>>());

        let mentions = mentions::find(context, seen, packages);
        let groups = self.groups.iter();
        obstacles.extend(
            groups.filter_map(|group| Some((group.id, self.obstacle(group, seen, &mentions)?))),
        );
        let blocked: BTreeSet<_> = obstacles.iter().map(|(id, _)| *id).collect();
        for (id, (reason, place)) in obstacles {
            if self.is_moving(id) {
                self.leave(id, reason, place);
            }
        }
        let mut pending: Vec<_> = self.moving.iter().copied().collect();
        while let Some(id) = pending.pop() {
            for index in self[id].functions.clone() {
                if let Some(place) = seen.uncompiled_in(context, &context[index]) {
                    self.partly_seen.insert(index, place);
                } else if self[id].carry.is_none()
                    && self[id].callers_error.is_none()
                    && !reflecting.contains(&index)
                {
                    let constructors = self.find_sites(id, index, &blocked);
                    pending.extend(
                        constructors
                            .into_iter()
                            .filter(|id| self.moving.insert(*id)),
                    );
                }
            }
        }
    }

    /// Gives the callees that must stay for a caller's sake.
    fn find_calls(
        &mut self,
        seen: &Seen,
        reflecting: &BTreeSet<FunctionIndex>,
    ) -> Vec<(GroupId, (Reason, String))> {
        let (context, mut obstacles) = (self.context, Vec::new());
        for found in &seen.uses {
            let Some(callee) = self.group_of(found.function).map(|id| &self.groups[id.0]) else {
                continue;
            };
            let (mut site, mut must_convert) = match &callee.callers_error {
                Some(own) => (
                    callers_error::site(self.evaluator, context, found, callee),
                    !own.is_given_back,
                ),
                None => (calls::site(context, found, callee.id), false),
            };
            let is_routed = matches!(callee.kind, Kind::Handler | Kind::Responder);
            if !is_routed
                && site
                    .as_ref()
                    .is_some_and(|site| reflecting.contains(&site.function))
            {
                site = site.filter(|site| site.forms.contains(&Form::CatchAll));
                site.iter_mut()
                    .for_each(|site| site.forms = &[Form::CatchAll]);
                must_convert = true;
            }
            if must_convert && site.is_none() {
                let place = context.sources.place(found.place);
                obstacles.push((callee.id, (Reason::CallerNeedsCatchAll, place)));
            }
            self.sites.extend(site);
        }
        obstacles
    }

    /// Another crate can call a function of a private module that is exported again. The union then
    /// goes into the nearest module which that crate can see.
    fn expose_unions(&mut self) {
        let context = self.context;
        for site in &self.sites {
            let from = &context[site.function].scope;
            let Some(group) = site.callee().map(|id| &mut self.groups[id.0]) else {
                continue;
            };
            let is_outside =
                group.reach == Reach::Everywhere && !context.is_same_crate(group.module, from);
            let hidden = context.hidden_modules(group.module, from).pop();
            let home = hidden.and_then(|module| context.program[module].parent);
            if is_outside
                && from.role == Role::Service
                && group.declared.is_none()
                && group.carry.is_none()
                && let Some((home, at)) =
                    home.and_then(|home| Some((home, context.end_of_module(home)?)))
            {
                (group.module, group.at) = (home, at);
            }
        }
        names::assign(context, &mut self.groups);
    }

    /// Gives the constructors that the function raises through.
    fn find_sites(
        &mut self,
        id: GroupId,
        index: FunctionIndex,
        blocked: &BTreeSet<GroupId>,
    ) -> Vec<GroupId> {
        let gives_back = |id: GroupId| {
            self.is_moving(id) || self[id].callers_error.iter().any(|own| own.is_given_back)
        };
        let calls = self
            .sites
            .iter()
            .filter(|site| site.function == index && site.callee().is_some_and(gives_back));
        let made = calls.flat_map(Site::error_arguments).collect();
        let (context, groups, mut constructors) = (self.context, &self.groups, Vec::new());
        let search = raises::Search {
            context,
            evaluator: self.evaluator,
            cases: &mut self.cases,
            group: &groups[id.0],
            function: &context[index],
            moves: &mut |callee| {
                let is_it = |group: &&FunctionGroup| {
                    group
                        .functions
                        .iter()
                        .any(|f| context[*f].fact == Some(callee))
                };
                let Some(group) = groups.iter().find(is_it) else {
                    return false;
                };
                let moves = group.kind == Kind::Constructor
                    && !blocked.contains(&group.id)
                    && group.catch_all == groups[id.0].catch_all;
                constructors.extend(moves.then_some(group.id));
                moves || group.declared.is_some()
            },
            found: Vec::new(),
            returned: Vec::new(),
            propagated: Vec::new(),
            made,
            depth: 0,
            locals: Vec::new(),
        };
        self.sites.extend(search.run());
        let catch_all = &self.groups[id.0].catch_all;
        self.sites
            .extend(annotations::find(context, &context[index], catch_all));
        constructors
    }

    fn obstacle(
        &self,
        group: &FunctionGroup,
        seen: &Seen,
        mentions: &[Mention],
    ) -> Option<(Reason, String)> {
        let context = self.context;
        let functions = || group.functions.iter().map(|index| &context[*index]);
        if functions().any(|function| !seen.was_compiled(context, function.name_extent())) {
            return Some((Reason::Uncompiled, String::new()));
        }
        if group.positions.is_empty() && group.callers_error.is_none() && group.declared.is_none() {
            return Some((Reason::CallerNeedsCatchAll, String::new()));
        }
        let is_partly_seen = |function| seen.uncompiled_in(context, function).is_some();
        if group.callers_error.is_some() && functions().any(is_partly_seen) {
            return Some((Reason::Uncompiled, String::new()));
        }
        let responds = matches!(group.kind, Kind::Handler | Kind::Responder);
        let axum = context.package_of(group.module).axum_version();
        if responds && axum.is_some_and(|version| !matches!(version, (0, 7 | 8))) {
            return Some((Reason::OtherAxum, String::new()));
        }
        if let Some(handler) = functions().find_map(|f| context.handler_naming_rejection(f.index))
            && group.kind == Kind::Responder
        {
            return Some((
                Reason::RejectionIsNamed,
                context.program.function_path(handler),
            ));
        }
        let mention = mentions.iter().find(|mention| {
            !(responds && mention.is_routed())
                && functions().any(|function| mention.may_use(context, function))
        });
        // The signature of a function that has moved already does not change again.
        let mention = mention.filter(|_| group.declared.is_none() && group.carry.is_none())?;
        let reason = if mention.is_in_doctest {
            Reason::UsedInDoctest
        } else {
            Reason::UsedUncompiled
        };
        Some((reason, context.sources.place(mention.place)))
    }
}
