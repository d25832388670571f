//! Writes the JSON payload straight into one buffer.

use std::fmt;

use crate::{Context, PayloadKey, Settings, View};

/// The two spellings of the key that holds the error type. Every reader takes either.
pub(crate) const TYPE_KEYS: [&str; 2] = ["error_type", "type"];
/// The other keys that every payload has.
pub(crate) const OTHER_KEYS: [&str; 3] = ["status", "message", "context"];

/// Holds most payloads without growing.
const CAPACITY: usize = 256;

pub(crate) fn write(view: &View<'_>) -> Vec<u8> {
    let settings = Settings::current();
    let mut json = Vec::with_capacity(CAPACITY);
    let [prefix, rest] = view.error_type_parts(settings);
    let openings: &[&[u8]] = match settings.key() {
        PayloadKey::ErrorType => &[br#"{"error_type":""#],
        PayloadKey::Type => &[br#"{"type":""#],
        PayloadKey::Both => &[br#"{"error_type":""#, br#"","type":""#],
    };
    for opening in openings {
        json.extend_from_slice(opening);
        write_escaped(&mut json, prefix);
        write_escaped(&mut json, rest);
    }
    json.extend_from_slice(br#"","status":"#);
    json.extend_from_slice(view.status().as_str().as_bytes());
    json.extend_from_slice(br#","message":""#);
    // A `Display` that fails has written what it could.
    let _ = fmt::write(&mut Escaping(&mut json), format_args!("{}", view.message));
    json.extend_from_slice(br#"","context":{"#);
    (view.error).write_context(&mut Context::after_open_brace(&mut json));
    json.push(b'}');
    if let Some(details) = view.error.details() {
        write_extra(&mut json, "details", &details);
    }
    if let Some(url) = view.case.documentation_url {
        write_extra(&mut json, "documentation_url", url);
    }
    for (key, value) in view.original.into_iter().flatten() {
        if !TYPE_KEYS.iter().chain(&OTHER_KEYS).any(|own| own == key) {
            Context::after_open_brace(&mut json).insert(key, value);
        }
    }
    // An open-ended case is defined by whoever sent it, not where it is relayed.
    if settings.has_source_links() && view.case.error_type.is_some() {
        if let Some(link) = settings.source_link(view.case.location) {
            write_extra(&mut json, "source_location", &link);
        }
    }
    json.push(b'}');
    json
}

#[cfg(any(feature = "client", feature = "testing"))]
pub(crate) fn error_type_of(payload: &serde_json::Value) -> Option<&str> {
    TYPE_KEYS.iter().find_map(|key| payload.get(key)?.as_str())
}

fn write_extra(json: &mut Vec<u8>, key: &str, value: &str) {
    json.push(b',');
    write_string(json, key);
    json.push(b':');
    write_string(json, value);
}

#[inline]
pub(crate) fn write_string(json: &mut Vec<u8>, text: &str) {
    json.push(b'"');
    write_escaped(json, text);
    json.push(b'"');
}

#[inline]
fn write_escaped(json: &mut Vec<u8>, text: &str) {
    // Folding, with no early exit, lets the compiler test many bytes at once.
    let special = |found, byte| found | (byte < 0x20) | (byte == b'"') | (byte == b'\\');
    if text.bytes().fold(false, special) {
        write_special(json, text);
    } else {
        json.extend_from_slice(text.as_bytes());
    }
}

#[cold]
fn write_special(json: &mut Vec<u8>, text: &str) {
    let quoted = serde_json::Value::from(text).to_string();
    json.extend_from_slice(&quoted.as_bytes()[1..quoted.len() - 1]);
}

struct Escaping<'a>(&'a mut Vec<u8>);

impl fmt::Write for Escaping<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        write_escaped(self.0, text);
        Ok(())
    }
}
