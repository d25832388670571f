//! Lists what each route's handler and extractors can raise.

use std::path::Path;

use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::Type;
use view_error_analysis::routes::{Handler, Route};
use view_error_analysis::source::{FunctionId, TypeId};

use super::model::{Endpoint, Error, Inference, Middleware, Raised};
use super::{documented, success};
use crate::code::extractors::Extractor;
use crate::code::{Extent, Function};
use crate::describe::Answers;
use crate::plan::groups::Groups;
use crate::plan::sites::{Form, Kind};
use crate::plan::unit::UnitId;
use crate::plan::{Member, Plan, cases};

pub(super) fn read(plan: &Plan<'_>, scope: &Path) -> Inference {
    let (context, program) = (plan.context, plan.context.program);
    let reader = Reader {
        plan,
        groups: Groups::of(plan),
    };
    let is_in_scope = |id: &FunctionId| {
        scope == context.workspace.root || program[program[*id].file].path.starts_with(scope)
    };
    let middleware = context
        .routes
        .middleware
        .iter()
        .copied()
        .filter(is_in_scope)
        .map(|id| Middleware {
            function: program.function_path(id),
            raised: reader.of_function(id, false),
        });
    let middleware: Vec<_> = middleware
        .filter(|own| own.raised != Raised::default())
        .collect();
    let routes = context
        .routes
        .routes
        .iter()
        .filter(|route| match &route.handler {
            Handler::Function(id, _) => is_in_scope(id),
            Handler::Closure(site, _) | Handler::Unresolved(site, _) => is_in_scope(&site.function),
        });
    let mut handlers: Vec<_> = routes
        .map(|route| reader.endpoint(route, &middleware))
        .collect();
    handlers.sort();
    // A file can be a module of both a library and a binary.
    handlers.dedup_by(|a, b| {
        (&a.method, &a.path, &a.file, a.line) == (&b.method, &b.path, &b.file, b.line)
            && a.path.is_some()
    });
    let gaps = program.gaps.iter().chain(&context.routes.gaps);
    Inference {
        version: 1,
        legacy_types: context.systems.names(),
        handlers,
        middleware,
        gaps: gaps
            .map(|gap| {
                format!(
                    "{}: {}",
                    view_error_analysis::files::place(&gap.file, gap.line),
                    gap.reason
                )
            })
            .collect(),
    }
}

struct Reader<'r, 'a> {
    plan: &'r Plan<'a>,
    groups: Groups,
}

impl Reader<'_, '_> {
    fn endpoint(&self, route: &Route, middleware: &[Middleware]) -> Endpoint {
        let program = self.plan.context.program;
        let unfollowed = |reason: &str| {
            let mut raised = Raised::default();
            raised.doubt(reason.to_owned());
            raised
        };
        let (handler, id, line, raised) = match &route.handler {
            Handler::Function(id, _) => (
                program.function_path(*id),
                *id,
                program[*id].line,
                self.of_function(*id, true),
            ),
            Handler::Closure(site, _) => {
                let name = format!("{}::closure", program.function_path(site.function));
                (
                    name,
                    site.function,
                    site.line,
                    unfollowed("the handler is a closure; make it a function"),
                )
            }
            Handler::Unresolved(site, name) => (
                name.clone(),
                site.function,
                site.line,
                unfollowed("the handler is not found in the source"),
            ),
        };
        let function = self
            .written(id)
            .filter(|_| matches!(route.handler, Handler::Function(..)));
        let faults = function
            .and_then(|function| documented::faults(self.plan, function, &raised, middleware));
        let (undocumented, never_sent) = faults.unwrap_or_default();
        Endpoint {
            method: route.method.clone(),
            path: route.path.clone().ok(),
            handler,
            file: program[program[id].file].name.clone(),
            line,
            raised,
            undocumented,
            never_sent,
        }
    }

    fn written(&self, id: FunctionId) -> Option<&Function<'_>> {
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

    fn of_function(&self, id: FunctionId, is_handler: bool) -> Raised {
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
        for (member, places) in self.groups.flat(union) {
            // The handler's own file says most to its reader.
            let nearest = places
                .iter()
                .min_by_key(|place| (place.source != plan[union].anchor.source, **place));
            match (member, nearest) {
                (Member::Case(id), Some(place)) => {
                    let (case, first) = (&plan.cases[id], raised.errors.len());
                    self.add_answers(raised, &case.name, &case.answers, *place);
                    let perhaps = matches!(case.kind, cases::Kind::Type(_))
                        && case.answers.statuses().len() > 1;
                    (raised.errors[first..].iter_mut()).for_each(|error| error.perhaps = perhaps);
                }
                _ => places.iter().for_each(|place| {
                    raised.doubt(format!("{}: {}", sources.place(*place), self.cause(*place)))
                }),
            }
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
