//! The body.

use axum::body::Bytes;
use axum::extract::{FromRequest, Request};
use axum::response::{IntoResponse, Response};
use http::StatusCode;
use http::header::CONTENT_TYPE;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Rejection, locate};
use crate::validation::{Location, Step, Violation};
use crate::{Settings, media};

/// A JSON body, in place of `axum::Json`. It follows `DefaultBodyLimit`, and is a response too.
#[derive(Debug, Clone, Copy, Default)]
pub struct Json<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Json<T> {
    type Rejection = Rejection;

    async fn from_request(request: Request, state: &S) -> Result<Self, Rejection> {
        if !media::is_json(&media::of(request.headers())) {
            return Err(Rejection::bare(StatusCode::UNSUPPORTED_MEDIA_TYPE)
                .with_message("expected `Content-Type: application/json`"));
        }
        let body = (Bytes::from_request(request, state).await)
            .map_err(|error| Rejection::bare(error.status()).with_cause(error.body_text()))?;
        let mut reader = serde_json::Deserializer::from_slice(&body);
        let value = serde_path_to_error::deserialize(&mut reader).map_err(|e| refuse(&body, &e))?;
        reader.end().map_err(|error| malformed(&error))?;
        Ok(Self(value))
    }
}

/// As with axum's, `Option<Json<T>>` is `None` for a request with no `Content-Type`.
impl<T: DeserializeOwned, S: Send + Sync> axum::extract::OptionalFromRequest<S> for Json<T> {
    type Rejection = Rejection;

    async fn from_request(request: Request, state: &S) -> Result<Option<Self>, Rejection> {
        if !request.headers().contains_key(CONTENT_TYPE) {
            return Ok(None);
        }
        <Self as FromRequest<S>>::from_request(request, state)
            .await
            .map(Some)
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

fn refuse(body: &[u8], error: &serde_path_to_error::Error<serde_json::Error>) -> Rejection {
    if std::str::from_utf8(body).is_err() {
        return malformed(&"the body is not UTF-8");
    }
    // serde stops at the first fault, and calls some wrong shapes bad syntax. Only reading the
    // whole body tells which it is.
    if let Err(syntax) = serde_json::from_slice::<serde::de::IgnoredAny>(body) {
        return malformed(&syntax);
    }
    let location = locate(Location::body(), error.path());
    let mut violation = Violation::from_serde(location, &error.inner().to_string());
    if Settings::current().echoes_input() {
        violation.input = value_at(body, &violation.location);
    }
    Rejection::new(StatusCode::UNPROCESSABLE_ENTITY, violation)
}

fn malformed(error: &dyn std::fmt::Display) -> Rejection {
    let violation = Violation::from_json_syntax(&error.to_string());
    Rejection::new(StatusCode::BAD_REQUEST, violation)
}

fn value_at(body: &[u8], location: &Location) -> Option<Value> {
    let body: Value = serde_json::from_slice(body).ok()?;
    let mut steps = location.steps().iter().skip(1);
    let found = steps.try_fold(&body, |value, step| match step {
        Step::Key(key) => value.get(key),
        Step::Index(index) => value.get(index),
    });
    found.cloned()
}
