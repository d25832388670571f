//! `StatusCode`, `Response`, its builder, and the content type among its headers.

use crate::machine::{Call, Machine, State};
use crate::mir::body::Step;
use crate::mir::types::Ty;
use crate::value::kinds::{self, BODY, HEADERS, STATUS, VERSION};
use crate::value::origin::Origin;
use crate::value::{Atom, Kind, Pointer, Shape, Value};

/// The name of a status's constant, such as `NOT_FOUND`.
pub(crate) fn name_of(code: u16) -> Option<String> {
    // Their reason phrases have changed between versions of `http`, and their constants have not.
    let reason = match code {
        413 => "Payload Too Large",
        422 => "Unprocessable Entity",
        _ => http::StatusCode::from_u16(code).ok()?.canonical_reason()?,
    };
    Some(
        reason
            .replace('\'', "")
            .replace([' ', '-'], "_")
            .to_uppercase(),
    )
}

pub(crate) fn status_named(name: &str) -> Option<u16> {
    static NAMES: std::sync::LazyLock<Vec<(String, u16)>> = std::sync::LazyLock::new(|| {
        (100..600)
            .filter_map(|code| Some((name_of(code)?, code)))
            .collect()
    });
    NAMES
        .iter()
        .find(|(own, _)| own == name)
        .map(|(_, code)| *code)
}

impl Machine<'_> {
    pub(super) fn response_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let (owner, first) = (call.item.owner, call.argument(0));
        match (call.item.foreign_trait(), owner.foreign_name(), call.name()) {
            ("IntoResponse", _, "into_response") => Some(self.respond(state, first, call.spot)),
            (_, "StatusCode", _) => self.status_model(call),
            (_, "HeaderValue" | "HeaderName", "from_static") => Some(self.only_texts(first, call)),
            (_, "HeaderMap", "new" | "default") => Some(kinds::headers("")),
            ("", "HeaderMap", "insert" | "append") => {
                let headers = self.load(state, first);
                self.store(
                    state,
                    first,
                    with_header(headers, call.argument(1), call.argument(2)),
                );
                Some(Value::unknown(call.result))
            }
            ("", "Body", "empty") => Some(Value::unit()),
            ("", "Body", "new") if !first.holds.pointer => Some(first),
            ("", "WebSocketUpgrade", "on_upgrade") => {
                Some(empty(kinds::status(101, Origin::at(call.spot))))
            }
            ("", _, "status") if !owner.is_response() => {
                self.rejection_status(owner, Origin::at(call.spot))
            }
            _ if owner.is_response()
                || owner.foreign_name() == "Response" && call.result.is_response() =>
            {
                self.message_model(state, call)
            }
            _ => None,
        }
    }

    fn status_model(&mut self, call: &Call) -> Option<Value> {
        let first = call.argument(0);
        let class = match call.name() {
            "from_u16" | "try_from" => {
                let (status, may_fail) = to_status(first, call);
                let failed =
                    may_fail.then(|| Value::variant("Err", Value::unknown(call.result.part(1))));
                return Some(
                    failed
                        .into_iter()
                        .chain([Value::variant("Ok", status)])
                        .collect(),
                );
            }
            "default" => return Some(kinds::status(200, Origin::at(call.spot))),
            "as_u16" => None,
            "is_informational" => Some(1),
            "is_success" => Some(2),
            "is_redirection" => Some(3),
            "is_client_error" => Some(4),
            "is_server_error" => Some(5),
            _ => return None,
        };
        Some(first.map(|atom| match (atom.number(), class) {
            (Some(code), Some(class)) => Value::boolean(code / 100 == class),
            (Some(code), None) => Kind::Number(code).into(),
            (None, _) => {
                Value::unknown_from(call.result, atom.origin().filter(|_| class.is_none()))
            }
        }))
    }

    fn message_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let (first, is_builder) = (call.argument(0), call.item.owner.last() == "Builder");
        let success = || empty(kinds::status(200, Origin::at(call.spot)));
        let field = match call.name() {
            "status" | "status_mut" => STATUS,
            "headers" | "headers_mut" => HEADERS,
            _ => BODY,
        };
        Some(match (is_builder, call.name()) {
            (_, "builder") | (true, "new" | "default") => {
                self.edit(success(), VERSION, |_| Value::boolean(false))
            }
            (true, "status") => {
                let (status, may_fail) = to_status(call.argument(1), call);
                let status = status.or(if may_fail && status.is_never() {
                    kinds::status(200, Origin::at(call.spot))
                } else {
                    status
                });
                let builder = self.edit(first, STATUS, |_| status);
                self.edit(builder, VERSION, |old| {
                    if may_fail { Value::boolean(true) } else { old }
                })
            }
            (true, "header") => {
                let is_valid = |index: usize| {
                    let is_typed = matches!(
                        call.ty(index).core().foreign_name(),
                        "HeaderName" | "HeaderValue"
                    );
                    is_typed
                        || call.argument(index).atoms().all(|atom| match *atom {
                            Kind::Text(text) if index == 1 => {
                                http::HeaderName::try_from(text.str()).is_ok()
                            }
                            Kind::Text(text) => http::HeaderValue::try_from(text.str()).is_ok(),
                            Kind::Constant(_) => index == 1,
                            _ => {
                                atom.number().is_some()
                                    || crate::mir::types::is_integer(atom.ty().path())
                            }
                        })
                };
                let builder = self.edit(first, HEADERS, |old| {
                    with_header(old, call.argument(1), call.argument(2))
                });
                self.edit(builder, VERSION, |old| {
                    if is_valid(1) && is_valid(2) {
                        old
                    } else {
                        Value::boolean(true)
                    }
                })
            }
            (true, "extension" | "version") => first,
            (true, "headers_mut") => {
                let builder = self.load(state, first);
                let builder = self.edit(builder, HEADERS, |_| kinds::any_of("http::HeaderMap"));
                self.store(state, first, builder);
                Value::unknown(call.result)
            }
            (true, "body") => {
                let may_fail = self.field(first, VERSION) != Value::boolean(false);
                let failed =
                    may_fail.then(|| Value::variant("Err", Value::unknown(call.result.part(1))));
                let response = self.edit(first, BODY, |_| call.argument(1));
                let response = self.edit(response, VERSION, |_| kinds::any_of("http::Version"));
                failed
                    .into_iter()
                    .chain([Value::variant("Ok", response)])
                    .collect()
            }
            (false, "default") => self.edit(success(), BODY, |_| kinds::any_of("axum::body::Body")),
            (false, "new") => self.edit(success(), BODY, |_| first),
            (false, "from_parts") => self.edit(first, BODY, |_| call.argument(1)),
            (false, "into_parts") => self.responses(first).map(|atom| {
                Value::data(
                    Shape::Tuple,
                    vec![atom.into(), self.field(atom.into(), BODY)],
                )
            }),
            (false, "status" | "headers" | "body" | "into_body") => self.field(first, field),
            (false, "status_mut" | "headers_mut" | "body_mut") => {
                first.map(|atom| match atom.pointer() {
                    Some(to) => {
                        let ty = call.result.part(0);
                        let steps = [&to.steps[..], &[Step::Field(field, ty)]].concat();
                        Kind::Pointer(Pointer {
                            slot: to.slot,
                            steps,
                            ty,
                        })
                        .into()
                    }
                    None => Value::unknown_from(call.result, Some(call.origin())),
                })
            }
            (false, "extensions" | "extensions_mut" | "version_mut") => Value::unknown(call.result),
            (false, "map") => self.responses(first).map(|atom| {
                let body = vec![self.field(atom.into(), BODY)];
                let body = self.call_value(
                    state,
                    call.argument(1),
                    body,
                    call.result.part(0),
                    call.spot,
                );
                self.edit(atom.into(), BODY, |_| body)
            }),
            _ => return None,
        })
    }

    /// Each atom has the shape of a response, whatever was known about it.
    pub(in crate::machine) fn responses(&self, value: Value) -> Value {
        value.map(|atom| match atom.shape() {
            Some(Shape::Response) => atom.into(),
            _ => kinds::unknown_response(atom.origin().unwrap_or_default()),
        })
    }

    pub(in crate::machine) fn field(&self, responses: Value, field: usize) -> Value {
        self.responses(responses)
            .map(|atom| atom.data().map_or(atom.into(), |data| data.fields[field]))
    }

    pub(in crate::machine) fn edit(
        &self,
        responses: Value,
        field: usize,
        new: impl Fn(Value) -> Value,
    ) -> Value {
        let edit = |atom: Atom| {
            atom.data().map_or(atom.into(), |data| {
                data.with_field(field, new(data.fields[field]))
            })
        };
        self.responses(responses).map(edit)
    }
}

