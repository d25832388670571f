//! A plain error under a legacy caller.

use std::error::Error;
use std::fmt;

use view_error::{Settings, StatusCode};

/// A plain error with the status and the error type that a legacy caller needs.
///
/// Its message is the error's own, and its context is empty.
#[derive(Debug)]
pub struct Wrapped<E> {
    error: E,
    status: StatusCode,
    error_type: String,
}

/// Wraps the error of a `Result`, so that `?` works in a legacy function.
pub trait WrapLegacy<T, E> {
    /// `error_type` is what follows the prefix.
    ///
    /// ```
    /// # #[cfg(feature = "legacy")] {
    /// use bridge::WrapLegacy;
    /// use view_error::StatusCode;
    ///
    /// fn parse_gauge(text: &str) -> legacy::Result<u16> {
    ///     Ok(text.parse().wrap_legacy(StatusCode::BAD_REQUEST, "track:BadGauge")?)
    /// }
    ///
    /// assert_eq!(parse_gauge("wide").unwrap_err().error_type, "editoast:track:BadGauge");
    /// # }
    /// ```
    fn wrap_legacy(self, status: StatusCode, error_type: &str) -> Result<T, Wrapped<E>>;
}

impl<T, E: Error> WrapLegacy<T, E> for Result<T, E> {
    fn wrap_legacy(self, status: StatusCode, error_type: &str) -> Result<T, Wrapped<E>> {
        self.map_err(|error| Wrapped::new(error, status, error_type))
    }
}

impl<E> Wrapped<E> {
    /// `error_type` is what follows the prefix.
    pub fn new(error: E, status: StatusCode, error_type: &str) -> Self {
        let error_type = match Settings::current().prefix() {
            "" => error_type.to_owned(),
            prefix => format!("{prefix}:{error_type}"),
        };
        Self {
            error,
            status,
            error_type,
        }
    }

    /// The status it was given.
    pub fn status(&self) -> StatusCode {
        self.status
    }

    /// The error type, with its prefix.
    pub fn error_type(&self) -> &str {
        &self.error_type
    }

    /// The plain error.
    pub fn into_inner(self) -> E {
        self.error
    }
}

impl<E: fmt::Display> fmt::Display for Wrapped<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl<E: Error> Error for Wrapped<E> {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.error.source()
    }
}
