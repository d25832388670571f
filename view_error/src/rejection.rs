//! The errors that no handler declares: those of extractors, of the router and of middleware.

use std::error::Error;
use std::fmt;

use http::StatusCode;

use crate::case::derived;
use crate::status::reason;
use crate::validation::{INVALID, ValidationError, Violation};
use crate::{Case, Cases, Context, View, ViewError};

static MALFORMED: Case = Case::new("request:Malformed", StatusCode::BAD_REQUEST)
    .description("The request cannot be read.");

macro_rules! cases {
    ($($status:ident $name:literal $description:literal,)*) => {
        &[$(Case::new(concat!("http:", $name), StatusCode::$status).description($description)),*]
    };
}

/// The names are spelled out because they are public API, and reason phrases get revised.
static BY_STATUS: &[Case] = cases![
    UNAUTHORIZED "Unauthorized" "The request has no valid credentials.",
    FORBIDDEN "Forbidden" "The request is not allowed.",
    NOT_FOUND "NotFound" "There is nothing at this path.",
    METHOD_NOT_ALLOWED "MethodNotAllowed" "This path takes other methods.",
    REQUEST_TIMEOUT "RequestTimeout" "The request took too long.",
    CONFLICT "Conflict" "The request conflicts with the current state.",
    PAYLOAD_TOO_LARGE "PayloadTooLarge" "The body is too large.",
    UNSUPPORTED_MEDIA_TYPE "UnsupportedMediaType" "The body has the wrong content type.",
    TOO_MANY_REQUESTS "TooManyRequests" "There were too many requests.",
    INTERNAL_SERVER_ERROR "InternalServerError" "The service failed unexpectedly.",
    BAD_GATEWAY "BadGateway" "A service behind this one failed.",
    SERVICE_UNAVAILABLE "ServiceUnavailable" "The service is unavailable.",
    GATEWAY_TIMEOUT "GatewayTimeout" "A service behind this one took too long.",
];

static OTHER: Case = derived(
    "http:Other",
    true,
    "HttpOther",
    "",
    &[(400, 599)],
    "The request failed.",
    file!(),
    line!(),
);

/// Why a request did not reach its handler.
///
/// A 400 is `request:Malformed` and a 422 is `request:Invalid`, both with a list of violations. Any
/// other status is named after itself, such as `http:PayloadTooLarge`.
#[derive(Debug)]
pub struct Rejection {
    status: StatusCode,
    message: Option<String>,
    violations: ValidationError,
    /// For the log.
    cause: Option<Box<dyn Error + Send + Sync>>,
}

impl Rejection {
    pub(crate) fn new(status: StatusCode, violations: impl Into<ValidationError>) -> Self {
        Self {
            status,
            message: None,
            violations: violations.into(),
            cause: None,
        }
    }

    pub(crate) fn bare(status: StatusCode) -> Self {
        Self::new(status, ValidationError::new())
    }

    pub(crate) fn with_message(mut self, message: impl Into<String>) -> Self {
        self.message = Some(message.into());
        self
    }

    pub(crate) fn with_cause(mut self, cause: String) -> Self {
        self.cause = Some(cause.into());
        self
    }

    #[cfg(feature = "layer")]
    pub(crate) fn has_violations(&self) -> bool {
        !self.violations.violations().is_empty()
    }

    pub(crate) fn list(cases: &mut Cases, status: StatusCode) {
        let listed = cases.add(case_of(status));
        if has_violations(status) {
            listed.field("errors", Violation::list_schema());
        }
    }
}

fn case_of(status: StatusCode) -> &'static Case {
    let mut cases = [&MALFORMED, &INVALID].into_iter().chain(BY_STATUS);
    (cases.find(|case| case.statuses.contains(status.as_u16()))).unwrap_or(&OTHER)
}

fn has_violations(status: StatusCode) -> bool {
    matches!(status.as_u16(), 400 | 422)
}

#[diagnostic::do_not_recommend]
impl ViewError for Rejection {
    fn view(&self) -> View<'_> {
        View::new(self, case_of(self.status)).with_status(self.status)
    }

    fn write_context(&self, context: &mut Context<'_>) {
        if has_violations(self.status) {
            self.violations.write_context(context);
        }
    }

    /// What the extractors can raise.
    fn list_cases(cases: &mut Cases) {
        for status in [
            StatusCode::BAD_REQUEST,
            StatusCode::PAYLOAD_TOO_LARGE,
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            StatusCode::UNPROCESSABLE_ENTITY,
            StatusCode::INTERNAL_SERVER_ERROR,
        ] {
            Self::list(cases, status);
        }
    }
}

crate::impl_responses!(Rejection);

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.message {
            Some(message) => f.write_str(message),
            None if self.violations.violations().is_empty() => f.write_str(reason(self.status)),
            None => self.violations.fmt(f),
        }
    }
}

impl Error for Rejection {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(self.cause.as_deref()?)
    }
}
