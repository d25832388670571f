//! Runs the rules of the `validator` crate on what another extractor has read.

use axum::extract::{FromRequest, FromRequestParts, Request};
use http::StatusCode;
use http::request::Parts;
use serde::de::DeserializeOwned;
use validator::Validate;

use super::{Header, Json, Path, Query, Rejection};
use crate::validation::{Location, ValidationError};

/// An extractor whose value passed `Validate`: `Valid(Json(form)): Valid<Json<Form>>`.
///
/// The layer documents a 422 on each operation that has a body. For one that has none, add
/// [`ValidationError`] to its `responses`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Valid<E>(pub E);

fn check(value: &impl Validate, part: &Location) -> Result<(), Rejection> {
    value.validate().map_err(|errors| {
        let violations = ValidationError::from_validator(part, &errors);
        Rejection::new(StatusCode::UNPROCESSABLE_ENTITY, violations)
    })
}

impl<T: DeserializeOwned + Validate, S: Send + Sync> FromRequest<S> for Valid<Json<T>> {
    type Rejection = Rejection;

    async fn from_request(request: Request, state: &S) -> Result<Self, Rejection> {
        let json = Json::<T>::from_request(request, state).await?;
        check(&json.0, &Location::body()).map(|()| Self(json))
    }
}

macro_rules! from_parts {
    ($($extractor:ident in $part:ident),*) => {$(
        impl<T, S> FromRequestParts<S> for Valid<$extractor<T>>
        where
            T: DeserializeOwned + Validate + Send,
            S: Send + Sync,
        {
            type Rejection = Rejection;

            async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Rejection> {
                let read = $extractor::<T>::from_request_parts(parts, state).await?;
                check(&read.0, &Location::$part()).map(|()| Self(read))
            }
        }
    )*};
}

from_parts!(Path in path, Query in query, Header in header);
