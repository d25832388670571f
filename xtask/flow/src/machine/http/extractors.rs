//! `FromRequest` and `FromRequestParts`.

use crate::machine::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Item, Ty, Type};
use crate::value::origin::Origin;
use crate::value::{Kind, Shape, Value, kinds};

/// axum's extractors that never refuse a request.
const INFALLIBLE: [&str; 15] = [
    "State",
    "HeaderMap",
    "Method",
    "Uri",
    "OriginalUri",
    "Version",
    "Request",
    "Parts",
    "Extensions",
    "Body",
    "RawQuery",
    "CookieJar",
    "SignedCookieJar",
    "PrivateCookieJar",
    "Next",
];

/// The others, each with its rejection.
const FALLIBLE: [(&str, &str); 16] = [
    ("Bytes", "BytesRejection"),
    ("BytesMut", "BytesRejection"),
    ("ConnectInfo", "ExtensionRejection"),
    ("Extension", "ExtensionRejection"),
    ("Form", "FormRejection"),
    ("Host", "HostRejection"),
    ("Json", "JsonRejection"),
    ("MatchedPath", "MatchedPathRejection"),
    ("Multipart", "MultipartRejection"),
    ("NestedPath", "NestedPathRejection"),
    ("Path", "PathRejection"),
    ("Query", "QueryRejection"),
    ("RawForm", "RawFormRejection"),
    ("String", "StringRejection"),
    ("TypedHeader", "TypedHeaderRejection"),
    ("WebSocketUpgrade", "WebSocketUpgradeRejection"),
];

/// The statuses of axum's rejections, and of their variants.
fn statuses(rejection: &str) -> Option<&'static [u16]> {
    Some(match rejection {
        "JsonRejection" | "FormRejection" => &[400, 413, 415, 422],
        "RawFormRejection" => &[400, 413, 415],
        "BytesRejection" | "StringRejection" | "FailedToBufferBody" => &[400, 413],
        "PathRejection" | "FailedToDeserializePathParams" => &[400, 500],
        "MultipartError" => &[400, 413, 500],
        "WebSocketUpgradeRejection" => &[400, 405, 426],
        "QueryRejection"
        | "FailedToDeserializeQueryString"
        | "FailedToDeserializeForm"
        | "JsonSyntaxError"
        | "UnknownBodyError"
        | "InvalidUtf8"
        | "HostRejection"
        | "MultipartRejection"
        | "TypedHeaderRejection" => &[400],
        "LengthLimitError" => &[413],
        "MissingJsonContentType" | "InvalidFormContentType" => &[415],
        "JsonDataError" | "FailedToDeserializeFormBody" => &[422],
        "ExtensionRejection"
        | "MissingExtension"
        | "MissingPathParams"
        | "MatchedPathRejection"
        | "NestedPathRejection" => &[500],
        _ => return None,
    })
}

