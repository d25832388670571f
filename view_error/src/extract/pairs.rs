//! The query string and the headers: both are lists of names and texts.

use axum::extract::FromRequestParts;
use http::StatusCode;
use http::request::Parts;
use serde::de::DeserializeOwned;

use super::{Rejection, locate};
use crate::validation::{Location, Step, Violation};

/// The query string, in place of `axum::extract::Query`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Query<T>(pub T);

/// Headers, as the fields of a struct. Their names are in lower case, so the struct usually has
/// `#[serde(rename_all = "kebab-case")]`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Header<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Rejection;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Rejection> {
        read(Location::query(), parts.uri.query().unwrap_or_default()).map(Self)
    }
}

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Header<T> {
    type Rejection = Rejection;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Rejection> {
        let pairs = (parts.headers.iter())
            .map(|(name, value)| (name, String::from_utf8_lossy(value.as_bytes())));
        let encoded = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish();
        read(Location::header(), &encoded).map(Self)
    }
}

fn read<T: DeserializeOwned>(part: Location, encoded: &str) -> Result<T, Rejection> {
    let mut pairs = form_urlencoded::parse(encoded.as_bytes());
    serde_path_to_error::deserialize(serde_urlencoded::Deserializer::new(pairs)).map_err(|error| {
        let location = locate(part, error.path());
        let mut violation = Violation::from_serde(location, &error.inner().to_string());
        let input = match violation.location.steps().get(1) {
            Some(Step::Key(key)) => pairs.find(|(name, _)| name == key),
            _ => None,
        };
        if let Some((_, input)) = input {
            violation = violation.with_input(&input);
        }
        Rejection::new(StatusCode::BAD_REQUEST, violation)
    })
}
