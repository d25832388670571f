//! One entry of a validation error.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::openapi::marker::Marker;
use crate::{Schema, Settings};

/// One thing that is wrong with a request.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Violation {
    /// Where it is.
    pub location: Location,
    /// For programs, such as `missing`.
    pub code: String,
    /// For people. It is logged, so it should not quote the input.
    pub message: String,
    /// The refused value, if [`Settings::with_echoed_input`] is on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub input: Option<Value>,
}

/// A part of the request, then the way to a value in it: `["body", "stops", 2, "name"]`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location(Vec<Step>);

/// One element of a [`Location`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Step {
    /// A part of the request, a field, a parameter or a header.
    Key(String),
    /// A position in a list, from 0.
    Index(usize),
}

impl Violation {
    /// A violation without its input.
    pub fn new(location: Location, code: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            location,
            code: code.into(),
            message: message.into(),
            input: None,
        }
    }

    /// Adds the refused value if [`Settings::with_echoed_input`] is on, and otherwise does nothing.
    #[must_use]
    pub fn with_input<T: Serialize + ?Sized>(mut self, input: &T) -> Self {
        if Settings::current().echoes_input() {
            self.input = serde_json::to_value(input).ok();
        }
        self
    }

    /// Written as JSON, so that it is the same with any version of utoipa, or none.
    pub(crate) fn list_schema() -> Schema {
        let step = json!({ "oneOf": [{ "type": "string" }, { "type": "integer" }] });
        let mut violation = json!({
            "type": "object",
            "description": "One thing that is wrong with a request.",
            "required": ["location", "code", "message"],
            "properties": {
                "location": {
                    "type": "array",
                    "description": "`body`, `query`, `path` or `header`, then keys and indexes.",
                    "items": step,
                },
                "code": { "type": "string" },
                "message": { "type": "string" },
            },
        });
        if Settings::current().echoes_input() {
            violation["properties"]["input"] = json!({});
        }
        let name = "RequestViolation".to_owned();
        Schema {
            json: json!({ "type": "array", "items": Marker::Type { name }.put_on(violation) }),
            rust_type: std::any::type_name::<Vec<Self>>(),
        }
    }
}

impl Location {
    /// The body as a whole.
    pub fn body() -> Self {
        Self(Vec::new()).key("body")
    }

    /// The query string as a whole.
    pub fn query() -> Self {
        Self(Vec::new()).key("query")
    }

    /// The path as a whole.
    pub fn path() -> Self {
        Self(Vec::new()).key("path")
    }

    /// The headers as a whole.
    pub fn header() -> Self {
        Self(Vec::new()).key("header")
    }

    /// Goes into a field, a parameter or a header.
    #[must_use]
    pub fn key(mut self, key: impl Into<String>) -> Self {
        self.0.push(Step::Key(key.into()));
        self
    }

    /// Goes into a list.
    #[must_use]
    pub fn index(mut self, index: usize) -> Self {
        self.0.push(Step::Index(index));
        self
    }

    /// The part of the request, and the steps into it.
    pub fn steps(&self) -> &[Step] {
        &self.0
    }
}

/// `body.stops[2].name`.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A key can come from the client, and this text goes into the log.
        self.0.iter().enumerate().try_for_each(|step| match step {
            (0, Step::Key(key)) => write!(f, "{}", key.escape_debug()),
            (_, Step::Key(key)) => write!(f, ".{}", key.escape_debug()),
            (_, Step::Index(index)) => write!(f, "[{index}]"),
        })
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.message)
    }
}
