//! What a body does not say about its error, on its way to the layer and from one layer to the next.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderValue, Response, StatusCode};

use crate::{Case, Code, Settings, View, ViewError, payload};

/// Set for good by the first layer.
static A_LAYER_EXISTS: AtomicBool = AtomicBool::new(false);

thread_local!(static UNDER_A_LAYER: Cell<bool> = const { Cell::new(false) });

static UNTYPED: Case = Case::open_ended("Untyped");

/// Travels in the extensions of a response.
#[derive(Clone)]
pub(crate) struct Note {
    /// The error in full, whatever the body is.
    pub(super) payload: Bytes,
    /// The body and its type as they were last written, to tell whether middleware changed them.
    pub(super) sent: (Bytes, Option<HeaderValue>),
    pub(crate) error: Option<Arc<dyn ViewError>>,
    pub(super) case: &'static Case,
    /// The error's own, which a tuple or middleware may have replaced in the response.
    pub(super) status: StatusCode,
    pub(super) tags: Vec<&'static str>,
    pub(super) sources: Vec<String>,
    pub(super) silent: bool,
    pub(super) public: bool,
    pub(super) is_panic: bool,
    pub(super) inner: Progress,
}

/// What the layers further in have done.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub(super) rendered: bool,
    pub(super) redacted: bool,
    pub(super) reported: bool,
    pub(super) trace_id: Option<String>,
}

impl Note {
    pub(super) fn a_layer_exists() {
        A_LAYER_EXISTS.store(true, Ordering::Relaxed);
    }

    /// Runs the service that a layer wraps.
    pub(super) fn under_a_layer<T>(run: impl FnOnce() -> T) -> T {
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
                Some(_) => payload::to_vec(view).into(),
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
            public: view.case.public,
            ..Self::untyped(view.status(), Bytes::new())
        }
    }

    /// For a payload that no `ViewError` wrote, such as a legacy one.
    pub(super) fn untyped(status: StatusCode, payload: Bytes) -> Self {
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

    pub(super) fn code(&self) -> Code {
        (self.case.code).unwrap_or_else(|| Code::of_status(self.status))
    }
}
