//! utoipa registers no component for a response, so schemas travel inline. A marker on each tells
//! `lift` which component it stands for.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::walk::entries;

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

    /// Whether it is a case of `cases!`, which no type declares.
    pub(super) fn is_only_stated(&self) -> bool {
        matches!(self, Self::Case { owner, .. } if owner.is_empty())
    }

    pub(super) fn is_stand_in(schema: &Value) -> bool {
        matches!(Self::of(schema), Some(Self::Reference { .. }))
    }

    pub(super) fn take_from(schema: &mut Value) -> Option<Self> {
        let marker = Self::of(schema)?;
        schema.as_object_mut()?.remove(KEY);
        Some(marker)
    }
}

/// utoipa 4 keeps the extensions of a response, but not those of a schema. So these travel on the
/// response, each under the pointer to its schema.
#[cfg(feature = "utoipa4")]
pub(super) fn move_to_response(response: &mut Value) {
    fn collect(value: &Value, pointer: &str, moved: &mut Value) {
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            collect(item, &format!("{pointer}/{index}"), moved);
        }
        for (key, inner) in value.as_object().into_iter().flatten() {
            if key.starts_with("x-") && !pointer.ends_with("/properties") {
                moved[pointer][key] = inner.clone();
            } else {
                let step = key.replace('~', "~0").replace('/', "~1");
                collect(inner, &format!("{pointer}/{step}"), moved);
            }
        }
    }
    let mut moved = Value::Null;
    collect(&response["content"], "/content", &mut moved);
    if !moved.is_null() {
        response[KEY] = moved;
    }
}

/// Puts back on its schemas what a response carries for them.
pub(super) fn move_to_schemas(response: &mut Value) {
    let mut moved = response.as_object_mut().and_then(|map| map.remove(KEY));
    for (pointer, extensions) in entries(moved.as_mut()) {
        if let Some(Value::Object(schema)) = response.pointer_mut(pointer) {
            schema
                .extend(entries(Some(extensions)).map(|(key, value)| (key.clone(), value.take())));
        }
    }
}
