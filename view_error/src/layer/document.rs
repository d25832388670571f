//! Adds what the layer sends to an OpenAPI document.

use std::collections::BTreeSet;

use http::StatusCode;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::ErrorLayer;
use super::negotiate::Format;
use crate::Settings;
use crate::cases::list;
use crate::contract::{Contract, StatusKey, reference};
use crate::openapi::finish::{FinishError, finish_with, to_document};
use crate::openapi::operation::{add_cases, add_unlisted, new_response};
use crate::openapi::schema::JSON;
use crate::openapi::walk::error_responses;
use crate::rejection::Rejection;

const PROBLEM: &str = "ErrorProblemDetails";

impl ErrorLayer {
    /// Adds the layer's errors and formats to a document, and [finishes](crate::openapi::finish()) it.
    /// It may have been finished before, by that function or by the bridge.
    ///
    /// | An operation with | Gets |
    /// |---|---|
    /// | Anything | 500, and each [middleware status](Self::with_middleware_status) |
    /// | Parameters | 400, and 404 if one ends the path |
    /// | A request body | 400, 413, 415, 422 |
    /// | An error response that has no JSON body | The error named after that status |
    /// | No case of its own | An open-ended one, since its handler may be a legacy one |
    ///
    /// No operation raises a 405, so that one is only in the union of all errors. A response
    /// that is a `$ref` is left as it is.
    ///
    /// # Errors
    ///
    /// As `finish`.
    pub fn document(&self, document: &impl Serialize) -> Result<Value, FinishError> {
        let mut document = self.document_json_only(document)?;
        if Settings::current().body().is_none() {
            add_formats(&mut document);
            document.sort_all_objects();
        }
        Ok(document)
    }

    /// As [`document`](Self::document), without the formats that a client gets only by asking for
    /// them. A generated client then has one type for an error, and can narrow it.
    ///
    /// # Errors
    ///
    /// As `finish`.
    pub fn document_json_only(&self, document: &impl Serialize) -> Result<Value, FinishError> {
        let mut document = to_document(document)?;
        let contract = Contract::read(&document);
        let operations: Vec<_> = (contract.endpoints.iter())
            .map(|e| {
                (
                    e.path.to_owned(),
                    e.method.to_owned(),
                    contract.listed_by(e).is_empty(),
                )
            })
            .collect();
        for (path, method, lists_no_case) in &operations {
            let item = &mut document["paths"][path];
            let mut statuses = statuses_of(path, item, method);
            statuses.extend(self.middleware_statuses.iter().map(StatusCode::as_u16));
            if let Some(operation) = item.get_mut(method) {
                add_errors(&mut operation["responses"], statuses, *lists_no_case);
            }
        }
        let routing = [StatusCode::NOT_FOUND, StatusCode::METHOD_NOT_ALLOWED];
        let routing = list(|cases| routing.into_iter().for_each(|s| Rejection::list(cases, s)));
        let mut document = finish_with(&document, &routing)?;
        self.add_options(&mut document);
        if Settings::current().body().is_none() {
            document["components"]["schemas"][PROBLEM] = problem_schema();
        }
        document.sort_all_objects();
        Ok(document)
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
            let own = Settings::current().body();
            if let Some(Value::Object(properties)) =
                schema.get_mut("properties").filter(|_| own.is_none())
            {
                for (key, schema, _) in keys.iter().filter(|(_, _, sent)| *sent) {
                    properties.entry(*key).or_insert_with(|| schema.clone());
                }
            }
            let contexts = own.map_or_else(
                || vec!["/properties/context".to_owned()],
                |own| own.context_in_schema(),
            );
            for pointer in contexts.iter().filter(|_| self.redacts && can_be_5xx) {
                schema
                    .pointer_mut(pointer)
                    .into_iter()
                    .for_each(allow_empty);
            }
        }
    }
}

/// The statuses of the errors that the layer can create for an operation.
fn statuses_of(path: &str, item: &Value, method: &str) -> BTreeSet<u16> {
    let operation = &item[method];
    let has_parameters = |owner: &Value| owner["parameters"].get(0).is_some();
    let mut statuses = BTreeSet::from([500]);
    if path.contains('{') || has_parameters(item) || has_parameters(operation) {
        statuses.insert(400);
    }
    if path.ends_with('}') {
        // With its last parameter empty, a path matches no route.
        statuses.insert(404);
    }
    if operation.get("requestBody").is_some() {
        statuses.extend([400, 413, 415, 422]);
    }
    let responses = operation["responses"].as_object().into_iter().flatten();
    let media_type = Settings::current()
        .body()
        .map_or(JSON, |own| own.media_type());
    let bare = responses.filter(|(_, response)| response["content"].get(media_type).is_none());
    statuses.extend(
        bare.filter_map(|(key, _)| key.parse::<u16>().ok().filter(|s| (400..600).contains(s))),
    );
    statuses
}

fn add_errors(responses: &mut Value, statuses: BTreeSet<u16>, lists_no_case: bool) {
    let mut all = responses
        .as_object_mut()
        .map(std::mem::take)
        .unwrap_or_default();
    if lists_no_case {
        add_unlisted(&mut all);
    }
    for status in statuses.into_iter().flat_map(StatusCode::from_u16) {
        add_status(&mut all, status);
    }
    *responses = all.into();
}

/// Lists the error of one status under that status alone, even if its case has many.
fn add_status(responses: &mut Map<String, Value>, status: StatusCode) {
    let response = (responses.get(status.as_str()).cloned())
        .unwrap_or_else(|| new_response(responses, StatusKey::Exact(status.as_u16())));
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
    let problem = reference(PROBLEM);
    let formats = [
        (Format::Problem, &problem),
        (Format::Text, &text),
        (Format::Html, &text),
    ];
    for (_, response) in error_responses(document) {
        if let Some(Value::Object(content)) = response.get_mut("content") {
            for (format, schema) in formats {
                (content.entry(format.media_type())).or_insert(json!({ "schema": schema }));
            }
        }
    }
}

fn problem_schema() -> Value {
    let text = json!({ "type": "string" });
    json!({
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
    })
}
