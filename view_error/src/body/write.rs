//! Fills a template, straight into one buffer.

use http::StatusCode;
use serde::Serialize;

use super::part::{code, name_in, number};
use super::{ErrorBody, Part};
use crate::payload::{write_context, write_escaped, write_message, write_string};
use crate::status::reason;
use crate::{Case, Settings, View};

/// What fills a template: an error, or a payload that the layer has edited.
pub(crate) trait Facts {
    fn case(&self) -> &Case;
    fn status(&self) -> StatusCode;
    /// The prefix and the rest.
    fn error_type(&self) -> [&str; 2];
    fn message(&self) -> String;
    /// As a JSON string.
    fn write_message(&self, json: &mut Vec<u8>);
    fn write_context(&self, json: &mut Vec<u8>);
    /// Writes the payload's value under this key, if it has one.
    fn write_optional(&self, key: &str, json: &mut Vec<u8>) -> bool;
}

impl ErrorBody {
    pub(crate) fn write(&self, facts: &impl Facts, body: &mut Vec<u8>) {
        match self.is_text() {
            true => body.extend_from_slice(facts.message().as_bytes()),
            false => write_or_null(&self.template, facts, body),
        }
    }

    #[cfg(any(feature = "axum", feature = "axum07"))]
    pub(crate) fn content_type(&self) -> &'static http::HeaderValue {
        use http::HeaderValue;
        static JSON: HeaderValue = HeaderValue::from_static("application/json");
        static PROBLEM: HeaderValue = HeaderValue::from_static("application/problem+json");
        static TEXT: HeaderValue = HeaderValue::from_static("text/plain; charset=utf-8");
        match self.format {
            super::Format::Json => &JSON,
            super::Format::Problem => &PROBLEM,
            super::Format::Text => &TEXT,
        }
    }
}

fn write_or_null(part: &Part, facts: &impl Facts, json: &mut Vec<u8>) {
    if !write(part, facts, json) {
        json.extend_from_slice(b"null");
    }
}

/// Whether the part has a value.
fn write(part: &Part, facts: &impl Facts, json: &mut Vec<u8>) -> bool {
    match part {
        Part::Object(members) => {
            json.push(b'{');
            let first = json.len();
            for (key, part) in members {
                let start = json.len();
                if start > first {
                    json.push(b',');
                }
                write_string(json, key);
                json.push(b':');
                if !write(part, facts, json) {
                    json.truncate(start);
                }
            }
            json.push(b'}');
        }
        Part::List(items) => {
            json.push(b'[');
            for (index, part) in items.iter().enumerate() {
                if index > 0 {
                    json.push(b',');
                }
                write_or_null(part, facts, json);
            }
            json.push(b']');
        }
        Part::Constant(value) => return write_value(json, value),
        Part::Message => facts.write_message(json),
        Part::Context => facts.write_context(json),
        Part::Optional(key) => return facts.write_optional(key, json),
        Part::ProblemType => {
            if !facts.write_optional("documentation_url", json) {
                json.extend_from_slice(br#""about:blank""#);
            }
        }
        Part::ErrorType => {
            json.push(b'"');
            (facts.error_type().iter()).for_each(|piece| write_escaped(json, piece));
            json.push(b'"');
        }
        Part::Name => write_string(json, name_in(facts.error_type()[1])),
        Part::Number => return write_value(json, &number(facts.case(), facts.status())),
        Part::Status => json.extend_from_slice(facts.status().as_str().as_bytes()),
        Part::Reason => write_string(json, reason(facts.status())),
        Part::Code => write_string(json, code(facts.case(), facts.status()).as_str()),
        Part::Computed(function) => {
            return write_value(
                json,
                &function.0(&facts.error_type().concat(), facts.status()),
            );
        }
    }
    true
}

fn write_value(json: &mut Vec<u8>, value: &(impl Serialize + ?Sized)) -> bool {
    serde_json::to_writer(json, value).is_ok()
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
