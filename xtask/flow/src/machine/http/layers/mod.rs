//! Passes a route's answers through a layer.
//!
//! A layer that is the service's own code is run once for each status. The response that it gets from
//! inside is a stand-in, so that one run serves every route and every case with that status.

mod own;

use super::known_layers::{Behaviour, behaviour};
use super::{Answer, Answers, StatedLayers};
use crate::machine::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Ty, Type};
use crate::value::kinds::{self};
use crate::value::origin::Origin;
use crate::value::{Atom, Data, Kind, Shape, Value};

impl Machine<'_> {
    pub(in crate::machine) fn layer_model(
        &mut self,
        state: &mut State,
        call: &Call,
    ) -> Option<Value> {
        let (first, result) = (call.argument(0), call.result);
        let inner = self.load(state, first);
        if let Some(Kind::Data(Data {
            shape: Shape::Inner,
            fields,
            ..
        })) = inner.only()
        {
            return Some(match (call.name(), call.item.owner.foreign_name()) {
                ("run", "Next") => Value::data(Shape::Ready, vec![fields[0]]),
                ("call" | "oneshot", _) => {
                    Value::data(Shape::Ready, vec![Value::variant("Ok", fields[0])])
                }
                ("poll_ready", _) => Value::variant("Ready", Value::variant("Ok", Value::unit())),
                _ => return None,
            });
        }
        // A builder is the tuple of its layers, the outermost first.
        let stack = |layer| {
            Value::data(
                Shape::Tuple,
                first
                    .only_atom()
                    .and_then(|atom| atom.fields_of(Shape::Tuple))
                    .map_or(vec![first], <[_]>::to_vec)
                    .into_iter()
                    .chain([layer])
                    .collect(),
            )
        };
        let made = |ty: Ty, arguments: &[Value]| {
            let flat = |value: &Value| match value.only() {
                Some(Kind::Data(Data {
                    shape: Shape::Layer(own),
                    fields,
                    ..
                })) if own.is_like(ty) => fields.clone(),
                _ => vec![*value],
            };
            Value::data(Shape::Layer(ty), arguments.iter().flat_map(flat).collect())
        };
        if call.arguments.iter().any(|argument| argument.holds.pointer) {
            return None;
        }
        Some(
            match (
                call.item.owner.foreign_name(),
                call.name(),
                result.foreign_name(),
            ) {
                (_, "new" | "default", "ServiceBuilder") => Value::unit(),
                ("ServiceBuilder", "into_inner" | "check_clone", _) => first,
                ("ServiceBuilder", "layer" | "option_layer", _) => stack(call.argument(1)),
                ("ServiceBuilder", _, "ServiceBuilder") => {
                    stack(made(result.part(0).part(0), &call.arguments[1..]))
                }
                ("util", "option_layer", _) | ("middleware", "option_layer", _) => first,
                (_, _, name) if name.ends_with("Layer") && call.item.of_trait.is_none() => {
                    made(result, &call.arguments)
                }
                _ => return None,
            },
        )
    }

    pub(super) fn through(
        &mut self,
        layers: Value,
        spot: Option<Spot>,
        inner: &Answers,
        stated: &StatedLayers,
    ) -> Answers {
        let mut outer = Answers::default();
        for layer in layers.atoms().flat_map(with_one_function) {
            let answers = self.through_one(layer, spot, inner, stated);
            answers
                .all
                .into_iter()
                .for_each(|answer| outer.push(answer));
            outer.failures = outer.failures.or(answers.failures);
            outer.unknown_layers.extend(answers.unknown_layers);
        }
        outer
    }

    fn through_one(
        &mut self,
        layer: Atom,
        spot: Option<Spot>,
        inner: &Answers,
        stated: &StatedLayers,
    ) -> Answers {
        let ty = layer.ty();
        let fields = layer.data().map_or(&[][..], |data| &data.fields);
        let nested = match (ty.foreign_name(), layer.variant()) {
            _ if layer.shape() == Some(Shape::Tuple) => Some(fields.to_vec()),
            ("Option" | "Either", Some(_)) => Some(fields.to_vec()),
            ("Option" | "Either", None) => Some(vec![
                ty.parts()
                    .iter()
                    .map(|part| Value::unknown(*part))
                    .chain([Value::unit()])
                    .collect(),
            ]),
            ("ServiceBuilder" | "Stack", _) => Some(
                ty.parts()
                    .iter()
                    .rev()
                    .map(|part| Value::unknown(*part))
                    .collect(),
            ),
            _ => matches!(*ty, Type::Tuple(_)).then(|| {
                ty.parts()
                    .iter()
                    .map(|part| Value::unknown(*part))
                    .collect()
            }),
        };
        if let Some(nested) = nested {
            return nested.iter().rev().fold(inner.clone(), |answers, layer| {
                self.through(*layer, spot, &answers, stated)
            });
        }
        let mut outer = inner.clone();
        let sends = |outer: &mut Answers, statuses: Value| {
            let responses = kinds::only_status(statuses);
            outer.add(responses, None, Some(ty.last().into()));
        };
        let listed = |codes: &[u16]| {
            Value::from_iter(
                codes
                    .iter()
                    .map(|code| kinds::status(*code, Origin::at(spot))),
            )
        };
        if let Some(codes) = stated.get(ty.path()) {
            sends(&mut outer, listed(codes));
            return outer;
        }
        let given = || fields.iter().flat_map(|field| field.atoms());
        let is_built = layer.data().is_some();
        let chosen: Value = given()
            .filter(|atom| atom.ty().is_status())
            .map(Value::from)
            .collect();
        let by_type = ty.parts().first().and_then(|first| match **first {
            Type::Function(item) => Some(Kind::Function(item).into()),
            _ => None,
        });
        let function = given()
            .filter(|atom| {
                matches!(atom.get(), Kind::Function(_))
                    || matches!(atom.shape(), Some(Shape::Closure(_)))
            })
            .last()
            .or(by_type);
        let is_own_answer = ty.krate() == "tower_governor"
            && (self.routers.has_own_rate_limit_answer || ty.part(0).is_dumped());
        match (behaviour(ty).filter(|_| !is_own_answer), function) {
            (Some(Behaviour::Sends(codes)), _) => {
                sends(&mut outer, listed(codes));
                if given().any(
                    |atom| matches!(*atom, Kind::Constant(name) if *name.name == "CONTENT_TYPE"),
                ) && ty.last() == "SetResponseHeaderLayer"
                {
                    self.forget_bodies(&mut outer, |_| true);
                }
            }
            (Some(Behaviour::SendsChosen(code)), _) if is_built => sends(
                &mut outer,
                if chosen.is_never() {
                    listed(&[code])
                } else {
                    chosen
                },
            ),
            (Some(Behaviour::SetsStatus), _) if !chosen.is_never() => {
                outer.all.clear();
                sends(&mut outer, chosen);
            }
            (Some(Behaviour::ChangesBody), _) => self.forget_bodies(&mut outer, |_| true),
            (Some(Behaviour::Fails(error)), _) => {
                outer.failures = outer.failures.or(kinds::any_of(error))
            }
            (Some(Behaviour::CatchesPanic), None)
                if ty.part(0).foreign_name() == "DefaultResponseForPanic" =>
            {
                sends(&mut outer, listed(&[500]))
            }
            (Some(Behaviour::Edge), _) => {
                // It puts its payload in place of any other body, and may redact a server error.
                let payloads: Vec<_> = outer
                    .all
                    .iter()
                    .filter(|answer| self.is_payload(answer.response))
                    .map(|answer| answer.response)
                    .collect();
                self.forget_bodies(&mut outer, |answer| !payloads.contains(&answer.response));
                sends(&mut outer, listed(&[500]));
            }
            (Some(Behaviour::FromExtractor), _) => {
                let mut own = Answers::default();
                self.extract_for(ty.part(0), fields.first().copied(), spot, &mut own);
                outer.adopt(own, &format!("from_extractor::<{}>", ty.part(0)));
            }
            (
                Some(
                    behaviour @ (Behaviour::Around
                    | Behaviour::Before
                    | Behaviour::After
                    | Behaviour::HandlesFailure
                    | Behaviour::CatchesPanic),
                ),
                Some(function),
            ) => {
                let state = fields.first().copied().filter(|_| fields.len() > 1);
                outer = self.through_function(behaviour, function, state, spot, inner);
            }
            (None, _) if ty.is_dumped() => {
                outer = self.for_each_status(inner, &ty.to_string(), &mut |own, response, _| {
                    own.serve(layer, response, spot)
                });
                // What it does with a failure is not followed.
                if !inner.failures.is_never() {
                    outer.unknown_layers.push((ty.path().to_owned(), spot));
                }
            }
            _ => outer.unknown_layers.push((
                if ty.is_hidden() {
                    String::new()
                } else {
                    ty.path().to_owned()
                },
                spot,
            )),
        }
        outer
    }

    fn forget_bodies(&self, answers: &mut Answers, which: impl Fn(&Answer) -> bool) {
        for answer in std::mem::take(&mut answers.all) {
            let unknown = kinds::only_status(answer.status.into());
            answers.add(
                if which(&answer) {
                    unknown
                } else {
                    answer.response.into()
                },
                answer.extractor,
                answer.layer,
            );
        }
    }
}

/// A layer that may have been given any of several functions, once with each.
fn with_one_function(layer: Atom) -> Vec<Atom> {
    let data = layer
        .data()
        .filter(|data| matches!(data.shape, Shape::Layer(_)));
    match data.and_then(|data| {
        Some((
            data,
            data.fields.iter().rposition(|field| field.holds.code)?,
        ))
    }) {
        Some((data, index)) => data.fields[index]
            .atoms()
            .flat_map(|one| data.with_field(index, one.into()).atoms())
            .collect(),
        None => vec![layer],
    }
}

impl Answers {
    /// Adds what a layer answers itself.
    fn adopt(&mut self, own: Self, layer: &str) {
        own.all.into_iter().for_each(|answer| {
            self.push(Answer {
                layer: Some(layer.into()),
                ..answer
            })
        });
    }
}
