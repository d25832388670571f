//! What is constant in a response's body.

use crate::body::{Body, Constant, Json, JsonType, Property};
use crate::machine::{Call, Machine, State};
use crate::mir::types::{Item, Ty, Type, is_integer};
use crate::value::kinds::{BODY, HEADERS};
use crate::value::origin::Origin;
use crate::value::{Atom, Kind, Shape, Value};

/// How many objects deep a body is described.
const DEEPEST: usize = 4;

impl Machine<'_> {
    /// `None` where not even its media type is known.
    pub(crate) fn body_of(&mut self, response: Atom) -> Option<Body> {
        let headers = self
            .field(response.into(), HEADERS)
            .only_atom()?
            .fields_of(Shape::Headers)?;
        let (content_type, body) = (headers[0].only_text()?, self.field(response.into(), BODY));
        let media_type = content_type
            .split(';')
            .next()
            .unwrap_or_default()
            .trim()
            .to_ascii_lowercase();
        let is_json = media_type == "application/json" || media_type.ends_with("+json");
        let content = |atom: Atom| match (atom.fields_of(Shape::Json), atom.get()) {
            (Some([value]), _) if is_json => self.json(without_origins(*value), 0),
            (_, Kind::Text(text)) if media_type.starts_with("text/") => {
                Json::constant(Constant::Text(text.to_string()))
            }
            _ if media_type.starts_with("text/") => Json::Typed(JsonType::String),
            _ => Json::Any,
        };
        match media_type.is_empty() {
            true => (body == Value::unit()).then_some(Body::Empty),
            false => Some(Body::Content {
                content: body.atoms().map(content).reduce(Json::or)?,
                media_type,
            }),
        }
    }

    pub(super) fn is_payload(&mut self, response: Atom) -> bool {
        self.body_of(response).is_some_and(|body| body.is_payload())
    }

    fn json(&mut self, value: Value, depth: usize) -> Json {
        value
            .atoms()
            .map(|atom| self.json_of(atom, depth))
            .reduce(Json::or)
            .unwrap_or(Json::Any)
    }

    fn json_of(&mut self, atom: Atom, depth: usize) -> Json {
        let (ty, fields) = (atom.ty(), atom.data().map_or(&[][..], |data| &data.fields));
        match (atom.get(), atom.shape(), fields) {
            _ if depth > 2 * DEEPEST => Json::Any,
            (Kind::Text(text), ..) => Json::constant(Constant::Text(text.to_string())),
            (Kind::Boolean(value), ..) => Json::constant(Constant::Boolean(*value)),
            (Kind::Number(number), ..) => (*number)
                .try_into()
                .map_or(Json::Any, |own| Json::constant(Constant::Number(own))),
            (_, Some(Shape::Json), [inner]) => self.json(*inner, depth),
            (_, Some(Shape::Tuple), []) => Json::constant(Constant::Null),
            (_, Some(Shape::Object), _) => {
                let property = |entry: &[Value]| {
                    Some((
                        entry[0].only_text()?.to_owned(),
                        Property {
                            is_required: true,
                            content: self.json(entry[1], depth + 1),
                        },
                    ))
                };
                fields
                    .chunks(2)
                    .map(property)
                    .collect::<Option<_>>()
                    .map_or(Json::Any, Json::Object)
            }
            _ if ty.is_dumped() => self.serialized(atom, depth),
            (_, Some(Shape::Named(_, Some(_))), _)
                if ty.std_name() == "Option" || ty.path() == "serde_json::Value" =>
            {
                fields
                    .first()
                    .map_or(Json::constant(Constant::Null), |inner| {
                        self.json(*inner, depth)
                    })
            }
            (_, Some(Shape::Array), _) => Json::Typed(JsonType::Array),
            _ => match (ty.get(), ty.std_name()) {
                (_, "String" | "str" | "char") => Json::Typed(JsonType::String),
                (_, "bool") => Json::Typed(JsonType::Boolean),
                (_, name) if is_integer(name) => Json::Typed(JsonType::Integer),
                (Type::Slice(_), _) | (_, "Vec" | "VecDeque" | "HashSet" | "BTreeSet") => {
                    Json::Typed(JsonType::Array)
                }
                (_, "HashMap" | "BTreeMap") => Json::Object(Default::default()),
                _ if ty.path() == "serde_json::Map" => Json::Object(Default::default()),
                _ => Json::Any,
            },
        }
    }

    /// Runs the type's own `Serialize`.
    fn serialized(&mut self, atom: Atom, depth: usize) -> Json {
        let item = Item::method(atom.ty(), Ty::foreign("serde::Serialize", &[]), "serialize");
        let [instance] = self.program.targets(item, true).instances[..] else {
            return Json::Any;
        };
        let result = Ty::foreign("std::result::Result", &[Ty::hidden(), Ty::hidden()]);
        let call = Call::implied(
            item,
            vec![atom.into(), Value::data(Shape::Serializer, Vec::new())],
            result,
            None,
        );
        let written = self.call_dumped(&mut State::default(), instance, &call);
        let written = self.payloads(written, result, "Ok");
        self.json(written, depth + 1)
    }
}

/// So that one run of a `Serialize` serves an error wherever it is raised.
fn without_origins(value: Value) -> Value {
    value.map_deep(|holds| holds.origin, &mut |atom| {
        atom.origin()
            .map_or(atom.into(), |_| atom.with_origin(Origin::default()))
    })
}
