//! What axum does with the service's code: routers, extractors, handlers, layers and responses.

mod bodies;
mod extractors;
mod known_layers;
mod layers;
mod respond;
pub(crate) mod routers;

use std::collections::BTreeMap;

use super::{Machine, State};
use crate::interned::Text;
use crate::mir::body::Spot;
use crate::mir::types::Ty;
use crate::value::origin::Origin;
use crate::value::route::Route;
use crate::value::{Atom, Shape, Value, kinds};

/// What a handler gives, with none, some or all of its layers around it.
#[derive(Clone)]
pub(crate) struct Answers {
    pub(crate) all: Vec<Answer>,
    /// The errors of tower's layers, until a `HandleErrorLayer` makes responses of them.
    failures: Value,
    /// Layers that may send anything, by their paths.
    pub(crate) unknown_layers: Vec<(String, Option<Spot>)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Answer {
    /// One status, known or not.
    pub(crate) status: Atom,
    /// A response that has that status.
    pub(crate) response: Atom,
    pub(crate) extractor: Option<Text>,
    pub(crate) layer: Option<Text>,
}

/// What the settings say that some layers send.
pub(crate) type StatedLayers = BTreeMap<String, Vec<u16>>;

impl Machine<'_> {
    pub(crate) fn answers(&mut self, route: &Route, stated: &StatedLayers) -> Answers {
        let mut answers = Answers::default();
        for handler in route.handler.atoms() {
            let result = self.handle(handler, route.state, None, &mut |_| None, &mut answers);
            let responses = self.respond(&mut State::default(), result, None);
            answers.add(responses, None, None);
        }
        for (layer, spot) in &route.layers {
            answers = self.through(*layer, *spot, &answers, stated);
        }
        answers
    }

    /// Runs a handler, or a function of a layer, after its extractors. `given` has the arguments that are
    /// not extracted.
    fn handle(
        &mut self,
        function: Atom,
        state: Option<Value>,
        spot: Option<Spot>,
        given: &mut dyn FnMut(Parameter) -> Option<Value>,
        answers: &mut Answers,
    ) -> Value {
        let Some((parameters, result)) = self.signature(function) else {
            // A response is a handler too.
            let is_value = function
                .data()
                .is_some_and(|data| !matches!(data.shape, Shape::Closure(_)))
                && !function.ty().is_hidden()
                || function.shape() == Some(Shape::Tuple);
            let is_value = is_value
                || function.number().is_some()
                || Value::from(function).only_text().is_some();
            return match is_value {
                true => function.into(),
                false => kinds::unknown_response(Origin::because(
                    spot,
                    "a function that is not known, or whose MIR is not understood",
                )),
            };
        };
        let mut arguments = Vec::new();
        for (index, ty) in parameters.iter().enumerate() {
            let argument = given(Parameter {
                ty: *ty,
                is_last: index + 1 == parameters.len(),
            });
            arguments.push(argument.unwrap_or_else(|| self.extract_for(*ty, state, spot, answers)));
        }
        if arguments.iter().any(|argument| argument.is_never()) {
            return Value::never();
        }
        let mut state = State::default();
        let (value, _) = self.call_atom(&mut state, function, arguments, result, None);
        let bounds = if result.core().is_hidden() {
            result.core().parts()
        } else {
            &[]
        };
        let output = bounds
            .iter()
            .find(|bound| bound.last() == "Future")
            .map_or_else(Ty::hidden, |future| future.part(0));
        value.map(|atom| {
            let is_future = matches!(
                atom.shape(),
                Some(Shape::Coroutine(_) | Shape::Ready | Shape::Holder(_))
            ) || atom.ty().is_hidden() && atom.data().is_none();
            match is_future
                || self
                    .program
                    .methods(atom.ty())
                    .iter()
                    .any(|(method, _)| method.foreign_trait() == "Future")
            {
                true => self.finish(&mut state, atom.into(), output, spot),
                false => atom.into(),
            }
        })
    }

    fn extract_for(
        &mut self,
        ty: Ty,
        state: Option<Value>,
        spot: Option<Spot>,
        answers: &mut Answers,
    ) -> Value {
        let extracted = self.extract(ty, state, spot);
        let result = Ty::foreign("std::result::Result", &[ty, Ty::hidden()]);
        let rejections = self.payloads(extracted, result, "Err");
        let responses = self.respond(&mut State::default(), rejections, spot);
        answers.add(responses, Some(short_name(ty).as_str().into()), None);
        self.payloads(extracted, result, "Ok")
    }
}

#[derive(Clone, Copy)]
struct Parameter {
    ty: Ty,
    is_last: bool,
}

impl Default for Answers {
    fn default() -> Self {
        Self {
            all: Vec::new(),
            failures: Value::never(),
            unknown_layers: Vec::new(),
        }
    }
}

impl Answers {
    fn add(&mut self, responses: Value, extractor: Option<Text>, layer: Option<Text>) {
        for data in responses.atoms().filter_map(Atom::data) {
            for status in data.fields[kinds::STATUS].atoms() {
                let responses = data.with_field(kinds::STATUS, status.into()).atoms();
                responses.for_each(|response| {
                    self.push(Answer {
                        status,
                        response,
                        extractor,
                        layer,
                    })
                });
            }
        }
    }

    fn push(&mut self, answer: Answer) {
        if !self.all.contains(&answer) {
            self.all.push(answer);
        }
    }
}

/// The arguments of another crate's type, as in `Path<(u8, u8)>`, say nothing about its errors.
fn short_name(ty: Ty) -> String {
    let is_plain = ty.is_dumped() && ty.krate() != "view_error"
        || ty.name().is_none()
        || ty.std_name() == "Option";
    if is_plain {
        ty.to_string()
    } else {
        ty.last().to_owned()
    }
}
