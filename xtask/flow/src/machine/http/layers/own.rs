//! Layers that run the service's own code.

use crate::machine::http::known_layers::Behaviour;
use crate::machine::http::{Answers, Parameter};
use crate::machine::models::responses::empty;
use crate::machine::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Item, Ty};
use crate::value::kinds::{self, BODY, HEADERS, STATUS};
use crate::value::origin::{Origin, Sender};
use crate::value::{Atom, Data, Shape, Value};

impl Machine<'_> {
    pub(super) fn through_function(
        &mut self,
        behaviour: Behaviour,
        function: Atom,
        state: Option<Value>,
        spot: Option<Spot>,
        inner: &Answers,
    ) -> Answers {
        let name = self
            .instance_of(function)
            .map(|(instance, _)| self.program.path(instance.body))
            .unwrap_or_default();
        let respond = |own: &mut Self, value| own.respond(&mut State::default(), value, spot);
        if matches!(behaviour, Behaviour::Around | Behaviour::After) {
            let mut outer = self.for_each_status(inner, &name, &mut |own, response, answers| {
                let last = if matches!(behaviour, Behaviour::After) {
                    response
                } else {
                    Value::data(Shape::Inner, vec![response])
                };
                let result = own.handle(
                    function,
                    state,
                    spot,
                    &mut |parameter| parameter.is_last.then_some(last),
                    answers,
                );
                respond(own, result)
            });
            outer.failures = inner.failures;
            return outer;
        }
        let (mut outer, mut own) = (inner.clone(), Answers::default());
        let handles_failure = matches!(behaviour, Behaviour::HandlesFailure);
        if handles_failure {
            outer.failures = Value::never();
        }
        let mut last = |parameter: Parameter| {
            let is_request = parameter.ty.core().foreign_name() == "Request";
            parameter
                .is_last
                .then(|| {
                    if handles_failure {
                        inner.failures
                    } else {
                        Value::unknown(parameter.ty)
                    }
                })
                .or(is_request.then(|| Value::unknown(parameter.ty)))
        };
        let mut result = self.handle(function, state, spot, &mut last, &mut own);
        if matches!(behaviour, Behaviour::Before) {
            let refusals = result.filter(|atom| atom.ty().foreign_name() != "Request");
            result = self.payloads(
                refusals,
                Ty::foreign("std::result::Result", &[Ty::hidden(), Ty::hidden()]),
                "Err",
            );
        }
        own.add(respond(self, result), None, None);
        outer.adopt(own, &name);
        outer
    }

    /// The service's own `tower::Layer`, around a service that gives `response`.
    pub(super) fn serve(&mut self, layer: Atom, response: Value, spot: Option<Spot>) -> Value {
        let (mut state, hidden) = (State::default(), Ty::hidden());
        let item = Item::method(layer.ty(), Ty::foreign("tower::Layer", &[hidden]), "layer");
        let arguments = vec![layer.into(), Value::data(Shape::Inner, vec![response])];
        let services = self.dispatch(
            &mut state,
            &Call::implied(item, arguments, hidden, spot),
            true,
        );
        let output = Ty::foreign("std::result::Result", &[kinds::response_type(), hidden]);
        services.map(|service| {
            let item = Item::method(
                service.ty(),
                Ty::foreign("tower::Service", &[hidden]),
                "call",
            );
            // A service keeps its state from one request to the next, so only its inner service stays known.
            let service = match service.data().filter(|data| data.shape != Shape::Inner) {
                Some(data) => self.after_requests(data, item, spot),
                None => service.into(),
            };
            let (result, _) = self.lend(&mut state, service, item.owner, |own, state, service| {
                let future = own.dispatch(
                    state,
                    &Call::implied(
                        item,
                        vec![service, kinds::any_of("http::Request")],
                        hidden,
                        spot,
                    ),
                    true,
                );
                own.finish(state, future, output, spot)
            });
            let responses = self.payloads(result, output, "Ok");
            self.respond(&mut state, responses, spot)
        })
    }

    /// The service as any number of requests leave it.
    pub(super) fn after_requests(
        &mut self,
        service: &Data,
        call: Item,
        spot: Option<Spot>,
    ) -> Value {
        let mut service = Value::from(service.clone());
        loop {
            let (_, after) = self.lend(
                &mut State::default(),
                service,
                call.owner,
                |own, state, service| {
                    own.dispatch(
                        state,
                        &Call::implied(
                            call,
                            vec![service, kinds::any_of("http::Request")],
                            Ty::hidden(),
                            spot,
                        ),
                        true,
                    )
                },
            );
            match service.or(after) {
                joined if joined == service => return service,
                joined => service = joined,
            }
        }
    }

    pub(super) fn for_each_status(
        &mut self,
        inner: &Answers,
        name: &str,
        run: &mut dyn FnMut(&mut Self, Value, &mut Answers) -> Value,
    ) -> Answers {
        let mut outer = Answers {
            unknown_layers: inner.unknown_layers.clone(),
            ..Answers::default()
        };
        let origin = Origin {
            sender: Sender::Inner,
            ..Origin::default()
        };
        let same = Value::data(Shape::Inner, vec![Value::unit()]);
        let mut codes: Vec<_> = inner
            .all
            .iter()
            .map(|answer| answer.status.number())
            .collect();
        // It can refuse a request even if the handler never returns.
        codes.extend(codes.is_empty().then_some(Some(200)));
        codes.sort_unstable();
        codes.dedup();
        for code in codes {
            let status = match code.and_then(|code| u16::try_from(code).ok()) {
                Some(code) => kinds::status(code, origin),
                None => Value::unknown_from(kinds::status_type(), Some(origin)),
            };
            let stand_in = self.edit(self.edit(empty(status), HEADERS, |_| same), BODY, |_| same);
            let mut own = Answers::default();
            let responses = run(self, stand_in, &mut own);
            own.add(responses, None, None);
            for passed in own
                .all
                .extract_if(.., |answer| {
                    answer
                        .status
                        .origin()
                        .is_some_and(|own| own.sender == Sender::Inner)
                })
                .collect::<Vec<_>>()
            {
                for answer in inner
                    .all
                    .iter()
                    .filter(|answer| answer.status.number() == code)
                {
                    let restore = |response: Value, field| {
                        let old = self.field(answer.response.into(), field);
                        self.edit(response, field, |new| {
                            new.map(|atom| {
                                if Value::from(atom) == same || field == STATUS {
                                    old
                                } else {
                                    atom.into()
                                }
                            })
                        })
                    };
                    let response = [STATUS, HEADERS, BODY]
                        .into_iter()
                        .fold(passed.response.into(), restore);
                    outer.add(response, answer.extractor, answer.layer);
                }
            }
            outer.adopt(own, name);
        }
        outer
    }
}
