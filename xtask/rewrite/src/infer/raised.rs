//! Reads what one function and its extractors can raise from the unions that compiled.

use std::collections::{BTreeMap, BTreeSet};

use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{FunctionId, TypeId};

use super::model::{Error, Raised};
use super::success;
use crate::code::extractors::Extractor;
use crate::code::{Extent, Function};
use crate::describe::Answers;
use crate::plan::groups::Groups;
use crate::plan::sites::{Form, Kind};
use crate::plan::unit::UnitId;
use crate::plan::{Member, Plan, cases};

pub(super) struct Reader<'r, 'a> {
    pub(super) plan: &'r Plan<'a>,
    pub(super) groups: Groups,
}

/// A member, with each type that it is converted into before it is sent, and the places that raise it.
type Arrival = (Member, Vec<Type>, BTreeSet<Extent>);

impl Reader<'_, '_> {
    pub(super) fn written(&self, id: FunctionId) -> Option<&Function<'_>> {
        let (context, fact) = (self.plan.context, &self.plan.context.program[id]);
        let source = context.source_of(fact.file)?.id;
        let is_it = |own: FunctionId| {
            context.program[own].line == fact.line && context.program[own].name == fact.name
        };
        context
            .functions
            .iter()
            .find(|f| f.extent.source == source && f.fact.is_some_and(is_it))
    }

    pub(super) fn of_function(&self, id: FunctionId, is_handler: bool) -> Raised {
        let (context, mut raised) = (self.plan.context, Raised::default());
        let output = context.resolver.output(id, &Vec::new());
        let Some(function) = self.written(id) else {
            raised.doubt("a macro writes the function".to_owned());
            return raised;
        };
        let unit = self.plan.unit_of(function.index);
        if let Some(error) = error_of(&output).or(unit.map(|_| output.clone())) {
            self.add_error(&mut raised, &error, unit, function.name_extent());
        }
        if is_handler || error_of(&output).is_none() {
            success::doubts(self.plan, function, &output)
                .into_iter()
                .for_each(|reason| raised.doubt(reason));
        }
        for extractor in context.extractors(id) {
            let mut own = Raised::default();
            self.add_extractor(&mut own, &extractor);
            let name = &context.program[extractor.ty].name;
            own.reasons
                .into_iter()
                .for_each(|reason| raised.doubt(format!("the extractor `{name}`: {reason}")));
            raised
                .errors
                .extend(own.errors.into_iter().map(|error| Error {
                    extractor: Some(name.clone()),
                    ..error
                }));
        }
        raised.sorted()
    }

    fn add_extractor(&self, raised: &mut Raised, extractor: &Extractor) {
        match (extractor.function, &extractor.rejection) {
            // One of axum's own, which are not listed.
            (_, Some(rejection))
                if rejection
                    .package()
                    .is_some_and(|package| package.starts_with("axum"))
                    && rejection
                        .external_name()
                        .is_some_and(|name| name.ends_with("Rejection")) => {}
            (Some(index), Some(rejection)) => {
                self.add_error(
                    raised,
                    rejection,
                    self.plan.unit_of(index),
                    self.plan.context[index].name_extent(),
                );
            }
            _ => raised.doubt("its impl is not in the source; a macro may write it".to_owned()),
        }
    }

    fn add_error(&self, raised: &mut Raised, error: &Type, unit: Option<UnitId>, place: Extent) {
        let (plan, context) = (self.plan, self.plan.context);
        let union = unit.and_then(|unit| self.groups.union_of(unit));
        let carry = unit
            .filter(|_| union.is_some())
            .and_then(|unit| plan[unit].carry);
        let view_error = error.local().filter(|_| {
            context.systems.is_view_error(error) && context.catch_all_behind(error).is_none()
        });
        if let Some(id) = view_error {
            let carried = carry.map(|index| &*context.declared.carries[index].variant);
            self.add_view_error(raised, id, carried, place);
        }
        match (union, unit.and_then(|unit| plan.left.get(&unit))) {
            (Some(union), _) => self.add_union(raised, union),
            // `()` is sent as a success.
            _ if *error == Type::Tuple(Vec::new()) => {}
            _ if view_error.is_some() || error.external_name() == Some("Infallible") => {}
            (_, Some((reason, detail))) => {
                raised.doubt(format!("{} {detail}", reason.text()).trim_end().to_owned())
            }
            _ => raised.doubt(format!(
                "its error, `{}`, is not followed",
                context.resolver.describe(error)
            )),
        }
    }

    fn add_view_error(&self, raised: &mut Raised, id: TypeId, except: Option<&str>, place: Extent) {
        let name = &self.plan.context.program[id].name;
        self.add_answers(
            raised,
            name,
            &self.plan.evaluator.of_view_error(id, except),
            place,
        );
    }

    fn add_union(&self, raised: &mut Raised, union: UnitId) {
        let (plan, sources) = (self.plan, self.plan.context.sources);
        for (member, chain, places) in self.arrivals(union) {
            // The handler's own file says most to its reader.
            let nearest = places
                .iter()
                .min_by_key(|place| (place.source != plan[union].anchor.source, **place));
            let (Some((name, answers, is_whole)), Some(place)) =
                (self.sent(member, &chain), nearest)
            else {
                for place in places {
                    raised.doubt(format!("{}: {}", sources.place(place), self.cause(place)));
                }
                continue;
            };
            let first = raised.errors.len();
            self.add_answers(raised, &name, &answers, *place);
            let perhaps = is_whole && answers.statuses().len() > 1;
            (raised.errors[first..].iter_mut()).for_each(|error| error.perhaps = perhaps);
        }
    }

    /// The members at any depth.
    fn arrivals(&self, union: UnitId) -> Vec<Arrival> {
        let (mut found, mut seen) = (Vec::<Arrival>::new(), Vec::new());
        let mut pending = vec![(union, Vec::new())];
        while let Some((union, mut chain)) = pending.pop() {
            if chain.first() != Some(&self.plan[union].catch_all) {
                chain.insert(0, self.plan[union].catch_all.clone());
            }
            if seen.contains(&(union, chain.clone())) {
                continue;
            }
            seen.push((union, chain.clone()));
            for (member, places) in self
                .groups
                .members
                .get(&union)
                .into_iter()
                .flat_map(BTreeMap::iter)
            {
                let known = found
                    .iter_mut()
                    .find(|(own, by, _)| own == member && *by == chain);
                match (member, known) {
                    (Member::Include(other), _) => pending.push((*other, chain.clone())),
                    (_, Some((.., known))) => known.extend(places),
                    (_, None) => found.push((*member, chain.clone(), places.clone())),
                }
            }
        }
        found
    }

    /// Its name, how it is sent, and whether it holds any value of a type, of which fewer may come this
    /// way. `None` for any value of what is sent.
    fn sent(&self, member: Member, chain: &[Type]) -> Option<(String, Answers, bool)> {
        let (plan, context) = (self.plan, self.plan.context);
        let case = match member {
            Member::Case(id) => Some(&plan.cases[id]),
            _ => None,
        };
        let is_converted = chain.len() > 1;
        let converted = |ty: &Type, variant| plan.evaluator.of_chain(ty, variant, chain);
        match case.map(|case| (case, &case.kind, &case.ty)) {
            Some((case, cases::Kind::Variant(id, name), _)) => {
                let mut answers = match is_converted {
                    true => converted(&Type::Local(*id, Vec::new()), Some(name)),
                    false => case.answers.clone(),
                };
                answers.forget_variants();
                let holds_more = context
                    .variant(*id, name)
                    .is_some_and(|own| !own.fields.is_empty());
                Some((name.clone(), answers, holds_more))
            }
            Some((case, kind, _)) if !is_converted => {
                // So many come from a function that is given any error.
                let is_whole = *kind != cases::Kind::Status || case.answers.statuses().len() > 2;
                Some((case.name.clone(), case.answers.clone(), is_whole))
            }
            Some((case, _, Some(ty))) => {
                let mut answers = converted(ty, None);
                answers.forget_variants();
                Some((case.name.clone(), answers, true))
            }
            _ if is_converted => Some((
                context.resolver.name_of(&chain[0])?.to_owned(),
                converted(&chain[0], None),
                true,
            )),
            _ => None,
        }
    }

    /// Why any value of the catch-all can be raised here.
    fn cause(&self, place: Extent) -> String {
        let plan = self.plan;
        if plan.partly_seen.values().any(|region| *region == place) {
            return "this code was not compiled; give --features".to_owned();
        }
        let calls = plan.sites.iter().filter(|site| site.extent.touches(place));
        let cause = calls.filter_map(|site| match site.kind {
            Kind::Call { callee, .. }
                if site.form() == Form::CatchAll || !plan.is_typed(callee) =>
            {
                Some(callee)
            }
            _ => None,
        });
        let name = cause
            .filter_map(|callee| plan.context[*plan[callee].functions.first()?].fact)
            .next();
        match name {
            Some(id) => format!(
                "the errors of `{}` are not followed here",
                plan.context.program.function_path(id)
            ),
            None => "an error is raised whose case is not known".to_owned(),
        }
    }

    fn add_answers(&self, raised: &mut Raised, name: &str, answers: &Answers, place: Extent) {
        let sources = self.plan.context.sources;
        if answers.is_open {
            raised.doubt(format!(
                "{}: the status of `{name}` is computed, or is no error",
                sources.place(place)
            ));
        }
        raised.errors.extend(answers.known.iter().map(|answer| {
            // Variants that share a status are one entry.
            let alike = answers
                .known
                .iter()
                .filter(|other| other.status == answer.status);
            let variant = answer.variant.as_deref().filter(|_| alike.count() == 1);
            Error {
                status: answer.status,
                case: answer
                    .error_type
                    .as_deref()
                    .or(variant)
                    .unwrap_or(name)
                    .to_owned(),
                perhaps: false,
                extractor: None,
                file: sources[place.source].name.clone(),
                line: sources.line(place),
            }
        }));
    }
}
