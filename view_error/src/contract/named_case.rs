//! How a response tells its cases apart when its body is not the payload.

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The extension of a response that lists its [`NamedCase`]s.
pub const NAMED_CASES: &str = "x-error-cases";

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct NamedCase {
    pub name: String,
    /// `None` for an open-ended case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_type: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub description: String,
}

impl NamedCase {
    pub fn of(response: &Value) -> Vec<Self> {
        Vec::deserialize(&response[NAMED_CASES]).unwrap_or_default()
    }
}
