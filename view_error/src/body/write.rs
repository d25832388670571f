//! Fills a template, straight into one buffer.

use http::StatusCode;

use super::part::{name_in, number};
use super::{ErrorBody, Part};
use crate::Case;
use crate::json::{write_escaped, write_string, write_value};
use crate::status::reason;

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
            false => self.steps.iter().for_each(|step| step.write(facts, body)),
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

/// A template is flattened once, so that all that is fixed between two values is one copy.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Step {
    Fixed(Vec<u8>),
    Value(Part),
    /// A member of an object, with its comma: the service's key, and the payload's.
    IfPresent(&'static str, &'static str),
}

pub(super) fn steps(template: &Part) -> Vec<Step> {
    let mut steps = Vec::new();
    flatten(template, &mut steps);
    steps
}

fn flatten(part: &Part, steps: &mut Vec<Step>) {
    let fixed = |steps: &mut Vec<Step>, text: &str| match steps.last_mut() {
        Some(Step::Fixed(bytes)) => bytes.extend_from_slice(text.as_bytes()),
        _ => steps.push(Step::Fixed(text.into())),
    };
    let comma = |index| if index == 0 { "" } else { "," };
    match part {
        Part::Object(members) => {
            fixed(steps, "{");
            let always = members
                .iter()
                .filter(|(_, part)| !matches!(part, Part::Optional(_)));
            for (index, (key, part)) in always.enumerate() {
                fixed(
                    steps,
                    &format!("{}{}:", comma(index), serde_json::Value::from(*key)),
                );
                flatten(part, steps);
            }
            steps.extend(members.iter().filter_map(|(key, part)| match part {
                Part::Optional(from) => Some(Step::IfPresent(key, from)),
                _ => None,
            }));
            fixed(steps, "}");
        }
        Part::List(items) => {
            fixed(steps, "[");
            for (index, part) in items.iter().enumerate() {
                fixed(steps, comma(index));
                flatten(part, steps);
            }
            fixed(steps, "]");
        }
        Part::Constant(value) => fixed(steps, &value.to_string()),
        part => steps.push(Step::Value(part.clone())),
    }
}

impl Step {
    #[inline]
    fn write(&self, facts: &impl Facts, json: &mut Vec<u8>) {
        match self {
            Self::Fixed(bytes) => json.extend_from_slice(bytes),
            Self::Value(part) => write_part(part, facts, json),
            Self::IfPresent(key, from) => {
                let start = json.len();
                if json.last() != Some(&b'{') {
                    json.push(b',');
                }
                write_string(json, key);
                json.push(b':');
                if !facts.write_optional(from, json) {
                    json.truncate(start);
                }
            }
        }
    }
}

#[inline]
fn write_part(part: &Part, facts: &impl Facts, json: &mut Vec<u8>) {
    let mut optional = |key, otherwise: &str| {
        if !facts.write_optional(key, json) {
            json.extend_from_slice(otherwise.as_bytes());
        }
    };
    match part {
        Part::Optional(key) => optional(key, "null"),
        Part::ProblemType => optional("documentation_url", r#""about:blank""#),
        Part::Message => facts.write_message(json),
        Part::Context => facts.write_context(json),
        Part::ErrorType => {
            json.push(b'"');
            write_escaped(json, &facts.error_type());
            json.push(b'"');
        }
        Part::Name => write_string(json, name_in(facts.error_type()[1])),
        Part::Number => _ = write_value(json, &number(facts.case(), facts.status())),
        Part::Status => json.extend_from_slice(facts.status().as_str().as_bytes()),
        Part::Reason => write_string(json, reason(facts.status())),
        Part::Code => write_string(json, facts.case().code_under(facts.status()).as_str()),
        part => {
            _ = write_value(
                json,
                &part.value(facts.case(), &facts.error_type().concat(), facts.status()),
            )
        }
    }
}
