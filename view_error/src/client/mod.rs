//! Reads whatever came back from a service, and never fails.
//!
//! ```
//! use view_error::Class;
//! use view_error::client::ReceivedError;
//!
//! #[derive(serde::Deserialize)]
//! struct Missing {
//!     id: u64,
//! }
//!
//! let body = r#"{"type": "editoast:InfraNotFound", "status": 404, "message": "no", "context": {"id": 7}}"#;
//! let error = ReceivedError::from_response(http::Response::builder().status(404).body(body)?);
//!
//! assert_eq!(error.class(), Class::Client);
//! assert_eq!(error.error_type(), Some("editoast:InfraNotFound"));
//! assert_eq!(error.context_as::<Missing>()?.id, 7);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "patterns")]
mod patterns;
mod read;

use std::error::Error;
use std::fmt;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use http::header::{DATE, RETRY_AFTER};
use http::{HeaderMap, Response, StatusCode};
#[cfg(feature = "patterns")]
pub use patterns::{BadPattern, Patterns};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};

use crate::presentation::{Presentation, Translator};
use crate::{Class, Code};

/// A failure as a client meets it: an answer in any format, or the lack of one.
///
/// It serializes as its [`original`](Self::original), and deserializes from any JSON.
#[derive(Debug, Clone, PartialEq)]
pub struct ReceivedError(Box<Received>);

#[derive(Debug, Clone, PartialEq)]
struct Received {
    kind: Kind,
    status: Option<StatusCode>,
    headers: HeaderMap,
    body: Bytes,
    truncated: bool,
    original: Value,
    error_type: Option<String>,
    message: Option<String>,
    context: Map<String, Value>,
}

/// What a [`ReceivedError`] was read from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Our payload, under either key.
    Payload,
    /// RFC 9457 problem details.
    Problem,
    /// Any other JSON.
    Json,
    /// An HTML page, usually a proxy's.
    Html,
    /// Any other body.
    Text,
    /// An answer with no body.
    Empty,
    /// No answer: the connection failed.
    Transport,
    /// No answer in time.
    Timeout,
    /// An error of this process.
    Local,
}

impl ReceivedError {
    /// What it was read from.
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    /// The HTTP status; without a response, the one that the body states.
    pub fn status(&self) -> Option<StatusCode> {
        self.0.status
    }

    /// The whole error type. For problem details that have none, their `type` URI.
    pub fn error_type(&self) -> Option<&str> {
        self.0.error_type.as_deref()
    }

    /// The sender's message, a short text body, or the title of a page.
    pub fn message(&self) -> Option<&str> {
        self.0.message.as_deref()
    }

    /// The context. For problem details that have none, their extension members.
    pub fn context(&self) -> &Map<String, Value> {
        &self.0.context
    }

    /// The context as a type of yours.
    ///
    /// # Errors
    ///
    /// If it has another shape.
    pub fn context_as<'a, T: Deserialize<'a>>(&'a self) -> serde_json::Result<T> {
        T::deserialize(&self.0.context)
    }

    /// The body with every field, known or not: JSON as it is, text as a string, nothing as `null`.
    pub fn original(&self) -> &Value {
        &self.0.original
    }

    /// Whether the body went past the limit or broke off, so that only its start is here.
    pub fn is_truncated(&self) -> bool {
        self.0.truncated
    }

    /// The gRPC code that was sent, or else the one that follows from the status or the kind.
    pub fn code(&self) -> Code {
        let sent = Code::deserialize(&self.0.original["code"]).ok();
        let sent = sent.filter(|code| *code != Code::Ok);
        sent.unwrap_or(match (self.0.kind, self.0.status) {
            (_, Some(status)) => Code::of_status(status),
            (Kind::Transport, _) => Code::Unavailable,
            (Kind::Timeout, _) => Code::DeadlineExceeded,
            _ => Code::Unknown,
        })
    }

    /// Whose fault it is. A service that cannot be reached is a server error.
    pub fn class(&self) -> Class {
        let code = self.code();
        (self.0.status).map_or(code.class(), |status| Class::of(status, code))
    }

    /// The tags that were sent.
    pub fn tags(&self) -> impl Iterator<Item = &str> {
        let tags = self.0.original["tags"].as_array();
        tags.into_iter().flatten().filter_map(Value::as_str)
    }

    /// The delay that `Retry-After` asks for. A date counts from the response's `Date`, or from now.
    pub fn retry_after(&self) -> Option<Duration> {
        let header = |name| Some(self.0.headers.get(name)?.to_str().ok()?.trim());
        let date = |name| httpdate::parse_http_date(header(name)?).ok();
        if let Ok(seconds) = header(RETRY_AFTER)?.parse() {
            return Some(Duration::from_secs(seconds));
        }
        let now = date(DATE).unwrap_or_else(SystemTime::now);
        Some(date(RETRY_AFTER)?.duration_since(now).unwrap_or_default())
    }

    /// The response as it came: its status, its headers, and the bytes that were read. `None` if no
    /// status is known.
    pub fn to_response(&self) -> Option<Response<Bytes>> {
        let mut response = Response::new(self.0.body.clone());
        *response.status_mut() = self.0.status?;
        *response.headers_mut() = self.0.headers.clone();
        if self.0.truncated {
            response.headers_mut().remove(http::header::CONTENT_LENGTH);
        }
        Some(response)
    }

    /// What to show, in the first of `languages` that `translator` has.
    ///
    /// It falls back to the sender's own translation, then to its message, then to the translation
    /// of `unknown_error`, and last to an English sentence. The text of a failure that no server
    /// sent is technical, and is not shown.
    pub fn present(&self, translator: &dyn Translator, languages: &[&str]) -> Presentation {
        let translate = |key| translator.translate_any(languages, key, &self.0.context);
        let field = |key| self.0.original[key].as_str();
        let plain = |title: &str, description: Option<&str>| Presentation {
            title: title.to_owned(),
            description: description.map(str::to_owned),
            language: None,
        };
        let sent = match self.0.kind {
            Kind::Transport | Kind::Timeout | Kind::Local => None,
            Kind::Payload => field("title").or(self.message()),
            _ => self.message(),
        };
        let sent = sent.filter(|title| !title.is_empty());
        (self.error_type().and_then(translate))
            .or_else(|| Some(plain(sent?, field("description").or(field("details")))))
            .or_else(|| translate("unknown_error"))
            .unwrap_or_else(|| plain("Something went wrong", None))
    }
}

impl fmt::Display for ReceivedError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.message(), self.0.status) {
            (Some(message), _) => f.write_str(message),
            (None, Some(status)) => write!(f, "status {}", status.as_u16()),
            (None, None) => f.write_str("unknown error"),
        }
    }
}

impl Error for ReceivedError {}

impl Serialize for ReceivedError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.original.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ReceivedError {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Value::deserialize(deserializer).map(Self::from_json)
    }
}
