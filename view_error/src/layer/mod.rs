//! One tower layer that gives every failure the payload.
//!
//! ```
//! use axum::Router;
//! use axum::routing::get;
//! use view_error::layer::ErrorLayer;
//!
//! let app: Router = Router::new()
//!     .route("/", get(|| async { "running" }))
//!     .layer(ErrorLayer::new());
//! ```
//!
//! Add it after the routes, and after the middleware whose errors it should cover. Add compression
//! and CORS after it. Where two are nested, the inner one writes the response, the outer one still
//! redacts it, and the innermost hook runs.
//!
//! | A 4xx or 5xx response that is | Becomes |
//! |---|---|
//! | A payload, typed or legacy | The same payload |
//! | A rejection of axum's | `request:Malformed` or `request:Invalid`, with the location |
//! | Empty, or not JSON | An error named after its status, such as `http:NotFound` |
//! | A panic | `http:InternalServerError`; its text is only logged and reported |
//! | Other JSON, or a stream | Itself, unless it is a 5xx to redact |
//!
//! The result follows `Accept`. An error is logged where it becomes a response, so the layer logs
//! only those that it creates.

mod axum_text;
mod document;
mod exchange;
mod exempt;
mod fields;
mod negotiate;
mod own_body;
mod recognise;
mod render;
mod report;
mod service;

use std::error::Error;
use std::fmt;
use std::sync::Arc;

pub use exempt::Exempt;
use http::StatusCode;
use http::request::Parts;
pub use report::Report;
pub use service::{ErrorService, ResponseFuture};

use crate::ViewError;
use crate::presentation::Translator;
use crate::response::note::Note;

type OfRequest<T> = Arc<dyn Fn(&Parts) -> T + Send + Sync>;
type Hook = Arc<dyn Fn(&Report) -> Result<(), Box<dyn Error + Send + Sync>> + Send + Sync>;

/// The layer. Every option is off at first, and a handler's error then keeps its bytes.
///
/// A function that it is given may panic: that is logged, and the response goes without its result.
#[derive(Clone)]
pub struct ErrorLayer {
    redacts: bool,
    sends_codes: bool,
    is_trusted: Option<OfRequest<bool>>,
    trace_id: Option<OfRequest<Option<String>>>,
    translator: Option<Arc<dyn Translator>>,
    hook: Option<Hook>,
    middleware_statuses: Vec<StatusCode>,
}

impl ErrorLayer {
    /// With every option off.
    pub fn new() -> Self {
        Note::a_layer_exists();
        Self {
            redacts: false,
            sends_codes: false,
            is_trusted: None,
            trace_id: None,
            translator: None,
            hook: None,
            middleware_statuses: Vec::new(),
        }
    }

    /// Leaves a 5xx its error type and its status, with a generic message and an empty context. The
    /// log and the hook still get everything.
    ///
    /// No text of a 5xx error then leaves, unless its case is `public`, its route is [`Exempt`], or
    /// this layer trusts the request.
    #[must_use]
    pub fn with_redaction(mut self) -> Self {
        self.redacts = true;
        self
    }

    /// Shows `sources`, and skips redaction, for the requests that `is_trusted` allows.
    ///
    /// It runs before each request goes on, so it sees only what outer middleware has added.
    #[must_use]
    pub fn with_technical_details(
        mut self,
        is_trusted: impl Fn(&Parts) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.is_trusted = Some(Arc::new(is_trusted));
        self
    }

    /// Sends the gRPC `code`, and `tags` if there are any.
    #[must_use]
    pub fn with_codes(mut self) -> Self {
        self.sends_codes = true;
        self
    }

    /// Sends the request's `trace_id`, for the user to quote. `find` runs before each request goes
    /// on; [`traceparent`] is one.
    #[must_use]
    pub fn with_trace_id(
        mut self,
        find: impl Fn(&Parts) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        self.trace_id = Some(Arc::new(find));
        self
    }

    /// Sends a `title`, a `description` and `Content-Language`, where `Accept-Language` names a
    /// language in which the error is translated.
    #[must_use]
    pub fn with_translator(mut self, translator: impl Translator + 'static) -> Self {
        self.translator = Some(Arc::new(translator));
        self
    }

    /// Reports each error that is not `silent`. A failure of the hook is logged.
    ///
    /// The response waits for it, so hand slow work to a channel or a task.
    #[must_use]
    pub fn with_hook(
        mut self,
        hook: impl Fn(&Report) -> Result<(), Box<dyn Error + Send + Sync>> + Send + Sync + 'static,
    ) -> Self {
        self.hook = Some(Arc::new(hook));
        self
    }

    /// Says, for [`document`](Self::document), that middleware can answer any operation with this
    /// bare status. One that is not 4xx or 5xx is ignored.
    #[must_use]
    pub fn with_middleware_status(mut self, status: StatusCode) -> Self {
        (self.middleware_statuses).extend(is_error(status).then_some(status));
        self
    }

    /// The body of an error that happens after its response has begun, as in an event stream. The
    /// error is logged, reported and redacted as any other of this request.
    ///
    /// ```
    /// # #[derive(Debug, thiserror::Error, view_error::ViewError)]
    /// # #[error("the feed at 10.0.0.7 is down")]
    /// # struct FeedDown;
    /// # let (request, ()) = axum::http::Request::new(()).into_parts();
    /// let layer = view_error::layer::ErrorLayer::new().with_redaction();
    /// let data = layer.in_stream(&request, FeedDown);
    /// assert!(data.contains("FeedDown") && !data.contains("10.0.0.7"));
    /// ```
    pub fn in_stream(&self, request: &Parts, error: impl ViewError + 'static) -> String {
        let mut note = recognise::note_of(&error);
        note.error = Some(Arc::new(error));
        let body = exchange::Exchange::new(Arc::new(self.clone()), request).finish_body(note);
        String::from_utf8_lossy(&body).into_owned()
    }
}

impl Default for ErrorLayer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for ErrorLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ErrorLayer")
            .field("redacts", &self.redacts)
            .finish_non_exhaustive()
    }
}

/// The trace id in a W3C `traceparent` header, for [`ErrorLayer::with_trace_id`].
pub fn traceparent(request: &Parts) -> Option<String> {
    let header = request.headers.get("traceparent")?.to_str().ok()?;
    let id = header.split('-').nth(1)?;
    let is_hex = id.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'));
    (id.len() == 32 && is_hex && id.bytes().any(|b| b != b'0')).then(|| id.to_owned())
}

fn is_error(status: StatusCode) -> bool {
    status.is_client_error() || status.is_server_error()
}
