//! The parameters of the path.

use axum::extract::path::ErrorKind;
use axum::extract::rejection::PathRejection;
use axum::extract::{FromRequestParts, RawPathParams};
use http::StatusCode;
use http::request::Parts;
use serde::de::DeserializeOwned;

use super::Rejection;
use crate::validation::{Location, Violation};

/// The parameters of the path, in place of `axum::extract::Path`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Rejection;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Rejection> {
        match axum::extract::Path::from_request_parts(parts, state).await {
            Ok(axum::extract::Path(value)) => Ok(Self(value)),
            Err(error) => Err(refuse(error, parts).await),
        }
    }
}

/// As with axum's, `Option<Path<T>>` is `None` on a route that has no parameter.
impl<T, S> axum::extract::OptionalFromRequestParts<S> for Path<T>
where
    T: DeserializeOwned + Send + 'static,
    S: Send + Sync,
{
    type Rejection = Rejection;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Option<Self>, Rejection> {
        match Option::<axum::extract::Path<T>>::from_request_parts(parts, state).await {
            Ok(path) => Ok(path.map(|path| Self(path.0))),
            Err(error) => Err(refuse(error, parts).await),
        }
    }
}

async fn refuse(error: PathRejection, parts: &mut Parts) -> Rejection {
    match error {
        PathRejection::FailedToDeserializePathParams(error) if error.status().is_client_error() => {
            let raw = RawPathParams::from_request_parts(parts, &()).await;
            let parameters = Vec::from_iter(raw.iter().flatten());
            Rejection::new(
                StatusCode::BAD_REQUEST,
                violation(error.kind(), &parameters),
            )
        }
        // The route and the handler disagree.
        error => Rejection::bare(error.status()).with_cause(error.body_text()),
    }
}

fn violation(kind: &ErrorKind, parameters: &[(&str, &str)]) -> Violation {
    let name = match (kind, parameters) {
        (
            ErrorKind::ParseErrorAtKey { key, .. }
            | ErrorKind::DeserializeError { key, .. }
            | ErrorKind::InvalidUtf8InPathParam { key },
            _,
        ) => Some(key.as_str()),
        (ErrorKind::ParseErrorAtIndex { index, .. }, _) => parameters.get(*index).map(|p| p.0),
        (_, [(only, _)]) => Some(*only),
        _ => None,
    };
    let location = name.into_iter().fold(Location::path(), Location::key);
    let violation = match kind {
        ErrorKind::ParseErrorAtKey { expected_type, .. }
        | ErrorKind::ParseErrorAtIndex { expected_type, .. }
        | ErrorKind::ParseError { expected_type, .. } => {
            Violation::new(location, "wrong_type", format!("expected {expected_type}"))
        }
        ErrorKind::DeserializeError { message, .. } => Violation::from_serde(location, message),
        other => Violation::from_serde(location, &other.to_string()),
    };
    match parameters.iter().find(|(key, _)| Some(*key) == name) {
        Some((_, input)) => violation.with_input(input),
        None => violation,
    }
}
