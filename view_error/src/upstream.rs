//! The failure of a call to a service behind this one, such as OSRD's Core.
//!
//! ```
//! use view_error::ViewError;
//! use view_error::client::ReceivedError;
//! use view_error::upstream::UpstreamError;
//!
//! let answer = serde_json::json!({
//!     "type": "core:NoPath", "status": 404, "message": "no path", "context": {"from": "Brest"},
//! });
//! let error = UpstreamError::new("pathfinding", ReceivedError::from_json(answer))
//!     .with_metadata("infra", 7);
//!
//! assert_eq!(error.view().error_type(), "core:NoPath");
//! assert_eq!(error.view().status(), 502);
//! ```

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt;

use http::StatusCode;

use crate::client::{Kind, ReceivedError};
use crate::{Case, Cases, Context, Headers, Schema, View, ViewError};

static RELAYED: Case = Case::open_ended("AnyUpstreamError")
    .description("The error of a service behind this one, under that service's own error type.")
    .headers(&["Retry-After"]);
static BAD_ANSWER: Case = Case::new("upstream:BadAnswer", StatusCode::BAD_GATEWAY)
    .description("A service behind this one gave an answer that cannot be used.")
    .headers(&["Retry-After"]);
static UNREACHABLE: Case = Case::new("upstream:Unreachable", StatusCode::SERVICE_UNAVAILABLE)
    .description("A service behind this one cannot be reached.")
    .tags(&["retryable"]);
static TIMED_OUT: Case = Case::new("upstream:TimedOut", StatusCode::GATEWAY_TIMEOUT)
    .description("A service behind this one did not answer in time.")
    .tags(&["retryable"]);

/// A [`ViewError`](trait@ViewError) that relays another service's error.
///
/// | [`Kind`] of what came back | The client gets |
/// |---|---|
/// | Anything with an error type | That error, with a status by the [`StatusPolicy`] |
/// | `Transport` | 503 `upstream:Unreachable` |
/// | `Timeout` | 504 `upstream:TimedOut` |
/// | Any other | 502 `upstream:BadAnswer`, without that body |
///
/// The metadata is in the error's source, so it reaches the log of a 5xx but not the payload.
#[derive(Debug, Clone, PartialEq)]
pub struct UpstreamError {
    call: Call,
    policy: StatusPolicy,
}

#[derive(Debug, Clone, PartialEq)]
struct Call {
    name: String,
    metadata: BTreeMap<String, String>,
    received: ReceivedError,
}

/// The status under which another service's own error is relayed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum StatusPolicy {
    /// Always 502: this service wrote the request, so its client is not at fault.
    #[default]
    BadGateway,
    /// A 4xx is kept, for a call that passes the client's input on, and the rest is 502. So are
    /// 401, 403 and 407, which are about this service's credentials.
    KeepClientErrors,
    /// Any 4xx or 5xx is kept, and the rest is 502.
    Keep,
}

impl StatusPolicy {
    fn apply(self, status: Option<StatusCode>) -> StatusCode {
        let kept = status.filter(|status| match (self, status.as_u16()) {
            (Self::KeepClientErrors, 401 | 403 | 407) => false,
            (Self::KeepClientErrors, 400..=499) | (Self::Keep, 400..=599) => true,
            _ => false,
        });
        kept.unwrap_or(StatusCode::BAD_GATEWAY)
    }
}

impl UpstreamError {
    /// `call` names what was asked, such as `simulation`. Clients can see it.
    pub fn new(call: impl Into<String>, received: ReceivedError) -> Self {
        Self {
            call: Call {
                name: call.into(),
                metadata: BTreeMap::new(),
                received,
            },
            policy: StatusPolicy::default(),
        }
    }

    /// Adds a fact about the request, for operators.
    #[must_use]
    pub fn with_metadata(mut self, key: impl Into<String>, value: impl ToString) -> Self {
        self.call.metadata.insert(key.into(), value.to_string());
        self
    }

    /// Replaces the default, [`StatusPolicy::BadGateway`].
    #[must_use]
    pub fn with_policy(mut self, policy: StatusPolicy) -> Self {
        self.policy = policy;
        self
    }

    /// The name of the call.
    pub fn call(&self) -> &str {
        &self.call.name
    }

    /// The facts about the request.
    pub fn metadata(&self) -> &BTreeMap<String, String> {
        &self.call.metadata
    }

    /// What came back: `match` on its [`kind`](ReceivedError::kind), or take its untouched
    /// [`original`](ReceivedError::original).
    pub fn received(&self) -> &ReceivedError {
        &self.call.received
    }
}

#[diagnostic::do_not_recommend]
impl ViewError for UpstreamError {
    fn view(&self) -> View<'_> {
        let received = self.received();
        match (received.error_type(), received.kind()) {
            (Some(error_type), kind) => {
                let status = self.policy.apply(received.status());
                let mut view = View::new(self, &RELAYED).relayed(error_type, status);
                view.original = (received.original().as_object()).filter(|_| kind == Kind::Payload);
                view
            }
            (None, Kind::Transport) => View::new(self, &UNREACHABLE),
            (None, Kind::Timeout) => View::new(self, &TIMED_OUT),
            (None, _) => View::new(self, &BAD_ANSWER),
        }
    }

    fn write_context(&self, context: &mut Context<'_>) {
        match self.received().error_type() {
            Some(_) => context.extend(self.received().context()),
            None => context.insert("call", self.call()),
        }
    }

    fn write_headers(&self, headers: &mut Headers<'_>) {
        headers.insert("Retry-After", &self.received().retry_after());
    }

    fn list_cases(cases: &mut Cases) {
        for case in [&BAD_ANSWER, &UNREACHABLE, &TIMED_OUT] {
            let mut text = Schema::any(std::any::type_name::<String>());
            text.json["type"] = "string".into();
            cases.add(case).field("call", text);
        }
        cases.add(&RELAYED);
    }
}

crate::impl_responses!(UpstreamError);

impl fmt::Display for UpstreamError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (call, received) = (self.call(), self.received());
        match (received.error_type(), received.kind()) {
            (Some(_), _) => received.fmt(f),
            (None, Kind::Transport) => write!(f, "the service for `{call}` cannot be reached"),
            (None, Kind::Timeout) => write!(f, "the answer to `{call}` did not come in time"),
            (None, _) => write!(f, "the answer to `{call}` cannot be used"),
        }
    }
}

impl Error for UpstreamError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.call)
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "call `{}` with {:?}", self.name, self.metadata)?;
        match self.received.status() {
            Some(status) => write!(f, " was answered with {}", status.as_u16()),
            None => f.write_str(" failed"),
        }
    }
}

impl Error for Call {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.received)
    }
}
