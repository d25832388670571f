//! Errors that no handler returns, stated once for many operations.

use serde::Serialize;
use serde_json::{Map, Value};

use super::finish::{FinishError, is_writable, to_document};
use super::operation::{add_cases, add_unlisted};
use crate::cases::list;
use crate::contract::{Contract, follow};
use crate::{Cases, ViewError};

/// The operations that [`add_errors`] changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group<'a> {
    /// Every one, as for middleware on a router that has its own document.
    All,
    /// Those at this path or below it.
    Under(&'a str),
    /// Those with this tag.
    Tagged(&'a str),
    /// Those that name this security scheme, as for the extractor that checks it.
    SecuredBy(&'a str),
    /// Those with a parameter of this name, as for the extractor that reads it.
    WithParameter(&'a str),
}

/// Adds the cases of a middleware's error, or of an extractor's rejection, to a group of operations.
/// They join what each status has already, by itself, by its range or by `default`.
///
/// ```
/// # #[cfg(feature = "utoipa6")] {
/// # use utoipa6 as utoipa;
/// use utoipa::OpenApi;
/// use view_error::openapi::{Group, add_errors};
///
/// #[derive(Debug, thiserror::Error, view_error::ViewError)]
/// #[error("sign in first")]
/// #[view_error(status = UNAUTHORIZED)]
/// struct SignedOut;
///
/// #[utoipa::path(get, path = "/admin/users", responses((status = 200)))]
/// async fn users() {}
///
/// #[derive(OpenApi)]
/// #[openapi(paths(users))]
/// struct Api;
///
/// let mut api = Api::openapi();
/// add_errors::<SignedOut>(&mut api, Group::Under("/admin")).unwrap();
/// assert!(api.to_json().unwrap().contains("editoast:SignedOut"));
/// # }
/// ```
///
/// With utoipa, an operation that listed no case also gets an open-ended one, since its handler's
/// errors are still unknown. A response that is a `$ref` is left as it is.
///
/// # Errors
///
/// If the group has no operation, or a response that is there cannot be extended.
pub fn add_errors<E: ViewError>(
    operations: &mut impl Operations,
    group: Group<'_>,
) -> Result<(), FinishError> {
    let document = to_document(&operations.__document())?;
    let (contract, cases) = (Contract::read(&document), list(Cases::forward::<E>));
    let mut endpoints = (contract.endpoints.iter())
        // The libraries cannot write to an operation that is anywhere else.
        .filter(|endpoint| {
            document["paths"][endpoint.path]
                .get(endpoint.method)
                .is_some()
        })
        .filter(|endpoint| group.has(&document, endpoint.path, endpoint.method))
        .peekable();
    endpoints
        .peek()
        .ok_or_else(|| FinishError::EmptyGroup(format!("{group:?}")))?;
    for endpoint in endpoints {
        let before = &document["paths"][endpoint.path][endpoint.method]["responses"];
        let mut after: Map<_, _> = before.as_object().cloned().unwrap_or_default();
        // A new status may start as a copy of one behind a reference, which itself is not changed.
        for (status, response) in &mut after {
            let target = follow(&document, &before[status]);
            if is_writable(target) {
                response.clone_from(target);
            }
        }
        if !operations.__reads_return_types() && contract.listed_by(endpoint).is_empty() {
            add_unlisted(&mut after);
        }
        add_cases(&mut after, &cases);
        for (status, response) in after
            .into_iter()
            .filter(|(status, new)| before[status].get("$ref").is_none() && before[status] != *new)
        {
            (operations.__set(endpoint.path, endpoint.method, &status, response)).ok_or_else(
                || FinishError::CannotExtend(format!("the {status} of {}", endpoint.name())),
            )?;
        }
    }
    Ok(())
}

impl Group<'_> {
    fn has(self, document: &Value, path: &str, method: &str) -> bool {
        let (item, operation) = (&document["paths"][path], &document["paths"][path][method]);
        let any = |list: &Value, test: &dyn Fn(&Value) -> bool| {
            list.as_array().is_some_and(|list| list.iter().any(test))
        };
        match self {
            Self::All => true,
            Self::Under(prefix) => (path.strip_prefix(prefix.trim_end_matches('/')))
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/')),
            Self::Tagged(tag) => any(&operation["tags"], &|other| other == tag),
            Self::SecuredBy(scheme) => {
                let requirements = operation.get("security").unwrap_or(&document["security"]);
                any(requirements, &|schemes| schemes.get(scheme).is_some())
            }
            Self::WithParameter(name) => [item, operation].iter().any(|owner| {
                any(&owner["parameters"], &|parameter| {
                    follow(document, parameter)["name"] == name
                })
            }),
        }
    }
}

/// What [`add_errors`] can change: utoipa's `OpenApi`, aide's `Operation` and `PathItem`, and a
/// document as JSON. It is not for other crates to implement.
pub trait Operations {
    #[doc(hidden)]
    fn __document(&self) -> impl Serialize;

    #[doc(hidden)]
    fn __set(&mut self, path: &str, method: &str, status: &str, response: Value) -> Option<()>;

    /// If so, no handler's errors go unlisted.
    #[doc(hidden)]
    fn __reads_return_types(&self) -> bool {
        false
    }
}

impl Operations for Value {
    fn __document(&self) -> impl Serialize {
        self
    }

    fn __set(&mut self, path: &str, method: &str, status: &str, response: Value) -> Option<()> {
        self["paths"][path].get_mut(method)?["responses"][status] = response;
        Some(())
    }
}

/// A path item's operation, in the libraries that have a field for each method.
#[cfg(any(
    feature = "aide",
    feature = "aide014",
    feature = "utoipa5",
    feature = "utoipa6"
))]
macro_rules! operation_of {
    ($item:expr, $method:expr) => {
        operation_of!($item, $method, get put post delete options head patch trace)
    };
    ($item:expr, $method:expr, $($field:ident)*) => {
        match $method {
            $(stringify!($field) => $item.$field.as_mut(),)*
            _ => None,
        }
    };
}

#[cfg(any(
    feature = "aide",
    feature = "aide014",
    feature = "utoipa5",
    feature = "utoipa6"
))]
pub(super) use operation_of;
