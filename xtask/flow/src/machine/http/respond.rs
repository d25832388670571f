//! `IntoResponse`, as axum implements it.

use crate::machine::models::responses::{empty, with_header};
use crate::machine::{Call, Machine, State};
use crate::mir::body::{Spot, Step};
use crate::mir::types::{Item, Ty, Type};
use crate::value::kinds::{self, HEADERS, STATUS};
use crate::value::origin::{Origin, Sender};
use crate::value::{Atom, Kind, Shape, Value};

const TEXT: &str = "text/plain; charset=utf-8";

/// Parts of a response that set neither its status nor its content type.
const IDLE_PARTS: [&str; 5] = [
    "Extension",
    "Extensions",
    "CookieJar",
    "SignedCookieJar",
    "PrivateCookieJar",
];
/// Parts that may set its content type.
const HEADER_PARTS: [&str; 3] = ["HeaderMap", "AppendHeaders", "TypedHeader"];

impl Machine<'_> {
    /// Each atom of the result has the shape of a response.
    pub(in crate::machine) fn respond(
        &mut self,
        state: &mut State,
        value: Value,
        spot: Option<Spot>,
    ) -> Value {
        self.each(state, value.by_type(), |own, state, (ty, value)| {
            let item = Item::method(
                ty,
                Ty::foreign("axum::response::IntoResponse", &[]),
                "into_response",
            );
            let instances = if ty.is_dumped() {
                own.program.targets(item, true).instances
            } else {
                Vec::new()
            };
            if instances.is_empty() {
                return value.map(|atom| own.respond_foreign(state, atom, spot));
            }
            let call = Call::implied(item, vec![value], kinds::response_type(), spot);
            let responses = own.each(state, instances, |own, state, instance| {
                own.call_dumped(state, instance, &call)
            });
            own.responses(responses)
        })
    }

    fn respond_foreign(&mut self, state: &mut State, atom: Atom, spot: Option<Spot>) -> Value {
        let (ty, value) = (atom.ty(), Value::from(atom));
        let success = |content_type: &str, body| {
            kinds::response(
                kinds::status(200, Origin::default()),
                kinds::headers(content_type),
                body,
            )
        };
        let any_success = || kinds::only_status(kinds::status(200, Origin::default()));
        if atom.shape() == Some(Shape::Tuple) || matches!(*ty, Type::Tuple(_)) {
            let parts = self.elements(value, ty).unwrap_or_default();
            return self.respond_with_parts(state, &parts, spot);
        }
        let inner = |own: &mut Self| own.follow(state, value, &[Step::Field(0, ty.part(0))], spot);
        match (atom.get(), ty.foreign_name()) {
            _ if ty.is_response() => self.responses(value),
            _ if ty.is_status() => empty(value),
            (Kind::Text(_), _) | (_, "String" | "str") => success(TEXT, value),
            (_, "Result") => {
                let both = self
                    .payloads(value, ty, "Ok")
                    .or(self.payloads(value, ty, "Err"));
                self.respond(state, both, spot)
            }
            (_, "Json") if self.is_axum(ty) => success(
                "application/json",
                Value::data(Shape::Json, vec![inner(self)]),
            ),
            (_, "Html") if self.is_axum(ty) => success(
                "text/html; charset=utf-8",
                kinds::any_of("std::string::String"),
            ),
            (_, "Body") if self.is_axum(ty) => success("", value),
            (
                _,
                "Redirect" | "NoContent" | "Sse" | "Form" | "Attachment" | "ErasedJson"
                | "JavaScript" | "Css" | "Wasm" | "FileStream" | "Vec" | "Cow" | "Bytes"
                | "BytesMut" | "Literal",
            ) if self.is_axum(ty) => any_success(),
            (_, name)
                if (IDLE_PARTS.contains(&name) || HEADER_PARTS.contains(&name))
                    && self.is_axum(ty) =>
            {
                any_success()
            }
            _ if atom.shape() == Some(Shape::Array) || matches!(*ty, Type::Slice(_)) => {
                any_success()
            }
            _ => {
                let origin = Origin {
                    sender: Sender::Axum,
                    ..Origin::at(spot)
                }
                .named(ty.last());
                if let Some(status) = self.rejection_status(ty, origin) {
                    return kinds::response(
                        status,
                        kinds::headers(TEXT),
                        kinds::any_of("std::string::String"),
                    );
                }
                self.want(ty.krate());
                kinds::unknown_response(
                    match atom
                        .origin()
                        .filter(|origin| origin.cause.is_some() && ty.is_hidden())
                    {
                        Some(origin) => origin,
                        None if ty.is_hidden() => {
                            Origin::because(spot, "a value whose type is hidden")
                        }
                        None => {
                            Origin::because(spot, &format!("the `IntoResponse` of `{}`", ty.path()))
                        }
                    },
                )
            }
        }
    }

    /// `(StatusCode::GONE, headers, body)`.
    fn respond_with_parts(
        &mut self,
        state: &mut State,
        elements: &[Value],
        spot: Option<Spot>,
    ) -> Value {
        let Some((last, parts)) = elements.split_last() else {
            return empty(kinds::status(200, Origin::default()));
        };
        let (mut responses, mut failures) = (self.respond(state, *last, spot), Value::never());
        for part in parts {
            responses =
                part.map(|part| self.with_part(state, responses, part, &mut failures, spot));
        }
        responses.or(failures)
    }

    fn with_part(
        &mut self,
        state: &mut State,
        responses: Value,
        part: Atom,
        failures: &mut Value,
        spot: Option<Spot>,
    ) -> Value {
        let (ty, value) = (part.ty(), Value::from(part));
        let any_headers = |own: &Self, responses| {
            own.edit(responses, HEADERS, |_| kinds::any_of("http::HeaderMap"))
        };
        let or_old = |new: Value, old: Value| {
            new.map(|new| {
                if Value::from(new) == kinds::headers("") {
                    old
                } else {
                    new.into()
                }
            })
        };
        if let Some(pairs) = part.fields_of(Shape::Array) {
            let unknown = Value::unknown(Ty::hidden());
            return pairs.iter().fold(responses, |responses, pair| {
                match self.elements(*pair, Ty::hidden()).as_deref() {
                    Some(&[name, value]) => {
                        self.edit(responses, HEADERS, |old| with_header(old, name, value))
                    }
                    _ => self.edit(responses, HEADERS, |old| with_header(old, unknown, unknown)),
                }
            });
        }
        match (part.shape(), ty.foreign_name()) {
            // The error that it stands before still names the case.
            _ if ty.is_status() => self.edit(responses, STATUS, |old| {
                old.map(
                    |old| match (old.origin().and_then(|origin| origin.case), part.origin()) {
                        (Some(case), Some(origin)) if case.is_variant && origin.case.is_none() => {
                            part.with_origin(Origin {
                                case: Some(case),
                                ..origin
                            })
                        }
                        _ => value,
                    },
                )
            }),
            _ if ty.is_response() => {
                let responses = self.edit(responses, STATUS, |_| self.field(value, STATUS));
                self.edit(responses, HEADERS, |old| {
                    or_old(self.field(value, HEADERS), old)
                })
            }
            (Some(Shape::Headers), _) => self.edit(responses, HEADERS, |old| or_old(value, old)),
            (_, name) if IDLE_PARTS.contains(&name) => responses,
            (_, name) if HEADER_PARTS.contains(&name) || matches!(*ty, Type::Slice(_)) => {
                any_headers(self, responses)
            }
            (_, "Option") => {
                let present = self.payloads(value, ty, "Some");
                responses
                    .or(present.map(|part| self.with_part(state, responses, part, failures, spot)))
            }
            (Some(Shape::Tuple), _) => {
                let parts = self.elements(value, ty).unwrap_or_default();
                parts.iter().fold(responses, |responses, part| {
                    part.map(|part| self.with_part(state, responses, part, failures, spot))
                })
            }
            _ => {
                self.want(ty.krate());
                let item = Item::method(
                    ty,
                    Ty::foreign("axum::response::IntoResponseParts", &[]),
                    "into_response_parts",
                );
                let parts = Ty::foreign("axum::response::ResponseParts", &[]);
                let result = Ty::foreign("std::result::Result", &[parts, Ty::hidden()]);
                let outcome = self.dispatch(
                    state,
                    &Call::implied(item, vec![value, Value::unknown(parts)], result, spot),
                    true,
                );
                let errors = self.payloads(outcome, result, "Err");
                *failures = failures.or(self.respond(state, errors, spot));
                any_headers(self, responses)
            }
        }
    }

    /// Whether a type is axum's, or that of a crate which does not know axum, so that any impl is axum's.
    pub(super) fn is_axum(&self, ty: Ty) -> bool {
        matches!(ty.krate(), "axum" | "axum_core" | "axum_extra")
            || !ty.is_dumped() && !self.dependencies.can_be_dumped(ty.krate())
    }
}
