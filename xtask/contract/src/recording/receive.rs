//! From a response on the wire to the part of it that is compared.

use serde_json::Value;
use ureq::http::header::SET_COOKIE;
use ureq::http::response::Parts;

use super::credentials::{REDACTED, SHORTEST_FOUND};
use super::exchange::{self, Answer, Body, Headers, fingerprint};
use super::mask::pattern;
use crate::document::json;

/// These describe the moment or the connection, not the answer.
const NEVER_COMPARED: [&str; 10] = [
    "age",
    "connection",
    "content-length",
    "date",
    "expires",
    "keep-alive",
    "last-modified",
    "server-timing",
    "transfer-encoding",
    "x-response-time",
];
const LONGEST_STORED: usize = 256 << 10;
/// Leaves room for the levels of the file around it.
const DEEPEST_JSON: usize = 100;

pub(super) fn answer(head: &Parts, bytes: Vec<u8>) -> Answer {
    let (mut cookies, mut cookie_values) = (Vec::new(), Vec::new());
    for line in head.headers.get_all(SET_COOKIE) {
        let (cookie, value) = cookie(&String::from_utf8_lossy(line.as_bytes()));
        cookies.push(cookie);
        cookie_values.extend(Some(value).filter(|value| value.len() >= SHORTEST_FOUND));
    }
    let clean = |text: String| {
        let values = cookie_values.iter();
        pattern::escape(values.fold(text, |text, value| text.replace(value, REDACTED)))
    };
    let mut headers = Headers::new();
    for (name, value) in &head.headers {
        if name != SET_COOKIE && !NEVER_COMPARED.contains(&name.as_str()) {
            let value = clean(String::from_utf8_lossy(value.as_bytes()).into_owned());
            exchange::append(&mut headers, name.as_str(), &value);
        }
    }
    // A cookie jar has no order.
    cookies.sort();
    for cookie in cookies {
        exchange::append(&mut headers, SET_COOKIE.as_str(), &clean(cookie));
    }
    let is_json = (headers.get("content-type")).is_some_and(|kind| kind.contains("json"));
    Answer {
        status: head.status.as_u16(),
        body: match String::from_utf8(bytes) {
            Ok(text) => body(clean(text), is_json),
            Err(binary) => digest(binary.as_bytes()),
        },
        headers,
    }
}

/// A `Set-Cookie` line without its value or its date, and the value.
fn cookie(line: &str) -> (String, String) {
    let mut parts = line.split(';').map(str::trim);
    let pair = parts.next().unwrap_or_default();
    let (name, value) = pair.split_once('=').unwrap_or(("", pair));
    // An empty value clears the cookie, which a client notices.
    let shown = if value.is_empty() { "" } else { REDACTED };
    let mut kept = format!("{name}={shown}");
    for attribute in parts {
        let is_date = attribute.to_ascii_lowercase().starts_with("expires=");
        kept += "; ";
        kept += if is_date { "Expires" } else { attribute };
    }
    (kept, value.trim_matches('"').to_owned())
}

fn body(text: String, is_json: bool) -> Body {
    let mut parsed = (is_json || text.starts_with(['{', '[']))
        .then(|| json::parse(&text).ok())
        .flatten()
        .filter(|value| depth(value) <= DEEPEST_JSON);
    // With serde_json's `preserve_order`, a map is not sorted by itself.
    parsed.iter_mut().for_each(Value::sort_all_objects);
    match (parsed, text.len()) {
        (_, 0) => Body::Empty,
        (Some(value), ..=LONGEST_STORED) => Body::Json(value),
        (None, ..=LONGEST_STORED) => Body::Text(text),
        // Written again, it has its keys sorted.
        (Some(value), _) => digest(value.to_string().as_bytes()),
        (None, _) => digest(text.as_bytes()),
    }
}

fn digest(bytes: &[u8]) -> Body {
    Body::Digest(format!("{} bytes {:016x}", bytes.len(), fingerprint(bytes)))
}

fn depth(value: &Value) -> usize {
    let deepest = match value {
        Value::Array(items) => items.iter().map(depth).max(),
        Value::Object(map) => map.values().map(depth).max(),
        _ => None,
    };
    1 + deepest.unwrap_or(0)
}