impl Machine<'_> {
    pub(in crate::machine) fn rejection_status(&self, ty: Ty, origin: Origin) -> Option<Value> {
        let statuses = statuses(ty.foreign_name()).filter(|_| self.is_axum(ty))?;
        Some(
            statuses
                .iter()
                .map(|code| kinds::status(*code, origin))
                .collect(),
        )
    }

    /// For an extractor that the service's own code runs.
    pub(in crate::machine) fn extractor_model(
        &mut self,
        state: &mut State,
        call: &Call,
    ) -> Option<Value> {
        let (item, shared) = (call.item, call.arguments.get(1).copied());
        let (ty, is_optional) = match (item.foreign_trait(), call.name()) {
            ("FromRequestParts" | "FromRequest", _) => (item.owner, false),
            ("OptionalFromRequestParts" | "OptionalFromRequest", _) => (item.owner, true),
            ("RequestPartsExt" | "RequestExt", name) if name.starts_with("extract") => {
                (item.argument(0), false)
            }
            ("FromRef", _) if item.of_trait?.part(0) == item.owner => {
                return Some(call.argument(0));
            }
            _ => return None,
        };
        call.arguments
            .iter()
            .for_each(|argument| self.lose(state, *argument));
        let ty = if is_optional {
            Ty::foreign("std::option::Option", &[ty])
        } else {
            ty
        };
        Some(Value::data(
            Shape::Ready,
            vec![self.extract(ty, shared, call.spot)],
        ))
    }

    /// A `Result` of the extractor and its rejection. `shared` is the router's state.
    pub(super) fn extract(&mut self, ty: Ty, shared: Option<Value>, spot: Option<Spot>) -> Value {
        let any = Value::variant(
            "Ok",
            self.unknown(ty, || {
                Origin::because(spot, &format!("the extractor `{ty}`"))
            }),
        );
        let result = |ty| Ty::foreign("std::result::Result", &[ty, Ty::hidden()]);
        if let Some(own) = self.own_extractor(ty, "", shared, spot) {
            return own;
        }
        let rejection = FALLIBLE
            .iter()
            .find(|(name, _)| *name == ty.foreign_name() && self.is_axum(ty));
        match (ty.get(), ty.foreign_name(), rejection) {
            (Type::Tuple(parts), ..) => {
                let all: Vec<_> = parts
                    .iter()
                    .map(|part| (self.extract(*part, shared, spot), result(*part)))
                    .collect();
                let values = all
                    .iter()
                    .map(|(value, ty)| self.payloads(*value, *ty, "Ok"))
                    .collect();
                let errors = all
                    .iter()
                    .map(|(value, ty)| self.payloads(*value, *ty, "Err"))
                    .collect();
                let errors = self.respond(&mut State::default(), errors, spot);
                Value::variant("Ok", Value::data(Shape::Tuple, values))
                    .or(Value::variant("Err", errors))
            }
            (_, "Result", _) => Value::variant("Ok", self.extract(ty.part(0), shared, spot)),
            // Before axum 0.8, an `Option` takes any rejection for `None`.
            (_, "Option", _) => self
                .own_extractor(ty.part(0), "Optional", shared, spot)
                .unwrap_or_else(|| {
                    self.want(ty.part(0).krate());
                    let is_refused =
                        self.dependencies.has_optional_extractors() && !ty.part(0).is_dumped();
                    let inner = if is_refused {
                        self.extract(ty.part(0), shared, spot)
                    } else {
                        any
                    };
                    any.or(Value::variant(
                        "Err",
                        self.payloads(inner, result(ty.part(0)), "Err"),
                    ))
                }),
            (_, "State", _) if self.is_axum(ty) => {
                match shared.and_then(|shared| self.part_of_state(shared, ty.part(0), spot)) {
                    Some(value) => {
                        Value::variant("Ok", Value::data(Shape::Named(ty, None), vec![value]))
                    }
                    None => any,
                }
            }
            (_, name, _) if INFALLIBLE.contains(&name) && self.is_axum(ty) => any,
            (.., Some((_, rejection))) => any.or(Value::variant(
                "Err",
                kinds::any_of(&format!("axum::extract::rejection::{rejection}")),
            )),
            _ => {
                self.want(ty.krate());
                let origin = Origin::because(
                    spot,
                    &format!(
                        "the extractor `{}`",
                        ty.name()
                            .map_or_else(|| ty.to_string(), |name| name.path.to_string())
                    ),
                );
                any.or(Value::variant(
                    "Err",
                    Value::unknown_from(Ty::hidden(), Some(origin)),
                ))
            }
        }
    }

    fn own_extractor(
        &mut self,
        ty: Ty,
        prefix: &str,
        shared: Option<Value>,
        spot: Option<Spot>,
    ) -> Option<Value> {
        if !ty.mentions(&Ty::is_dumped) {
            return None;
        }
        let state_type = shared
            .and_then(|shared| shared.only_atom())
            .filter(|atom| atom.ty().is_dumped());
        let state_type = state_type.map_or_else(Ty::hidden, |atom| atom.ty());
        let ways = [
            (
                "FromRequestParts",
                "from_request_parts",
                "http::request::Parts",
            ),
            ("FromRequest", "from_request", "http::Request"),
        ];
        let found = ways.into_iter().filter_map(|(of_trait, method, request)| {
            // The state's value does not show whether it is in an `Arc`, so every impl is taken.
            let item = Item::method(
                ty,
                Ty::foreign(
                    &format!("axum::extract::{prefix}{of_trait}"),
                    &[Ty::hidden()],
                ),
                method,
            );
            let instances = self.program.targets(item, false).instances;
            (!instances.is_empty()).then_some((item, instances, request))
        });
        let found: Vec<_> = found.collect();
        let wanted = if prefix.is_empty() {
            ty
        } else {
            Ty::foreign("std::option::Option", &[ty])
        };
        let output = Ty::foreign("std::result::Result", &[wanted, Ty::hidden()]);
        let mut results = Vec::new();
        for (item, instances, request) in &found {
            let arguments = vec![
                kinds::any_of(request),
                shared.unwrap_or_else(|| Value::unknown(state_type)),
            ];
            let call = Call::implied(
                *item,
                arguments,
                Ty::foreign("std::future::Future", &[output]),
                spot,
            );
            for instance in instances {
                let future = self.call_dumped(&mut State::default(), *instance, &call);
                results.push(self.finish(&mut State::default(), future, output, spot));
            }
        }
        (!found.is_empty()).then(|| results.into_iter().collect())
    }

    /// What `State<T>` holds: the router's state, or what the service's `FromRef` takes from it.
    fn part_of_state(&mut self, shared: Value, ty: Ty, spot: Option<Spot>) -> Option<Value> {
        let own = shared.atoms().next()?.ty();
        shared
            .atoms()
            .all(|atom| atom.ty() == own && !matches!(*atom, Kind::Unknown(..)) && own.is_dumped())
            .then_some(())?;
        if ty.core() == own
            && self
                .program
                .targets(from_ref(ty, Ty::hidden()), false)
                .instances
                .is_empty()
        {
            return Some(shared);
        }
        let call = Call::implied(from_ref(ty, own), vec![shared], ty, spot);
        match self.program.targets(call.item, false).instances[..] {
            [only] if ty.core() != own => {
                Some(self.call_dumped(&mut State::default(), only, &call))
            }
            _ => None,
        }
    }
}

fn from_ref(ty: Ty, state: Ty) -> Item {
    Item::method(
        ty,
        Ty::foreign("axum::extract::FromRef", &[state]),
        "from_ref",
    )
}
