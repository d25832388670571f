//! What is known about the body of an error. What is not known is left free.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::json;

/// Something with more constants than this is only said to be of their type.
const MOST_CONSTANTS: usize = 8;

#[derive(Serialize, Deserialize, Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Body {
    Empty,
    /// The content of a text is a string.
    Content {
        media_type: String,
        content: Json,
    },
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Json {
    Any,
    /// One of these.
    Constants(BTreeSet<Constant>),
    Typed(JsonType),
    /// With no property, any object.
    Object(BTreeMap<String, Property>),
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Property {
    pub is_required: bool,
    pub content: Json,
}

/// It is serialized as the JSON value that it is.
#[derive(Serialize, Deserialize, Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[serde(untagged)]
pub enum Constant {
    Null,
    Boolean(bool),
    Number(i64),
    Text(String),
}

#[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[serde(rename_all = "lowercase")]
pub enum JsonType {
    Boolean,
    Integer,
    String,
    Array,
}

impl Body {
    /// What holds for both, unless their media types differ.
    pub fn or(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Empty, Self::Empty) => Some(Self::Empty),
            (
                Self::Content {
                    media_type,
                    content,
                },
                Self::Content {
                    media_type: same,
                    content: other,
                },
            ) if media_type == same => Some(Self::Content {
                media_type,
                content: content.or(other),
            }),
            _ => None,
        }
    }

    /// Whether it has the keys of `view_error`'s payload.
    pub(crate) fn is_payload(&self) -> bool {
        ["status", "message", "context"]
            .iter()
            .all(|key| self.property(key).is_some())
            && self.type_property().is_some()
    }

    /// The error type in that payload, if it is always the same.
    pub(crate) fn error_type(&self) -> Option<&str> {
        match self.type_property().filter(|_| self.is_payload())? {
            Json::Constants(all) if all.len() == 1 => match all.first()? {
                Constant::Text(text) => Some(text),
                _ => None,
            },
            _ => None,
        }
    }

    fn type_property(&self) -> Option<&Json> {
        self.property("error_type").or(self.property("type"))
    }

    fn property(&self, key: &str) -> Option<&Json> {
        match self {
            Self::Content {
                content: Json::Object(properties),
                ..
            } => Some(&properties.get(key)?.content),
            _ => None,
        }
    }
}

impl Json {
    pub(crate) fn constant(constant: Constant) -> Self {
        Self::Constants([constant].into())
    }

    /// What holds for both.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constants(a), Self::Constants(b)) if a.union(&b).count() <= MOST_CONSTANTS => {
                Self::Constants(&a | &b)
            }
            (Self::Object(a), Self::Object(b)) if a.is_empty() || b.is_empty() => {
                Self::Object(BTreeMap::new())
            }
            (Self::Object(mut all), Self::Object(mut others)) => {
                for (key, property) in &mut all {
                    let other = others.remove(key);
                    property.is_required &= other.as_ref().is_some_and(|other| other.is_required);
                    if let Some(other) = other {
                        property.content = property.content.clone().or(other.content);
                    }
                }
                all.extend(others.into_iter().map(|(key, other)| {
                    (
                        key,
                        Property {
                            is_required: false,
                            ..other
                        },
                    )
                }));
                Self::Object(all)
            }
            (a, b) => a
                .json_type()
                .filter(|own| b.json_type() == Some(*own))
                .map_or(Self::Any, Self::Typed),
        }
    }

    /// Where it has one, other than an object or null.
    pub fn json_type(&self) -> Option<JsonType> {
        let of = |constant: &Constant| match constant {
            Constant::Null => None,
            Constant::Boolean(_) => Some(JsonType::Boolean),
            Constant::Number(_) => Some(JsonType::Integer),
            Constant::Text(_) => Some(JsonType::String),
        };
        match self {
            Self::Typed(own) => Some(*own),
            Self::Constants(all) => {
                of(all.first()?).filter(|first| all.iter().all(|own| of(own) == Some(*first)))
            }
            Self::Any | Self::Object(_) => None,
        }
    }
}

impl fmt::Display for Body {
    /// `application/json {"code": 40004, "detail"?: any, "message": string}`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("empty"),
            Self::Content {
                media_type,
                content,
            } => write!(f, "{media_type} {content}"),
        }
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.write_str("any"),
            Self::Typed(own) => f.write_str(json!(own).as_str().unwrap_or_default()),
            Self::Constants(all) => f.write_str(
                &Vec::from_iter(all.iter().map(|own| json!(own).to_string())).join(" | "),
            ),
            Self::Object(properties) if properties.is_empty() => f.write_str("object"),
            Self::Object(properties) => {
                let property = |(key, own): (&String, &Property)| {
                    format!(
                        "{}{}: {}",
                        json!(key),
                        if own.is_required { "" } else { "?" },
                        own.content
                    )
                };
                write!(
                    f,
                    "{{{}}}",
                    Vec::from_iter(properties.iter().map(property)).join(", ")
                )
            }
        }
    }
}
