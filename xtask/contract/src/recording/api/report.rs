//! Reads the output of `report --format json` as a document that states no types.

use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
struct Report {
    handlers: Vec<Row>,
}

#[derive(Deserialize)]
struct Row {
    method: Option<String>,
    path: Option<String>,
    #[serde(default)]
    handler: String,
    /// The media type of the request body that it reads.
    reads: Option<String>,
}

/// The document, and the handlers that have no place in it. `None` if this is no report.
pub(super) fn as_document(value: &Value) -> Option<(Value, Vec<String>)> {
    if value["version"] != 1 {
        return None;
    }
    let report = Report::deserialize(value).ok()?;
    let (mut paths, mut unplaced) = (json!({}), Vec::new());
    for row in report.handlers {
        let (Some(method), Some(path)) = (row.method, row.path) else {
            unplaced.push(row.handler);
            continue;
        };
        let method = match method.to_ascii_lowercase() {
            method if method == "any" => "get".to_owned(),
            method => method,
        };
        paths[&path][&method] = match row.reads {
            Some(media) => json!({"requestBody": {"content": {media: {}}}}),
            // A broken body would not keep such a request from succeeding.
            None => json!({}),
        };
    }
    Some((json!({"openapi": "3.1.0", "paths": paths}), unplaced))
}
