//! The shims for the `legacy` crate.

use std::fmt;

use legacy::__private::{Wire, WireSource};
use serde_json::Value;
use view_error::Settings;
use view_error::openapi::FinishError;

crate::__impl_wrapped!(legacy::EditoastError);

/// The catch-all, and whatever converts into it.
impl<E: Into<legacy::InternalError>> From<E> for crate::Legacy {
    fn from(error: E) -> Self {
        let error = error.into();
        Self::new(error.status, error.error_type, error.message, error.context)
    }
}

// Legacy errors follow the service's one set of settings.
inventory::submit!(WireSource(|| Wire {
    keys: Settings::current().key().names(),
    prefix: Settings::current().prefix(),
}));

/// Makes `ViewError`s legacy errors too: `?`, `.into()` and `E: EditoastError` keep compiling, and
/// they stay in the union of all errors.
///
/// A legacy error has a status, an error type, a context and its `Display` as the message. Headers,
/// details and sources do not pass through one.
///
/// `as_legacy!(#[unlisted] MyError)` leaves the union as it is. That suits a new enum that only
/// gathers errors which the service sent before.
///
/// ```
/// #[derive(Debug, thiserror::Error, view_error::ViewError)]
/// #[error("the line is closed")]
/// #[view_error(status = CONFLICT)]
/// struct LineClosed;
/// bridge::as_legacy!(LineClosed);
///
/// let error: legacy::InternalError = LineClosed.into();
/// assert_eq!(error.status, 409);
/// ```
#[macro_export]
macro_rules! as_legacy {
    ($($input:tt)*) => { $crate::__as_legacy!($crate::__private::legacy::EditoastError; $($input)*); };
}

/// One document for both systems: the legacy heap, the `as_legacy!` errors and the cases of each
/// operation, as named components under one union, checked for consistency.
///
/// When the last legacy error is gone, `view_error::openapi::finish` takes its place.
///
/// # Errors
///
/// If the errors contradict each other, within a system or across the two.
pub fn openapi(mut document: utoipa::openapi::OpenApi) -> Result<Value, OpenApiError> {
    legacy::add_error_heap(&mut document).map_err(OpenApiError::Heap)?;
    view_error::__private::finish_with(&document, &crate::as_legacy::registered_cases())
        .map_err(OpenApiError::Finish)
}

/// Why the two systems do not make one document.
#[derive(Debug)]
#[non_exhaustive]
pub enum OpenApiError {
    /// Two legacy errors have one name.
    Heap(legacy::SchemaClash),
    /// The merged document is inconsistent.
    Finish(FinishError),
}

impl fmt::Display for OpenApiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Heap(error) => error.fmt(f),
            Self::Finish(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for OpenApiError {}
