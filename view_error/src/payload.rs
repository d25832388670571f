//! The payload's keys.

/// The two spellings of the key that holds the error type. Every reader takes either.
pub(crate) const TYPE_KEYS: [&str; 2] = ["error_type", "type"];
/// The other keys that every payload has.
pub(crate) const OTHER_KEYS: [&str; 3] = ["status", "message", "context"];

#[cfg(any(feature = "client", feature = "testing"))]
pub(crate) fn error_type_of(payload: &serde_json::Value) -> Option<&str> {
    TYPE_KEYS.iter().find_map(|key| payload.get(key)?.as_str())
}
