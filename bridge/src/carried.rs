//! A legacy error under a migrated handler.

use std::collections::HashMap;
use std::error::Error;
use std::fmt;
use std::sync::Arc;

use serde_json::Value;
use view_error::{Case, Cases, Context, StatusCode, View, ViewError};

/// A `ViewError` that carries a legacy error, and sends its payload unchanged.
///
/// OpenAPI marks it as open-ended: it can be any error type, with any status. A handler whose error
/// can hold it is `bridged`.
///
/// ```
/// # #[cfg(feature = "legacy")] {
/// use view_error::ViewError;
///
/// #[derive(Debug, thiserror::Error, ViewError)]
/// enum DepartError {
///     #[error(transparent)]
///     Legacy(#[view_error] bridge::Legacy),
/// }
/// bridge::carry!(legacy::InternalError => DepartError::Legacy);
///
/// # fn check_signals() -> legacy::Result<()> { Ok(()) }
/// fn depart() -> Result<(), DepartError> {
///     check_signals()?;
///     Ok(())
/// }
/// # }
/// ```
#[derive(Debug, Clone)]
pub struct Legacy {
    status: StatusCode,
    error_type: String,
    message: String,
    context: HashMap<String, Value>,
    source: Option<Arc<dyn Error + Send + Sync>>,
}

/// Converts legacy errors into the variant that holds a [`Legacy`], so that `?` works on them:
/// `carry!(InternalError, SignalError => DepartError::Legacy)`.
///
/// Each must convert into `Legacy`. Those of the `legacy` crate do; for another catch-all, write
/// that `From`.
#[macro_export]
macro_rules! carry {
    ($($input:tt)*) => { $crate::__carry!($crate::Legacy; $($input)*); };
}

static CASE: Case = Case::open_ended("AnyLegacyError")
    .description("An error from code that is not migrated yet. It can be of any error type.");

impl Legacy {
    /// Takes the parts of a payload. `error_type` is whole, with its prefix.
    pub fn new(
        status: StatusCode,
        error_type: impl Into<String>,
        message: impl Into<String>,
        context: impl IntoIterator<Item = (String, Value)>,
    ) -> Self {
        Self {
            status,
            error_type: error_type.into(),
            message: message.into(),
            context: context.into_iter().collect(),
            source: None,
        }
    }

    /// Keeps the cause, such as an `anyhow::Error`, for the log of a 5xx. It is not in the payload.
    #[must_use]
    pub fn with_source(mut self, source: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        self.source = Some(source.into().into());
        self
    }
}

/// Compares the payloads.
impl PartialEq for Legacy {
    fn eq(&self, other: &Self) -> bool {
        (self.status, &self.error_type, &self.message, &self.context)
            == (
                other.status,
                &other.error_type,
                &other.message,
                &other.context,
            )
    }
}

impl ViewError for Legacy {
    fn view(&self) -> View<'_> {
        View::new(self, &CASE).relayed(&self.error_type, self.status)
    }

    fn write_context(&self, context: &mut Context<'_>) {
        context.extend(&self.context);
    }

    fn list_cases(cases: &mut Cases) {
        cases.add(&CASE);
    }
}

view_error::impl_responses!(Legacy);

impl fmt::Display for Legacy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Error for Legacy {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(self.source.as_deref()?)
    }
}
