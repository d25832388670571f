//! Turns serde's messages into violations.
//!
//! Those messages quote the input, and a `Deserialize` impl can write anything. So only the parts
//! that are known to come from the type are kept: what it expected, and the names of its fields.

use super::{Location, Refusal, Step, Violation};
use crate::Settings;

impl Violation {
    pub(crate) fn from_serde(mut location: Location, text: &str) -> Self {
        let text = without_position(text);
        if let Some(refusal) = Refusal::in_text(text) {
            return Self::new(location, refusal.code, refusal.message);
        }
        let field = |opening| text.strip_prefix(opening)?.strip_suffix('`');
        // The input comes first, so the last occurrence is serde's own.
        let expected = (text.rsplit_once(", expected "))
            .filter(|_| !text.ends_with("there are no variants"))
            .map(|(_, expected)| format!("expected {expected}"));
        let openings = [
            ("invalid type: ", "wrong_type"),
            ("invalid value: ", "invalid"),
            ("invalid length ", "wrong_length"),
            ("unknown variant `", "unknown_variant"),
        ];
        let known = openings.iter().find(|(o, _)| text.starts_with(o));

        let (code, message) = if let Some(name) = field("missing field `") {
            location = location.key(name);
            ("missing", "a value is required".to_owned())
        } else if let Some(name) = field("duplicate field `") {
            if location.steps().last() != Some(&Step::Key(name.to_owned())) {
                location = location.key(name);
            }
            ("duplicate", "it is given more than once".to_owned())
        } else if text.starts_with("unknown field `") {
            ("unknown_field", "there is no such field".to_owned())
        } else if let Some(((_, code), expected)) = known.zip(expected) {
            (*code, expected)
        } else {
            ("invalid", "the value is not valid".to_owned())
        };
        match Settings::current().echoes_input() {
            true => Self::new(location, code, text.replace(char::is_control, " ")),
            false => Self::new(location, code, message),
        }
    }

    /// The syntax errors of serde_json quote nothing.
    pub(crate) fn from_json_syntax(text: &str) -> Self {
        Self::new(Location::body(), "syntax", text)
    }
}

fn without_position(text: &str) -> &str {
    let is_position = |rest: &str| rest.split(" column ").all(|n| n.parse::<u64>().is_ok());
    match text.rsplit_once(" at line ") {
        Some((message, rest)) if is_position(rest) => message,
        _ => text,
    }
}
