//! An error as its client will see it.

pub(crate) mod write;

use std::fmt::{self, Display};

use http::{HeaderMap, StatusCode};
use serde_json::{Map, Value};

use crate::chain::{sources, text_of};
use crate::{Case, Class, Code, Context, ErrorStatus, Headers, Settings, ViewError};

/// What an error responds as: a borrowed value together with its [`Case`].
///
/// Forwarding is nothing more than returning the inner error's view.
#[derive(Clone)]
pub struct View<'a> {
    pub(crate) error: &'a (dyn ViewError + 'a),
    pub(crate) case: &'static Case,
    pub(crate) message: &'a (dyn Display + 'a),
    pub(crate) error_type: ErrorType<'a>,
    /// The payload that is relayed, whose further keys are sent too.
    pub(crate) original: Option<&'a Map<String, Value>>,
    status: StatusCode,
    silent: bool,
    /// Redaction leaves it.
    pub(crate) public: bool,
    /// Those of the variants that forwarded the error. Mostly empty, and then not allocated.
    added_tags: Vec<&'static str>,
}

#[derive(Clone, Copy)]
pub(crate) enum ErrorType<'a> {
    AfterPrefix(&'static str),
    Whole(&'a str),
}

impl<'a> View<'a> {
    /// The view of `error` as `case`, with its `Display` as the message.
    #[inline]
    pub fn new(error: &'a (dyn ViewError + 'a), case: &'static Case) -> Self {
        Self {
            error,
            case,
            message: error.__display(),
            error_type: ErrorType::AfterPrefix(case.error_type.unwrap_or(case.type_name)),
            original: None,
            status: case.statuses.fallback(),
            silent: case.silent,
            public: case.public,
            added_tags: Vec::new(),
        }
    }

    /// Gives an [open-ended](Case::open_ended) case the whole error type and the status of the error
    /// that it relays.
    #[must_use]
    pub fn relayed(mut self, error_type: &'a str, status: StatusCode) -> Self {
        (self.error_type, self.status) = (ErrorType::Whole(error_type), status);
        self
    }

    /// Sends a computed status. One that the case does not declare would contradict the OpenAPI
    /// document: the case then sends 500 if it declares that, and otherwise its first status.
    #[must_use]
    pub fn with_status(mut self, status: impl ErrorStatus) -> Self {
        let status = status.number();
        if self.case.statuses.contains(status) {
            self.status = StatusCode::from_u16(status).unwrap_or(self.status);
        }
        self
    }

    /// Sends another message than the error's `Display`.
    #[must_use]
    pub fn with_message(mut self, message: &'a (dyn Display + 'a)) -> Self {
        self.message = message;
        self
    }

    /// Adds what a forwarding variant declares.
    #[doc(hidden)]
    pub fn __through(mut self, variant: &'static Case, relabel: bool) -> Self {
        if let Some(label) = variant.error_type.filter(|_| relabel) {
            self.error_type = ErrorType::AfterPrefix(label);
        }
        self.silent |= variant.silent;
        self.added_tags.extend(variant.tags);
        self
    }

    /// Sends a forwarding variant's own message, which the inner case has not made public.
    #[doc(hidden)]
    pub fn __keep_message(mut self, message: &'a (dyn Display + 'a)) -> Self {
        self.public = false;
        self.with_message(message)
    }

    /// The HTTP status.
    pub fn status(&self) -> StatusCode {
        self.status
    }

    /// The error type, with its prefix.
    pub fn error_type(&self) -> String {
        self.error_type_parts(Settings::current()).concat()
    }

    /// The message.
    pub fn message(&self) -> String {
        text_of(self.message)
    }

    /// The context.
    pub fn context(&self) -> Map<String, Value> {
        let mut context = Map::new();
        (self.error).write_context(&mut Context::filling(&mut context));
        context
    }

    /// The headers that the case adds to its response.
    pub fn headers(&self) -> HeaderMap {
        let mut headers = HeaderMap::new();
        self.error.write_headers(&mut Headers(&mut headers));
        headers
    }

    /// The declared gRPC code, or the one that follows from the status.
    pub fn code(&self) -> Code {
        self.case.code_under(self.status)
    }

    /// The class of the status, or `Cancelled` if the code says so.
    pub fn class(&self) -> Class {
        Class::of(self.status, self.code())
    }

    /// The tags of the case and of every variant that forwarded it, sorted.
    pub fn tags(&self) -> Vec<&'static str> {
        let mut tags = [self.case.tags, &self.added_tags].concat();
        tags.sort_unstable();
        tags.dedup();
        tags
    }

    /// Whether the case, or a variant that forwarded it, is `silent`.
    pub fn is_silent(&self) -> bool {
        self.silent
    }

    /// The messages of the error's sources, outermost first.
    pub fn sources(&self) -> Vec<String> {
        sources(self.error)
    }

    /// The body of the response: the one that the [`Settings`] state, or else the payload.
    pub fn to_body(&self) -> String {
        let mut body = Vec::new();
        write::write_body(self, Settings::current().body(), &mut body);
        String::from_utf8_lossy(&body).into_owned()
    }

    /// Whether it is a 4xx with nothing to tell but its payload.
    #[cfg(feature = "layer")]
    #[inline]
    pub(crate) fn is_plain_client_error(&self) -> bool {
        self.status.is_client_error()
            && !self.silent
            && self.case.code.is_none()
            && self.case.tags.is_empty()
            && self.added_tags.is_empty()
            && self.error.source().is_none()
    }

    /// The payload, whatever body the [`Settings`] state.
    pub fn to_json(&self) -> String {
        String::from_utf8_lossy(&write::to_vec(self)).into_owned()
    }

    /// The prefix and the rest, borrowed.
    pub(crate) fn error_type_parts(&self, settings: &'a Settings) -> [&'a str; 2] {
        match self.error_type {
            ErrorType::AfterPrefix(rest) => [settings.separated_prefix(), rest],
            ErrorType::Whole(whole) => ["", whole],
        }
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("View").field(&self.to_json()).finish()
    }
}
