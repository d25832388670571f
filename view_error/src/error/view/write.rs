//! Writes an error's body straight into one buffer.

use std::fmt;

use http::StatusCode;

use super::View;
use crate::body::Facts;
use crate::json::{escape_from, write_escaped, write_string, write_value};
use crate::payload::{OTHER_KEYS, TYPE_KEYS};
use crate::{Case, Context, ErrorBody, PayloadKey, Settings};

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
        write_escaped(json, &[prefix, rest]);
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
fn write_message(view: &View<'_>, json: &mut Vec<u8>) {
    json.push(b'"');
    let start = json.len();
    // A `Display` that fails has written what it could.
    let _ = fmt::write(&mut Appending(json), format_args!("{}", view.message));
    escape_from(json, start);
    json.push(b'"');
}

#[inline]
fn write_context(view: &View<'_>, json: &mut Vec<u8>) {
    json.push(b'{');
    (view.error).write_context(&mut Context::after_open_brace(json));
    json.push(b'}');
}

fn write_extra(json: &mut Vec<u8>, key: &str, value: &str) {
    json.push(b',');
    write_string(json, key);
    json.push(b':');
    write_string(json, value);
}

struct Appending<'a>(&'a mut Vec<u8>);

impl fmt::Write for Appending<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend_from_slice(text.as_bytes());
        Ok(())
    }
}

impl Facts for View<'_> {
    fn case(&self) -> &Case {
        self.case
    }

    fn status(&self) -> StatusCode {
        self.status()
    }

    fn error_type(&self) -> [&str; 2] {
        self.error_type_parts(Settings::current())
    }

    fn message(&self) -> String {
        self.message()
    }

    fn write_message(&self, json: &mut Vec<u8>) {
        write_message(self, json);
    }

    fn write_context(&self, json: &mut Vec<u8>) {
        write_context(self, json);
    }

    fn write_optional(&self, key: &str, json: &mut Vec<u8>) -> bool {
        let own = match key {
            "details" => self.error.details(),
            "documentation_url" => self.case.documentation_url.map(str::to_owned),
            _ => None,
        };
        match (own, self.original.and_then(|original| original.get(key))) {
            (Some(text), _) => write_value(json, &text),
            (None, Some(relayed)) => write_value(json, relayed),
            (None, None) => false,
        }
    }
}
