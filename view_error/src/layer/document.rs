//! Adds what the layer sends to an OpenAPI document.

use std::collections::BTreeSet;

use http::StatusCode;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::ErrorLayer;
use super::negotiate::Format;
use crate::Case;
use crate::cases::list;
use crate::contract::{COMPONENTS, Contract, METHODS, StatusKey};
use crate::openapi::operation::{JSON, add_cases};
use crate::openapi::{FinishError, finish_with, to_document};
use crate::rejection::{Rejection, reason};

const PROBLEM: &str = "ErrorProblemDetails";

static UNLISTED: Case = Case::open("AnyUnlistedError")
    .description("The operation does not list its handler's errors. This can be any of them.");

impl ErrorLayer {
    /// Adds the layer's errors and formats to a document, and [finishes](crate::openapi::finish) it.
    /// It may have been finished before, by that function or by the bridge.
    ///
    /// | An operation with | Gets |
    /// |---|---|
    /// | Anything | 500, and each [middleware status](Self::with_middleware_status) |
    /// | Parameters | 400, and 404 if one ends the path |
    /// | A request body | 400, 413, 415, 422 |
    /// | An error response that has no JSON body | The error named after that status |
    /// | No error response | An open-ended case, since its handler may be a legacy one |
    ///
    /// No operation raises a 405, so that one is only in the union of all errors.
    ///
    /// # Errors
    ///
    /// As `finish`.
    pub fn document(&self, document: &impl Serialize) -> Result<Value, FinishError> {
        let mut document = to_document(document)?;
        for_each_operation(&mut document, |path, has_shared_parameters, operation| {
            self.add_errors(path, has_shared_parameters, operation);
        });
        let routing = [StatusCode::NOT_FOUND, StatusCode::METHOD_NOT_ALLOWED];
        let routing = list(|cases| routing.into_iter().for_each(|s| Rejection::list(cases, s)));
        let mut document = finish_with(&document, &routing)?;
        self.add_options(&mut document);
        add_formats(&mut document);
        document.sort_all_objects();
        Ok(document)
    }

    fn add_errors(&self, path: &str, has_shared_parameters: bool, operation: &mut Value) {
        let mut statuses = vec![500];
        statuses.extend(self.middleware_statuses.iter().map(StatusCode::as_u16));
        if has_shared_parameters || path.contains('{') || operation["parameters"].get(0).is_some() {
            statuses.push(400);
        }
        if path.ends_with('}') {
            // With its last parameter empty, a path matches no route.
            statuses.push(404);
        }
        if operation.get("requestBody").is_some() {
            statuses.extend([400, 413, 415, 422]);
        }
        let mut responses = match operation["responses"].take() {
            Value::Object(responses) => responses,
            _ => Map::new(),
        };
        let mut lists_errors = responses.contains_key("default");
        for (key, response) in &responses {
            let key = StatusKey::parse(key).filter(|key| key.is_error());
            lists_errors |= key.is_some();
            if let Some(StatusKey::Exact(status)) = key
                && response["content"].get(JSON).is_none()
            {
                statuses.push(status);
            }
        }
        statuses.sort_unstable();
        statuses.dedup();
        if !lists_errors {
            let unlisted = list(|cases| _ = cases.add(&UNLISTED));
            add_cases(&mut responses, &unlisted);
        }
        for status in statuses.into_iter().flat_map(StatusCode::from_u16) {
            add_status(&mut responses, status);
        }
        operation["responses"] = responses.into();
    }

    /// The optional keys, and the context that redaction empties.
    fn add_options(&self, document: &mut Value) {
        let text = || json!({ "type": "string" });
        let texts = || json!({ "type": "array", "items": text() });
        let keys = [
            ("code", text(), self.sends_codes),
            ("tags", texts(), self.sends_codes),
            ("trace_id", text(), self.trace_id.is_some()),
            ("title", text(), self.translator.is_some()),
            ("description", text(), self.translator.is_some()),
            ("sources", texts(), self.is_trusted.is_some()),
        ];
        let errors: BTreeSet<(String, bool)> = (Contract::read(document).declarations.iter())
            .filter_map(|case| {
                let can_be_5xx = case.statuses.0.iter().any(|status| *status >= 500);
                Some((case.component?.to_owned(), can_be_5xx))
            })
            .collect();
        for (name, can_be_5xx) in errors {
            let schema = &mut document["components"]["schemas"][name];
            let Some(Value::Object(properties)) = schema.get_mut("properties") else {
                continue;
            };
            for (key, schema, _) in keys.iter().filter(|(_, _, sent)| *sent) {
                properties.entry(*key).or_insert_with(|| schema.clone());
            }
            if let Some(context) = properties.get_mut("context")
                && self.redacts
                && can_be_5xx
            {
                allow_empty(context);
            }
        }
    }
}

/// Lists the error of one status under that status alone, even if its case has many.
fn add_status(responses: &mut Map<String, Value>, status: StatusCode) {
    // An exact status hides its range and `default`, so it starts as a copy of them.
    let range = StatusKey::Exact(status.as_u16()).range().to_string();
    let wider = || responses.get(&range).or(responses.get("default"));
    let response = responses.get(status.as_str()).cloned().unwrap_or_else(|| {
        let copy = wider().filter(|response| response.is_object());
        let mut response = copy.cloned().unwrap_or_else(|| json!({}));
        response["description"] = reason(status).into();
        response
    });
    let mut alone = Map::from_iter([(status.as_str().to_owned(), response)]);
    add_cases(&mut alone, &list(|cases| Rejection::list(cases, status)));
    responses.extend(alone.remove_entry(status.as_str()));
}

fn allow_empty(context: &mut Value) {
    match context.as_object_mut() {
        Some(object) if object.contains_key("type") => drop(object.remove("required")),
        _ => {
            *context =
                json!({ "anyOf": [context.take(), { "type": "object", "maxProperties": 0 }] })
        }
    }
}

fn add_formats(document: &mut Value) {
    let text = json!({ "type": "string" });
    for_each_operation(document, |_, _, operation| {
        let responses = operation["responses"].as_object_mut().into_iter().flatten();
        for (key, response) in responses {
            if StatusKey::parse(key).is_some_and(|key| key.is_error())
                && let Some(Value::Object(content)) = response.get_mut("content")
            {
                let problem = json!({ "$ref": format!("{COMPONENTS}{PROBLEM}") });
                for (format, schema) in [
                    (Format::Problem, &problem),
                    (Format::Text, &text),
                    (Format::Html, &text),
                ] {
                    (content.entry(format.media_type())).or_insert(json!({ "schema": schema }));
                }
            }
        }
    });
    document["components"]["schemas"][PROBLEM] = json!({
        "type": "object",
        "description": "Any error, as the problem details of RFC 9457.",
        "required": ["type", "title", "status", "detail", "error_type", "code", "context"],
        "properties": {
            "type": text,
            "title": text,
            "status": { "type": "integer", "minimum": 400, "maximum": 599 },
            "detail": text,
            "error_type": text,
            "code": text,
            "context": { "type": "object", "additionalProperties": true },
        },
    });
}

/// Visits each with its path, and with whether that path has parameters for all its operations.
fn for_each_operation(document: &mut Value, mut visit: impl FnMut(&str, bool, &mut Value)) {
    let paths = document.get_mut("paths").and_then(Value::as_object_mut);
    for (path, item) in paths.into_iter().flatten() {
        let has_shared_parameters = item["parameters"].get(0).is_some();
        for method in METHODS {
            if let Some(operation) = item.get_mut(method).filter(|o| o.is_object()) {
                visit(path, has_shared_parameters, operation);
            }
        }
    }
}
