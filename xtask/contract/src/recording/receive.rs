//! From a response on the wire to the part of it that is compared.

use serde_json::Value;
use ureq::http::header::SET_COOKIE;
use ureq::http::response::Parts;

use super::credentials::{REDACTED, SHORTEST_FOUND};
use super::exchange::{self, Answer, Body, Digests, Headers, fingerprint};
use super::mask::pattern;
use super::{encoding, number};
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
/// A longer body is stored as a digest, unless it needs masks.
const LONGEST_READABLE: usize = 256 << 10;
/// A longer one is never stored.
const LONGEST_STORED: usize = 2 << 20;
/// Leaves room for the levels of the file around it.
const DEEPEST_JSON: usize = 100;

pub(super) fn answer(head: &Parts, sent: &[u8]) -> Answer {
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
    let header = |name| headers.get(name).map_or("", String::as_str);
    let decoded = encoding::decompress(header("content-encoding"), sent);
    let bytes = decoded.as_deref().unwrap_or(sent);
    let text = (decoded.as_ref()).and_then(|bytes| encoding::text(header("content-type"), bytes));
    let (mut body, mut digests) = match text {
        Some(text) => text_body(clean(text), header("content-type").contains("json")),
        None if decoded.is_none() || bytes.len() > LONGEST_STORED => {
            (Body::Digest(digest(bytes)), Digests::default())
        }
        None => {
            let decoded = Some(digest(bytes));
            (
                Body::Text(clean(encoding::spell(bytes))),
                Digests {
                    decoded,
                    first_release: None,
                },
            )
        }
    };
    if let Some(digest) = digests
        .decoded
        .clone()
        .filter(|_| bytes.len() > LONGEST_STORED)
    {
        body = Body::Digest(digest);
    }
    if std::str::from_utf8(sent).is_err() {
        digests.first_release = Some(digest(sent));
    }
    Answer {
        status: head.status.as_u16(),
        headers,
        body,
        digests,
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

fn text_body(text: String, is_json: bool) -> (Body, Digests) {
    let mut parsed = (is_json || text.starts_with(['{', '[']))
        .then(|| json::parse(&number::protect(&text)).ok())
        .flatten()
        .filter(|value| depth(value) <= DEEPEST_JSON);
    // With serde_json's `preserve_order`, a map is not sorted by itself.
    parsed.iter_mut().for_each(Value::sort_all_objects);
    let of_json = |value: &Value| Some(digest(value.to_string().as_bytes()));
    let (decoded, first_release) = match &parsed {
        _ if text.len() <= LONGEST_READABLE => (None, None),
        // Written again, it has its keys sorted.
        Some(value) => (of_json(value), of_json(&number::rounded(value))),
        None => (Some(digest(text.as_bytes())), None),
    };
    let body = match parsed {
        Some(value) => Body::Json(value),
        None if text.is_empty() => Body::Empty,
        None => Body::Text(text),
    };
    (
        body,
        Digests {
            decoded,
            first_release,
        },
    )
}

fn digest(bytes: &[u8]) -> String {
    format!("{} bytes {:016x}", bytes.len(), fingerprint(bytes))
}

fn depth(value: &Value) -> usize {
    let deepest = match value {
        Value::Array(items) => items.iter().map(depth).max(),
        Value::Object(map) => map.values().map(depth).max(),
        _ => None,
    };
    1 + deepest.unwrap_or(0)
}
