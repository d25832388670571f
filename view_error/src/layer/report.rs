//! What operators are told of an error.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use http::{Method, StatusCode};
use serde_json::{Map, Value};

use crate::aside::Aside;
use crate::{Class, Code, ViewError};

/// An error as the [hook](super::ErrorLayer::with_hook) gets it, before any redaction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The request's method.
    pub method: Method,
    /// The request's whole path, without the query.
    pub path: String,
    /// The route that matched, such as `/v1/infras/{id}`. A layer around a whole router sees none.
    pub route: Option<String>,
    /// The response's status, or the error's if a tuple has made the response a success.
    pub status: StatusCode,
    /// With its prefix.
    pub error_type: String,
    /// The message.
    pub message: String,
    /// The context.
    pub context: Map<String, Value>,
    /// The gRPC code.
    pub code: Code,
    /// Whose fault it is.
    pub class: Class,
    /// Sorted. A legacy error has none.
    pub tags: Vec<&'static str>,
    /// Their messages, outermost first, or the text of a panic. A legacy error has none.
    pub sources: Vec<String>,
    /// If the layer looks for one, and found it.
    pub trace_id: Option<String>,
    pub(super) error: Aside<Option<Arc<dyn ViewError>>>,
}

impl Report {
    /// The error itself, for a tracker that reads its type and its sources. There is none for a legacy
    /// error, for one that the layer creates, or for a generic one or a `Box<dyn ViewError>`, which may
    /// borrow. An error of another crate comes in its union: `find` gives it.
    pub fn error(&self) -> Option<&(dyn ViewError + 'static)> {
        self.error.0.as_deref()
    }
}

// Nothing changes the error once it is in a report.
impl UnwindSafe for Report {}
impl RefUnwindSafe for Report {}
