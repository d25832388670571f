//! The last step on a document: name its cases, and check it.

use std::fmt;

use serde::Serialize;
use serde_json::Value;

use super::walk::error_responses;
use super::{example, lift, marker};
use crate::cases::Listed;
use crate::contract::{Contract, Inconsistency, METHODS, StatusKey};

/// Lifts every error case into a named component, keeps the union of them all, and checks the
/// result.
///
/// The union is named after the prefix: `EditoastError` by default. If the document has that
/// union already, or a legacy system's, it is extended. The document is anything that serializes as
/// OpenAPI, such as any version of `utoipa::openapi::OpenApi`.
///
/// ```
/// # #[cfg(feature = "utoipa6")] {
/// # use utoipa6 as utoipa;
/// use utoipa::OpenApi;
/// use view_error::ViewError;
///
/// #[derive(Debug, thiserror::Error, ViewError)]
/// #[error("the line is closed")]
/// #[view_error(status = CONFLICT)]
/// struct LineClosed;
///
/// #[utoipa::path(post, path = "/trains", responses((status = 201), LineClosed))]
/// async fn depart() {}
///
/// #[derive(OpenApi)]
/// #[openapi(paths(depart))]
/// struct Api;
///
/// let document = view_error::openapi::finish(&Api::openapi()).unwrap();
/// assert!(document["components"]["schemas"]["LineClosed"].is_object());
/// # }
/// ```
///
/// # Errors
///
/// With every inconsistency found: see [`InconsistencyKind`](super::InconsistencyKind).
pub fn finish(document: &impl Serialize) -> Result<Value, FinishError> {
    finish_with(document, &[])
}

/// `unattached` are cases for the union that no operation needs to list.
pub fn finish_with(document: &impl Serialize, unattached: &[Listed]) -> Result<Value, FinishError> {
    let mut document = to_document(document)?;
    let mut found = lift::lift(&mut document, unattached);
    if found.is_empty() {
        found = Contract::read(&document).inconsistencies();
    }
    if !found.is_empty() {
        return Err(FinishError::Inconsistent(found));
    }
    example::add(&mut document);
    document.sort_all_objects();
    Ok(document)
}

pub(crate) fn to_document(document: &impl Serialize) -> Result<Value, FinishError> {
    let document = serde_json::to_value(document).ok().filter(is_well_formed);
    let mut document = document.ok_or(FinishError::NotOpenApi)?;
    error_responses(&mut document).for_each(|(_, response)| marker::move_to_schemas(response));
    Ok(document)
}

/// Whatever gets written into must be an object, or absent.
fn is_well_formed(document: &Value) -> bool {
    let is_operation = |operation: &Value| {
        let responses = operation["responses"].as_object().into_iter().flatten();
        let mut responses = responses.filter(|(key, _)| StatusKey::parse(key).is_some());
        writable(operation, &["", "/responses"])
            && responses.all(|(_, response)| is_writable(response))
    };
    let items = document["paths"].as_object().into_iter().flatten();
    document["openapi"].is_string()
        && writable(document, &["/components", "/components/schemas"])
        && (items.flat_map(|(_, item)| METHODS.iter().filter_map(|method| item.get(method))))
            .all(is_operation)
}

/// Whether cases can be added to a response, with any body.
pub(super) fn is_writable(response: &Value) -> bool {
    let media_types = [
        "/content/application~1json",
        "/content/application~1problem+json",
        "/content/text~1plain",
    ];
    writable(response, &["", "/headers", "/content"]) && writable(response, &media_types)
}

fn writable(root: &Value, pointers: &[&str]) -> bool {
    (pointers.iter()).all(|pointer| root.pointer(pointer).is_none_or(Value::is_object))
}

/// Why a document cannot be finished.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum FinishError {
    /// The value does not serialize as an OpenAPI 3 document.
    NotOpenApi,
    /// Its errors contradict each other. The list is sorted, and never empty.
    Inconsistent(Vec<Inconsistency>),
    /// No operation is in this group, given to [`add_errors`](super::add_errors).
    EmptyGroup(String),
    /// The document's library cannot read this response back, once it has more cases.
    CannotExtend(String),
}

impl fmt::Display for FinishError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotOpenApi => f.write_str("this is not an OpenAPI 3 document"),
            Self::EmptyGroup(group) => write!(
                f,
                "no operation is in the group `{group}`; add its errors after its routes"
            ),
            Self::CannotExtend(response) => write!(
                f,
                "cannot add to {response}; turn the document into a `serde_json::Value` first"
            ),
            Self::Inconsistent(found) => {
                f.write_str("the errors of the OpenAPI document are inconsistent:")?;
                found.iter().try_for_each(|one| write!(f, "\n- {one}"))
            }
        }
    }
}

impl std::error::Error for FinishError {}
