//! utoipa registers no component for a response, so schemas travel inline. A marker on each tells
//! `lift` which component it stands for.

use serde::{Deserialize, Serialize};
use serde_json::Value;

const KEY: &str = "x-view-error";

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(tag = "is", rename_all = "snake_case")]
pub(crate) enum Marker {
    Case {
        name: String,
        /// The Rust type that declares it.
        owner: String,
        error_type: Option<String>,
        explicit: bool,
    },
    /// A named type in a context.
    Type { name: String },
    /// Stands for a named type that cannot be inlined here, because it contains itself.
    Reference { name: String },
}

impl Marker {
    pub(crate) fn put_on(self, mut schema: Value) -> Value {
        if let (Some(schema), Ok(marker)) = (schema.as_object_mut(), serde_json::to_value(self)) {
            schema.insert(KEY.to_owned(), marker);
        }
        schema
    }

    pub(super) fn of(schema: &Value) -> Option<Self> {
        Self::deserialize(schema.get(KEY)?).ok()
    }

    pub(super) fn take_from(schema: &mut Value) -> Option<Self> {
        let marker = Self::of(schema)?;
        schema.as_object_mut()?.remove(KEY);
        Some(marker)
    }
}
