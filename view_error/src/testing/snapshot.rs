//! A response, in a form that is stable and easy to read.

use std::collections::BTreeMap;
use std::fmt;

use axum_core::response::IntoResponse;
use http::StatusCode;
use http::header::{CONTENT_LENGTH, DATE};
use http_body_util::BodyExt;
use serde_json::{Value, json};

use crate::Settings;
use crate::aside::Aside;
use crate::body::Part;
use crate::response::mark::Mark;

/// A whole response, whose `Display` suits `insta::assert_snapshot!`.
///
/// Headers and keys are sorted. `Date` and `Content-Length` are left out.
///
/// ```
/// # use view_error::{ViewError, testing::Snapshot};
/// #[derive(Debug, thiserror::Error, ViewError)]
/// #[error("locked")]
/// #[view_error(status = LOCKED, context)]
/// struct Locked { since: u64 }
///
/// # tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
/// let snapshot = Snapshot::of(Locked { since: 1_767_225_600 }).await.redact("body.context.since");
/// assert!(snapshot.to_string().contains(r#""since": "[redacted]""#));
/// # });
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Snapshot {
    status: StatusCode,
    /// `{"headers": {...}, "body": ...}`, so that one path syntax reaches both.
    parts: Value,
    pub(super) mark: Aside<Option<Mark>>,
}

impl Snapshot {
    /// Reads a response, or anything that becomes one, to its end.
    pub async fn of(response: impl IntoResponse) -> Self {
        let (head, body) = response.into_response().into_parts();
        let mut headers: BTreeMap<&str, Vec<_>> = BTreeMap::new();
        for (name, value) in &head.headers {
            if name != DATE && name != CONTENT_LENGTH {
                headers
                    .entry(name.as_str())
                    .or_default()
                    .push(text(value.as_bytes()));
            }
        }
        let headers: BTreeMap<_, _> = headers.iter().map(|(k, v)| (k, v.join(", "))).collect();
        let body = match body.collect().await.map(|body| body.to_bytes()) {
            Ok(bytes) => (serde_json::from_slice(&bytes).ok())
                .filter(|json: &Value| json.is_object() || json.is_array())
                .unwrap_or_else(|| text(&bytes).into()),
            Err(error) => format!("[the body failed: {error}]").into(),
        };
        let mut parts = json!({ "headers": headers, "body": body });
        parts.sort_all_objects();
        Self {
            status: head.status,
            parts,
            mark: Aside(head.extensions.get().cloned()),
        }
    }

    /// Hides a volatile value, if it is there: `headers.x-trace-id`, `body.context.since`, or
    /// `body.context.trains.*.id`, where `*` is any key or index.
    #[must_use]
    pub fn redact(mut self, field: &str) -> Self {
        redact(&mut self.parts, &field.split('.').collect::<Vec<_>>());
        self
    }

    /// The HTTP status.
    pub fn status(&self) -> StatusCode {
        self.status
    }

    /// A JSON object or array as such, and any other body as a string.
    pub fn body(&self) -> &Value {
        &self.parts["body"]
    }

    /// The headers, by their names in lower case. The values of a repeated one are joined.
    pub fn headers(&self) -> BTreeMap<&str, &str> {
        let headers = self.parts["headers"].as_object().into_iter().flatten();
        headers
            .filter_map(|(name, value)| Some((name.as_str(), value.as_str()?)))
            .collect()
    }

    /// The error type, under either payload key, or where the service's own body has it.
    pub fn error_type(&self) -> Option<&str> {
        match Settings::current().body() {
            Some(own) => self
                .body()
                .pointer(own.pointers_to(&Part::ErrorType).first()?)?
                .as_str(),
            None => crate::payload::error_type_of(self.body()),
        }
    }
}

/// Escapes what is not UTF-8, so that different bytes never look alike.
fn text(bytes: &[u8]) -> String {
    std::str::from_utf8(bytes).map_or_else(|_| bytes.escape_ascii().to_string(), str::to_owned)
}

fn redact(value: &mut Value, path: &[&str]) {
    let Some((step, rest)) = path.split_first() else {
        *value = "[redacted]".into();
        return;
    };
    let children: Vec<(String, &mut Value)> = match value {
        Value::Object(map) => map.iter_mut().map(|(key, v)| (key.clone(), v)).collect(),
        Value::Array(items) => (0..)
            .map(|index: usize| index.to_string())
            .zip(items)
            .collect(),
        _ => Vec::new(),
    };
    for (_, child) in children
        .into_iter()
        .filter(|(key, _)| *step == "*" || key == step)
    {
        redact(child, rest);
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.status)?;
        for (name, value) in self.headers() {
            write!(f, "\n{name}: {value}")?;
        }
        match self.body() {
            Value::String(text) if text.is_empty() => Ok(()),
            Value::String(text) => write!(f, "\n\n{text}"),
            json => write!(f, "\n\n{json:#}"),
        }
    }
}
