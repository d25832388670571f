//! What a recording is made of. These types are its stored format.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use ureq::http::Method;

/// By lower-case name. A header that comes twice has its values joined.
pub(super) type Headers = BTreeMap<String, String>;

/// A method on a path as the document writes it, such as `GET /pears/{id}`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Endpoint {
    pub(super) path: String,
    pub(super) method: Verb,
}

/// An HTTP method that can be sorted and stored.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Verb(String);

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Exchange {
    /// Why the request should fail, or the user's name for it.
    pub(super) about: String,
    /// The place of one of the user's own requests among them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) order: Option<usize>,
    pub(super) request: Request,
    pub(super) answer: Answer,
    /// The answer to the second sending, where masks cannot cover the difference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) second_answer: Option<Answer>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Request {
    pub(super) method: Verb,
    /// The path and the query, below the service's URL.
    pub(super) target: String,
    /// Whether the headers from the command line go with it.
    pub(super) given_headers: bool,
    #[serde(default, skip_serializing_if = "Headers::is_empty")]
    pub(super) headers: Headers,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) body: Option<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Answer {
    pub(super) status: u16,
    pub(super) headers: Headers,
    pub(super) body: Body,
    #[serde(skip)]
    pub(super) digests: Digests,
}

/// What may stand for a received body in a recording.
#[derive(Clone, Default)]
pub(super) struct Digests {
    /// Of a body that is binary or long, which is stored in full only if it needs masks.
    pub(super) decoded: Option<String>,
    /// As the first release made it, which decoded nothing and rounded numbers.
    pub(super) first_release: Option<String>,
}

/// They follow from the body, and a stored answer has none.
impl PartialEq for Digests {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Body {
    Empty,
    Json(Value),
    Text(String),
    /// Stands for a body that is binary, or too long to read in a review.
    Digest(String),
    /// The service closed the connection, as it does when a handler panics. The status is 0.
    Dropped,
}

/// A request that is yet to be sent, and where its answer is filed.
pub(super) struct Planned {
    pub(super) endpoint: Endpoint,
    pub(super) about: String,
    pub(super) order: Option<usize>,
    pub(super) request: Request,
    /// The same with ids of another shape, for when this one is refused as malformed.
    pub(super) retry: Option<Box<Planned>>,
}

impl Planned {
    /// The one order in which both commands send: the user's own requests come last.
    pub(super) fn by_turn(&self, other: &Self) -> std::cmp::Ordering {
        (self.order, &self.endpoint).cmp(&(other.order, &other.endpoint))
    }

    /// Whether it reaches its operation, as one with a wrong method does not.
    pub(super) fn has_right_method(&self) -> bool {
        self.request.method == self.endpoint.method
    }
}

impl fmt::Display for Planned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Request { method, target, .. } = &self.request;
        write!(f, "`{method} {target}` ({})", self.about)
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.method, self.path)
    }
}

impl Verb {
    pub(super) fn as_str(&self) -> &str {
        &self.0
    }

    pub(super) fn is_safe(&self) -> bool {
        matches!(self.as_str(), "GET" | "HEAD" | "OPTIONS" | "TRACE")
    }

    pub(super) fn usually_has_body(&self) -> bool {
        matches!(self.as_str(), "POST" | "PUT" | "PATCH")
    }
}

impl From<Method> for Verb {
    fn from(method: Method) -> Self {
        Self(method.as_str().to_owned())
    }
}

impl TryFrom<String> for Verb {
    type Error = String;

    fn try_from(mut name: String) -> Result<Self, String> {
        name.make_ascii_uppercase();
        match Method::from_bytes(name.as_bytes()) {
            // It would ask the service for a tunnel to somewhere else.
            Ok(Method::CONNECT) | Err(_) => Err(format!("`{name}` is no method that can be sent")),
            Ok(_) => Ok(Self(name)),
        }
    }
}

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Request {
    pub(super) fn path(&self) -> &str {
        self.target.split('?').next().unwrap_or_default()
    }
}

impl Answer {
    pub(super) const DROPPED: Self = Self {
        status: 0,
        headers: Headers::new(),
        body: Body::Dropped,
        digests: Digests {
            decoded: None,
            first_release: None,
        },
    };

    /// The status, for a message.
    pub(super) fn outcome(&self) -> String {
        match self.body {
            Body::Dropped => "nothing".to_owned(),
            _ => self.status.to_string(),
        }
    }

    pub(super) fn is_error(&self) -> bool {
        self.status >= 400
    }

    /// Without its parameters, such as `application/json`.
    pub(super) fn media_type(&self) -> Option<&str> {
        let full = self.headers.get("content-type")?;
        full.split(';').next().map(str::trim)
    }

    pub(super) fn error_type(&self) -> Option<&str> {
        let Body::Json(body) = &self.body else {
            return None;
        };
        let found = body.get("error_type").or(body.get("type"))?;
        found.as_str().filter(|_| self.is_error())
    }
}

/// Adds a header, after any value that its name already has.
pub(super) fn append(headers: &mut Headers, name: &str, value: &str) {
    (headers.entry(name.to_ascii_lowercase()))
        .and_modify(|known| *known = format!("{known}, {value}"))
        .or_insert_with(|| value.to_owned());
}

/// FNV-1a, which is the same in every release. It tells accidents apart, not forgeries.
pub(super) fn fingerprint(bytes: &[u8]) -> u64 {
    (bytes.iter()).fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01b3)
    })
}
