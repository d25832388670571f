//! Amends a plan from the errors that say what is missing.
//!
//! | rustc says | The plan gains |
//! |---|---|
//! | `LendError: From<io::Error>` is not satisfied | a member |
//! | expected `LendError`, found `FindError` | that member, and `.into()` |
//! | expected `AppError`, found `FindError` | `.into()` |
//! | a pattern expected `FindError`, found `AppError` | the union's variant around the pattern |

use std::collections::BTreeSet;

use syn::{Expr, Pat};
use view_error_analysis::source::name_of;

use super::diagnostic::error_in;
use super::failure::Failure;
use super::types::{Types, is_catch_all};
use crate::code::expressions::{Expressions, takes_method};
use crate::code::printed::Printed;
use crate::code::syntax::last_name;
use crate::code::{Extent, Function, Scope};
use crate::describe::Answers;
use crate::plan::group::GroupId;
use crate::plan::learned::{Erasure, Learned, Widening};
use crate::plan::sites::{Form, Kind};
use crate::plan::{Member, Plan};

pub(super) struct Learner<'l, 'a> {
    pub(super) plan: &'l mut Plan<'a>,
    pub(super) types: &'l Types,
    /// The expressions that were given a conversion in this round.
    pub(super) fresh: BTreeSet<Extent>,
}

