//! What is wrong with a request, as an ordered list.
//!
//! ```
//! use view_error::ViewError;
//! use view_error::validation::{Location, ValidationError, Violation};
//!
//! let mut error = ValidationError::new();
//! let name = Location::body().key("stops").index(2).key("name");
//! error.push(Violation::new(name, "empty", "a stop needs a name"));
//!
//! assert_eq!(error.view().status(), 422);
//! assert_eq!(
//!     error.view().context()["errors"][0]["location"],
//!     serde_json::json!(["body", "stops", 2, "name"]),
//! );
//! ```

#[cfg(any(feature = "extract", feature = "layer"))]
mod from_serde;
#[cfg(feature = "validator")]
mod from_validator;
mod refusal;
mod violation;

use std::fmt;

use http::StatusCode;
pub use refusal::Refusal;
pub use violation::{Location, Step, Violation};

use crate::{Case, Cases, ClientOnly, Context, View, ViewError};

/// Keeps a small request from earning a huge answer.
const MOST_VIOLATIONS: usize = 100;

pub(crate) static INVALID: Case = Case::new("request:Invalid", StatusCode::UNPROCESSABLE_ENTITY)
    .description("The request can be read, but some of its values are refused.");

/// A 422 of type `request:Invalid`, whose context lists the violations under `errors`.
///
/// Put the most important first: a client may show only that one. The first 100 are kept.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ValidationError {
    violations: Vec<Violation>,
}

impl ValidationError {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a violation at the end.
    pub fn push(&mut self, violation: Violation) {
        if self.violations.len() < MOST_VIOLATIONS {
            self.violations.push(violation);
        }
    }

    /// The violations, in order.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// Ends a series of checks.
    ///
    /// # Errors
    ///
    /// With itself, unless it is empty.
    pub fn into_result(self) -> Result<(), Self> {
        match self.violations.is_empty() {
            true => Ok(()),
            false => Err(self),
        }
    }
}

impl From<Violation> for ValidationError {
    fn from(violation: Violation) -> Self {
        Self {
            violations: vec![violation],
        }
    }
}

#[diagnostic::do_not_recommend]
impl ViewError for ValidationError {
    fn view(&self) -> View<'_> {
        View::new(self, &INVALID)
    }

    fn write_context(&self, context: &mut Context<'_>) {
        context.insert("errors", &self.violations);
    }

    fn list_cases(cases: &mut Cases) {
        cases
            .add(&INVALID)
            .field("errors", Violation::list_schema());
    }
}

#[diagnostic::do_not_recommend]
impl ClientOnly for ValidationError {}

crate::impl_responses!(ValidationError);

impl fmt::Display for ValidationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.violations[..] {
            [] => f.write_str("the request is invalid"),
            [only] => only.fmt(f),
            [first, others @ ..] => write!(f, "{first} (and {} more)", others.len()),
        }
    }
}

impl std::error::Error for ValidationError {}
