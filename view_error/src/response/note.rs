//! What a body does not say about its error, on its way to the layer and from one layer to the next.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderValue, Response, StatusCode};

use crate::error::view::write;
use crate::{Case, Code, Settings, View, ViewError};

/// Set for good by the first layer.
static A_LAYER_EXISTS: AtomicBool = AtomicBool::new(false);

thread_local!(static UNDER_A_LAYER: Cell<bool> = const { Cell::new(false) });

static UNTYPED: Case = Case::open_ended("Untyped");

/// Travels in the extensions of a response.
#[derive(Clone)]
pub(crate) struct Note {
    /// The error in full, whatever the body is.
    pub(crate) payload: Bytes,
    /// The body and its type as they were last written, to tell whether middleware changed them.
    pub(crate) sent: (Bytes, Option<HeaderValue>),
    pub(crate) error: Option<Arc<dyn ViewError>>,
    pub(crate) case: &'static Case,
    /// The error's own, which a tuple or middleware may have replaced in the response.
    pub(crate) status: StatusCode,
    pub(crate) tags: Vec<&'static str>,
    pub(crate) sources: Vec<String>,
    pub(crate) silent: bool,
    pub(crate) public: bool,
    pub(crate) is_panic: bool,
    pub(crate) inner: Progress,
}

/// What the layers further in have done.
#[derive(Clone, Default)]
pub(crate) struct Progress {
    pub(crate) rendered: bool,
    pub(crate) redacted: bool,
    pub(crate) reported: bool,
    pub(crate) trace_id: Option<String>,
}

impl Note {
    pub(crate) fn a_layer_exists() {
        A_LAYER_EXISTS.store(true, Ordering::Relaxed);
    }

    /// Runs the service that a layer wraps.
    pub(crate) fn under_a_layer<T>(run: impl FnOnce() -> T) -> T {
        struct Restore(bool);
        impl Drop for Restore {
            fn drop(&mut self) {
                UNDER_A_LAYER.set(self.0);
            }
        }
        let _restore = Restore(UNDER_A_LAYER.replace(true));
        run()
    }

    /// A response that is made on another task may still reach a layer. It goes without a note only
    /// if it is a 4xx whose payload tells all.
    #[inline]
    pub(crate) fn is_wanted(view: &View<'_>, has_own_body: bool) -> bool {
        A_LAYER_EXISTS.load(Ordering::Relaxed)
            && (UNDER_A_LAYER.get() || has_own_body || !view.is_plain_client_error())
    }

    pub(crate) fn new(view: &View<'_>, response: &Response<Bytes>) -> Self {
        Self {
            payload: match Settings::current().body() {
                Some(_) => write::to_vec(view).into(),
                None => response.body().clone(),
            },
            sent: (
                response.body().clone(),
                response.headers().get(CONTENT_TYPE).cloned(),
            ),
            case: view.case,
            tags: view.tags(),
            sources: view.sources(),
            silent: view.is_silent(),
            public: view.public,
            ..Self::untyped(view.status(), Bytes::new())
        }
    }

    /// For a payload that no `ViewError` wrote, such as a legacy one.
    pub(crate) fn untyped(status: StatusCode, payload: Bytes) -> Self {
        Self {
            payload,
            sent: (Bytes::new(), None),
            error: None,
            case: &UNTYPED,
            status,
            tags: Vec::new(),
            sources: Vec::new(),
            silent: false,
            public: false,
            is_panic: false,
            inner: Progress::default(),
        }
    }

    /// The status for the body: the response's, unless a tuple has made that a success.
    pub(crate) fn status_under(&self, sent: StatusCode) -> StatusCode {
        match sent.is_client_error() || sent.is_server_error() {
            true => sent,
            false => self.status,
        }
    }

    pub(crate) fn code(&self) -> Code {
        self.case.code_under(self.status)
    }
}