impl<'a> Learner<'_, 'a> {
    /// `None` if the error is not of these kinds, or if what it asks for is there already.
    pub(super) fn learn(&mut self, failure: &Failure) -> Option<()> {
        let (place, extent) = (failure.place?, failure.extent?);
        let around = self.plan.context.function_around(place);
        if let Some((target, source)) = failure.diagnostic.missing_conversion() {
            let function = self.declaration(failure, target).or(around)?;
            return self.conversion(function, place, target, source);
        }
        let (expected, found) = failure.diagnostic.mismatch()?;
        // rustc points into the definition of a `macro_rules!`, but only at the call of another macro.
        let templates = || self.plan.moving().flat_map(|group| &group.templates);
        let declaration = self.declaration(failure, error_in(expected).0);
        let declaration = declaration.filter(|_| templates().any(|own| own.body.contains(extent)));
        self.mismatch(declaration.or(around)?, place, extent, expected, found)
    }

    /// For an error in a macro's output, the trait's method that has this union and such impls.
    fn declaration(&self, failure: &Failure, union: &str) -> Option<&'a Function<'a>> {
        let (plan, place) = (&*self.plan, failure.place?);
        let scope = Scope::of(plan.context.sources[place.source].module);
        let mut users = self
            .types
            .unions
            .users(self.types.union(plan, union, &scope)?);
        let group = users.find(|id| plan.is_moving(*id) && !plan[*id].templates.is_empty())?;
        let around = plan.context.function_around(place);
        let is_written = around.is_some_and(|function| plan.group_of(function.index).is_some());
        (!is_written).then(|| &plan.context[plan[group].functions[0]])
    }

    /// A union, or the parameter that stands for one in this function.
    fn union(&self, function: &Function<'_>, printed: &str) -> Option<GroupId> {
        let plan = &*self.plan;
        let is_it = |id: &GroupId| {
            plan[*id]
                .callers_error
                .iter()
                .any(|given| given.parameter == printed)
        };
        let own = plan.enclosing_group(function.index).filter(is_it);
        own.or_else(|| self.types.union(plan, printed, &function.scope))
    }

    fn learned(&mut self, function: &Function<'_>) -> &mut Learned {
        self.plan.learned.entry(function.index).or_default()
    }

    /// The group that gains what this function converts into a union: its own, or that of a callee
    /// which takes its caller's errors.
    fn gainer(&self, function: &Function<'_>, union: GroupId) -> Option<GroupId> {
        let (plan, unions) = (&*self.plan, &self.types.unions);
        let own = plan
            .enclosing_group(function.index)
            .filter(|own| unions.union_of(*own) == Some(union));
        own.or_else(|| {
            unions
                .users(union)
                .find(|user| plan.is_moving(*user) && plan[*user].takes_callers_errors)
        })
    }

    fn conversion(
        &mut self,
        function: &Function<'_>,
        place: Extent,
        target: &str,
        source: &str,
    ) -> Option<()> {
        let (context, scope) = (self.plan.context, &function.scope);
        let (group, is_carried) = match self.union(function, target) {
            Some(union) => (
                self.gainer(function, union)?,
                self.plan[union].callers_error.is_some(),
            ),
            None => (self.types.carrier(self.plan, target, scope)?, true),
        };
        if let Some(member) = self.types.member(self.plan, source, scope) {
            return self.add(function, group, member, place, is_carried.then(String::new));
        }
        let catch_all = self.plan[group].catch_all.clone();
        let printed = Printed::read(context, source, scope);
        if printed
            .as_ref()
            .is_some_and(|printed| context.as_catch_all(&printed.ty) == Some(&catch_all))
        {
            return self.add(
                function,
                group,
                Member::Untyped,
                place,
                is_carried.then(String::new),
            );
        }
        let answers = printed.as_ref().map_or_else(Answers::any, |printed| {
            match printed.ty.is("bridge", "Wrapped") {
                true => self.wrapped(function, place).unwrap_or_else(Answers::any),
                false => self.plan.evaluator.of_type(&printed.ty, &catch_all),
            }
        });
        // Any type can stand for such a parameter, and convert this one in a way of its own.
        let is_given_back = self.plan[group]
            .callers_error
            .iter()
            .any(|given| given.is_given_back);
        let listed = printed.filter(|_| !is_given_back).and_then(|printed| {
            let home = Scope::of(self.plan[group].module);
            let carried = match is_carried {
                true => Some(printed.written(context, &home)?),
                false => None,
            };
            // A macro can raise it wherever the trait is, though this call of it is only in a test.
            let site = Some(place).filter(|place| function.extent.contains(*place));
            let site = site.unwrap_or(function.name_extent());
            let member = self
                .plan
                .member_for(group, &printed, answers.clone(), site)?;
            self.add(function, group, member, place, carried)
        });
        listed.or_else(|| {
            self.erase(
                function,
                group,
                place,
                Some(&answers).filter(|_| !is_carried),
            )
        })
    }

    /// What the arguments of the `wrap_legacy` before this place say.
    fn wrapped(&self, function: &Function<'_>, place: Extent) -> Option<Answers> {
        let around = Expressions::at(function, place);
        around.outwards().find_map(|(_, expr)| match expr {
            Expr::MethodCall(call) if call.method == "wrap_legacy" => {
                Some(self.plan.evaluator.of_wrapped(&function.scope, call))
            }
            _ => None,
        })
    }

    fn add(
        &mut self,
        function: &Function<'_>,
        group: GroupId,
        member: Member,
        place: Extent,
        carried: Option<String>,
    ) -> Option<()> {
        let unions = &self.types.unions;
        let was_there = unions.members[&unions.union_of(group)?].contains_key(&member);
        if !self.plan.can_list(group, member) || (was_there && carried.is_none()) {
            return None;
        }
        let learned = self.learned(function);
        let is_new = learned.members.insert((group, member, place))
            | carried.is_some_and(|written| learned.carried.insert((group, member, written)));
        (is_new || !was_there).then_some(())
    }

    /// Converts into the catch-all, just before, an error that no union can list.
    fn erase(
        &mut self,
        function: &Function<'_>,
        group: GroupId,
        place: Extent,
        answers: Option<&Answers>,
    ) -> Option<()> {
        let widened = self
            .learned(function)
            .widened
            .iter()
            .find(|(extent, _)| extent.after() == place);
        let widened = widened.map(|(extent, widening)| (*extent, widening.is_result));
        let (extent, is_result) = widened.or_else(|| converted_at(function, place))?;
        if self.learned(function).erased.contains_key(&extent) {
            return self.fresh.contains(&extent).then_some(());
        }
        let answers =
            answers.filter(|answers| !answers.is_open && matches!(answers.statuses().len(), 1 | 2));
        let case = answers.and_then(|answers| {
            self.plan
                .cases
                .for_status(&self.plan.groups[group.number()], answers)
        });
        self.fresh.insert(extent);
        let learned = self.learned(function);
        learned.erased.insert(
            extent,
            Erasure {
                is_result,
                group,
                case,
            },
        );
        learned
            .members
            .insert((group, case.map_or(Member::Untyped, Member::Case), place));
        Some(())
    }

    fn mismatch(
        &mut self,
        function: &Function<'_>,
        place: Extent,
        extent: Extent,
        expected: &str,
        found: &str,
    ) -> Option<()> {
        let ((expected, is_result), (found, found_result)) = (error_in(expected), error_in(found));
        let (plan, scope) = (&*self.plan, &function.scope);
        let target = self
            .union(function, expected)
            .filter(|_| is_result == found_result);
        let around = Expressions::at(function, extent);
        if let Some((_, pattern)) = around.patterns.iter().find(|(own, _)| *own == extent) {
            return self.pattern(function, extent, pattern, target?);
        }
        takes_method(plan.context.sources.text(extent)).filter(|_| is_result == found_result)?;
        let raised_here = plan.sites.iter().find_map(|site| match site.kind {
            Kind::Raise { case, .. } if site.extent == extent && site.form() == Form::Typed => {
                Some(Member::Case(case))
            }
            _ => None,
        });
        let mut from = self.types.member(plan, found, scope).or(raised_here);
        let to = match (target, from) {
            (Some(union), _) => Some(self.gainer(function, union)?),
            (None, Some(Member::Include(union)))
                if is_catch_all(plan, expected, scope, &plan[union].catch_all) =>
            {
                None
            }
            _ => return None,
        };
        if let Some(group) = to {
            from = from
                .or(is_catch_all(plan, found, scope, &plan[group].catch_all)
                    .then_some(Member::Untyped));
            // Nothing else stood where the catch-all was expected.
            plan.can_list(group, from.unwrap_or(Member::Untyped))
                .then_some(())?;
        }
        if self.learned(function).widened.contains_key(&extent) && !self.fresh.contains(&extent) {
            return None;
        }
        self.fresh.insert(extent);
        // This saves the round in which rustc would ask for the bound.
        let bound = to.zip(from).filter(|(group, member)| {
            self.plan[*group].callers_error.is_some() && !matches!(member, Member::Case(_))
        });
        let learned = self.learned(function);
        learned
            .carried
            .extend(bound.map(|(group, member)| (group, member, String::new())));
        learned.widened.insert(
            extent,
            Widening {
                is_result,
                from,
                to,
            },
        );
        learned
            .members
            .extend(to.zip(from).map(|(group, member)| (group, member, place)));
        Some(())
    }

    /// Only where the function keeps an error of its own. Elsewhere, the call is converted.
    fn pattern(
        &mut self,
        function: &Function<'_>,
        extent: Extent,
        pattern: &Pat,
        union: GroupId,
    ) -> Option<()> {
        self.plan.enclosing_group(function.index)?;
        let path = match pattern {
            Pat::Ident(name) => &name.ident.clone().into(),
            Pat::Path(unit) => &unit.path,
            Pat::Struct(named) => &named.path,
            Pat::TupleStruct(tuple) => &tuple.path,
            _ => return None,
        };
        let (id, variant) = self.plan.context.variant_named(
            function.scope.module,
            &function.scope.bindings,
            path,
        )?;
        (self.plan[union].catch_all.local() == Some(id)).then_some(())?;
        let earlier = self
            .learned(function)
            .patterns
            .insert(extent, (union, name_of(&variant.ident)));
        // The union may have had no member yet.
        (earlier.is_none()
            || self.types.unions.flat(union).is_empty() && self.fresh.iter().next().is_some())
        .then_some(())
    }
}

/// The operand of the `?`, the `into` or the `from` at this place, and whether it is a `Result`.
fn converted_at(function: &Function<'_>, place: Extent) -> Option<(Extent, bool)> {
    let (around, source) = (Expressions::at(function, place), place.source);
    let converts = |expr: &Expr| matches!(expr, Expr::Path(f) if matches!(&*last_name(&f.path), "into" | "from"));
    around.outwards().find_map(|(extent, expr)| match expr {
        Expr::Try(attempt) if extent.end == place.end => Some((source.of(&attempt.expr), true)),
        Expr::MethodCall(call) if call.method == "into" && extent.contains(place) => {
            Some((source.of(&call.receiver), false))
        }
        Expr::MethodCall(call)
            if call.method == "map_err"
                && extent.contains(place)
                && call.args.iter().any(converts) =>
        {
            Some((source.of(&call.receiver), true))
        }
        Expr::Call(call) if converts(&call.func) && extent.contains(place) => {
            Some((source.of(call.args.first()?), false))
        }
        _ => None,
    })
}
