//! What each key of a document means. A key that is not listed here is not understood.

use serde_json::Value;

use super::{ERROR_TYPE, OPEN_ENDED};

/// What a keyword of a schema does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    /// It says nothing of the values that are sent.
    Annotation,
    /// It brings in other schemas.
    Combinator,
    /// It gives the keys, the types or the listed values.
    Structure,
    /// It narrows the values of one type, as a bound, a `pattern` or a `format` does.
    Limit,
    /// Two versions of it can only be compared for equality.
    Unknown,
}

impl Keyword {
    pub fn of(key: &str, value: &Value) -> Self {
        use Value::{Array, Bool, Null, Number, Object, String};
        match (key, value) {
            ("$ref" | "allOf" | "oneOf" | "anyOf", _) => Self::Combinator,
            ("type", Array(kinds)) if kinds.iter().all(is_type) => Self::Structure,
            ("type", _) if is_type(value) => Self::Structure,
            ("required" | "enum", Array(_))
            | ("nullable", Bool(_))
            | ("writeOnly", Bool(true))
            | ("properties" | "items" | "additionalProperties" | "const", _)
            | (ERROR_TYPE | OPEN_ENDED, _) => Self::Structure,
            ("discriminator", Object(map)) if !map.contains_key("defaultMapping") => {
                Self::Structure
            }
            (
                "minimum" | "maximum" | "minLength" | "maxLength" | "minItems" | "maxItems"
                | "minProperties" | "maxProperties" | "multipleOf",
                Number(_),
            )
            | ("exclusiveMinimum" | "exclusiveMaximum", Number(_) | Bool(true))
            | ("format" | "pattern" | "contentEncoding" | "contentMediaType", String(_))
            | ("uniqueItems", Bool(true))
            | ("propertyNames", _) => Self::Limit,
            (
                "title" | "description" | "summary" | "example" | "examples" | "default"
                | "deprecated" | "externalDocs" | "readOnly" | "$comment" | "$schema" | "$id"
                | "$anchor" | "$defs" | "definitions",
                _,
            )
            | (
                "writeOnly" | "uniqueItems" | "exclusiveMinimum" | "exclusiveMaximum",
                Bool(false),
            )
            | (_, Null) => Self::Annotation,
            _ if key.starts_with("x-") => Self::Annotation,
            _ => Self::Unknown,
        }
    }
}

fn is_type(value: &Value) -> bool {
    matches!(
        value.as_str(),
        Some("string" | "integer" | "number" | "boolean" | "array" | "object" | "null")
    )
}

/// What the keys of one mapping are. `default` is a keyword in a schema, and a name among its
/// `properties`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keys {
    Keywords,
    /// The document's author chose them.
    Names,
    /// As at the top of a file that a document refers to.
    Either,
}

impl Keys {
    /// The keys of the mapping under `key`. `None` if that holds an example, a value or an
    /// extension, in which `$ref` means nothing.
    pub fn under(self, key: &str) -> Option<Self> {
        match key {
            _ if self == Self::Names => Some(Self::Keywords),
            "properties"
            | "patternProperties"
            | "dependentSchemas"
            | "$defs"
            | "definitions"
            | "mapping"
            | "schemas"
            | "responses"
            | "headers"
            | "parameters"
            | "requestBodies"
            | "examples"
            | "content"
            | "encoding"
            | "mediaTypes"
            | "links"
            | "callbacks"
            | "webhooks"
            | "pathItems"
            | "securitySchemes"
            | "additionalOperations" => Some(Self::Names),
            _ if self == Self::Either => Some(Self::Keywords),
            "example" | "value" | "dataValue" | "default" | "enum" | "const" => None,
            _ if key.starts_with("x-") => None,
            _ => Some(Self::Keywords),
        }
    }
}
