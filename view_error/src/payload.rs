//! Writes the JSON payload straight into one buffer.

use std::fmt;

use crate::{Context, ErrorBody, PayloadKey, Settings, View};

/// The two spellings of the key that holds the error type. Every reader takes either.
pub(crate) const TYPE_KEYS: [&str; 2] = ["error_type", "type"];
/// The other keys that every payload has.
pub(crate) const OTHER_KEYS: [&str; 3] = ["status", "message", "context"];

/// The body that a service states, or else the payload.
#[inline]
pub(crate) fn write_body(view: &View<'_>, own: Option<&ErrorBody>, body: &mut Vec<u8>) {
    match own {
        Some(own) => own.write(view, body),
        None => write(view, body),
    }
}

pub(crate) fn to_vec(view: &View<'_>) -> Vec<u8> {
    let mut json = Vec::with_capacity(256);
    write(view, &mut json);
    json
}

fn write(view: &View<'_>, json: &mut Vec<u8>) {
    let settings = Settings::current();
    let [prefix, rest] = view.error_type_parts(settings);
    let openings: &[&[u8]] = match settings.key() {
        PayloadKey::ErrorType => &[br#"{"error_type":""#],
        PayloadKey::Type => &[br#"{"type":""#],
        PayloadKey::Both => &[br#"{"error_type":""#, br#"","type":""#],
    };
    for opening in openings {
        json.extend_from_slice(opening);
        write_escaped(json, prefix);
        write_escaped(json, rest);
    }
    json.extend_from_slice(br#"","status":"#);
    json.extend_from_slice(view.status().as_str().as_bytes());
    json.extend_from_slice(br#","message":"#);
    write_message(view, json);
    json.extend_from_slice(br#","context":"#);
    write_context(view, json);
    if let Some(details) = view.error.details() {
        write_extra(json, "details", &details);
    }
    if let Some(url) = view.case.documentation_url {
        write_extra(json, "documentation_url", url);
    }
    for (key, value) in view.original.into_iter().flatten() {
        if !TYPE_KEYS.iter().chain(&OTHER_KEYS).any(|own| own == key) {
            Context::after_open_brace(json).insert(key, value);
        }
    }
    // An open-ended case is defined by whoever sent it, not where it is relayed.
    if settings.has_source_links() && view.case.error_type.is_some() {
        if let Some(link) = settings.source_link(view.case.location) {
            write_extra(json, "source_location", &link);
        }
    }
    json.push(b'}');
}

#[inline]
pub(crate) fn write_message(view: &View<'_>, json: &mut Vec<u8>) {
    json.push(b'"');
    // A `Display` that fails has written what it could.
    let _ = fmt::write(&mut Escaping(json), format_args!("{}", view.message));
    json.push(b'"');
}

#[inline]
pub(crate) fn write_context(view: &View<'_>, json: &mut Vec<u8>) {
    json.push(b'{');
    (view.error).write_context(&mut Context::after_open_brace(json));
    json.push(b'}');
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
pub(crate) fn write_escaped(json: &mut Vec<u8>, text: &str) {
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
