//! The schema of a service's own body, for one case or for all.

use http::StatusCode;
use serde_json::{Map, Value, json};

use super::context_schema::of_context;
use crate::body::{ErrorBody, Part};
use crate::cases::Listed;

/// The component of a body that has the same schema for every case.
pub(crate) const SHARED_SCHEMA: &str = "ErrorResponseBody";

impl ErrorBody {
    /// Whether a body tells anything of its case, beyond the message and the status.
    pub(crate) fn differs_by_case(&self) -> bool {
        use Part::{Code, Computed, Context, ErrorType, Name, Number};
        let tells = |part: &Part| {
            matches!(
                part,
                Context | ErrorType | Name | Number | Code | Computed(_)
            )
        };
        !self.template.pointers(&tells, "", "").is_empty()
    }

    /// With no case, it allows every body.
    pub(crate) fn schema(&self, listed: Option<&Listed>) -> Value {
        of_part(&self.template, listed)
    }

    /// The JSON pointers to the context, in a schema.
    pub(crate) fn context_in_schema(&self) -> Vec<String> {
        (self.template).pointers(&|part| *part == Part::Context, "/properties", "/items")
    }
}

fn of_part(part: &Part, listed: Option<&Listed>) -> Value {
    let text = || json!({ "type": "string" });
    match part {
        Part::Object(members) => {
            let always = members
                .iter()
                .filter(|(_, part)| !matches!(part, Part::Optional(_)));
            let required = Vec::from_iter(always.map(|(key, _)| *key));
            let properties = members
                .iter()
                .map(|(key, part)| ((*key).to_owned(), of_part(part, listed)));
            let mut schema = json!({ "type": "object", "properties": Map::from_iter(properties) });
            if !required.is_empty() {
                schema["required"] = required.into();
            }
            schema
        }
        Part::List(parts) => {
            let of_item = |part| match part {
                // In a list, a missing value is `null`.
                &Part::Optional(_) => json!({}),
                part => of_part(part, listed),
            };
            let items = match &parts[..] {
                [] => json!({}),
                [only] => of_item(only),
                parts => json!({ "anyOf": Value::from_iter(parts.iter().map(of_item)) }),
            };
            json!({ "type": "array", "items": items, "minItems": parts.len(), "maxItems": parts.len() })
        }
        Part::Constant(value) => one_of(vec![value.clone()]),
        Part::Optional("sources") => json!({ "type": "array", "items": text() }),
        Part::Message | Part::Optional(_) => text(),
        Part::ProblemType => {
            let url = listed.and_then(|listed| listed.case.documentation_url);
            json!({ "type": "string", "example": url.unwrap_or("about:blank") })
        }
        Part::Context => listed.map_or_else(
            || json!({ "type": "object" }),
            |listed| of_context(&listed.context),
        ),
        part => match (listed.and_then(|listed| values(part, listed)), part) {
            (Some(values), _) => one_of(values),
            (None, Part::Number | Part::Status) => json!({ "type": "integer" }),
            (None, Part::Computed(_)) => json!({}),
            (None, _) => text(),
        },
    }
}

/// Every value that a case can give the part. `None` for an open-ended case.
fn values(part: &Part, listed: &Listed) -> Option<Vec<Value>> {
    let error_type = listed.error_type()?;
    let mut values = Vec::new();
    for status in listed.case.statuses.iter().flat_map(StatusCode::from_u16) {
        let value = part.value(&listed.case, &error_type, status);
        if !values.contains(&value) {
            values.push(value);
        }
    }
    Some(values)
}

/// Generators want a `type` beside an `enum`.
fn one_of(values: Vec<Value>) -> Value {
    let kind = |value: &Value| match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) | Value::Object(_) => "",
    };
    let first = values.first().map_or("", kind);
    match !first.is_empty() && values.iter().all(|value| kind(value) == first) {
        true => json!({ "type": first, "enum": values }),
        false => json!({ "enum": values }),
    }
}
