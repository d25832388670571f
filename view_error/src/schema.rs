//! What is known of a context value's shape.

use serde_json::{Value, json};

/// The schema of a context value, from [`schema_of!`](crate::schema_of).
#[derive(Debug, Clone)]
pub struct Schema {
    /// Has no `$ref`: named types are inline, and marked.
    pub(crate) json: Value,
    pub(crate) rust_type: &'static str,
}

impl Schema {
    pub(crate) fn any(rust_type: &'static str) -> Self {
        Self {
            json: json!({}),
            rust_type,
        }
    }
}