pub(in crate::machine) fn empty(status: Value) -> Value {
    kinds::response(status, kinds::headers(""), Value::unit())
}

/// The statuses that numbers or statuses give, and whether one may be no status.
fn to_status(value: Value, call: &Call) -> (Value, bool) {
    let is_valid = |atom: Atom| {
        atom.ty().is_status()
            || atom
                .number()
                .is_some_and(|code| (100..1000).contains(&code))
    };
    let status = value.map(|atom| match atom.number().map(u16::try_from) {
        _ if atom.ty().is_status() => atom.into(),
        Some(Ok(code)) if is_valid(atom) => kinds::status(code, Origin::at(call.spot)),
        Some(_) => Value::never(),
        None => {
            let origin = atom
                .origin()
                .unwrap_or_else(|| Origin::because(call.spot, "a number that is not known"));
            Value::unknown_from(kinds::status_type(), Some(origin))
        }
    });
    (status, !value.atoms().all(is_valid))
}

/// The headers after a header is set.
pub(in crate::machine) fn with_header(headers: Value, name: Value, value: Value) -> Value {
    let unknown = || Value::unknown(Ty::foreign("http::HeaderMap", &[]));
    name.map(|name| {
        let is_content_type = match *name {
            Kind::Text(name) => name.eq_ignore_ascii_case("content-type"),
            Kind::Constant(name) if name.owner.last() == "header" => *name.name == "CONTENT_TYPE",
            _ => return unknown(),
        };
        match is_content_type {
            true => value.only_text().map_or_else(unknown, kinds::headers),
            false => headers,
        }
    })
}
