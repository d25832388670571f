//! What the payload does not say about an error: on its way to the layer, and on to operators.

use std::sync::atomic::{AtomicBool, Ordering};

use bytes::Bytes;
use http::{Method, StatusCode};
use serde_json::{Map, Value};

use crate::{Class, Code, View};

/// An error as the [hook](super::ErrorLayer::with_hook) gets it, before any redaction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The request's method.
    pub method: Method,
    /// The request's path, without the query.
    pub path: String,
    /// The response's status.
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
}

/// Set for good by the first layer, so that a process without one allocates no notes.
static WANTED: AtomicBool = AtomicBool::new(false);

/// Travels in the extensions of a typed error's response.
#[derive(Clone)]
pub(crate) struct Note {
    /// For when the body is compressed or dropped before it reaches the layer.
    pub(super) payload: Bytes,
    pub(super) code: Code,
    pub(super) tags: Vec<&'static str>,
    pub(super) sources: Vec<String>,
    pub(super) silent: bool,
    pub(super) is_panic: bool,
}

impl Note {
    pub(super) fn want() {
        WANTED.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn if_wanted(view: &View<'_>, payload: &Bytes) -> Option<Self> {
        WANTED.load(Ordering::Relaxed).then(|| Self {
            payload: payload.clone(),
            code: view.code(),
            tags: view.tags(),
            sources: view.sources(),
            silent: view.is_silent(),
            is_panic: false,
        })
    }

    /// For a legacy error.
    pub(super) fn of_status(status: StatusCode) -> Self {
        Self {
            payload: Bytes::new(),
            code: Code::of_status(status),
            tags: Vec::new(),
            sources: Vec::new(),
            silent: false,
            is_panic: false,
        }
    }
}
