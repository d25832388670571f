//! The catch-all.

use std::fmt;

use axum::Json;
use axum::response::{IntoResponse, Response};
use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::wire::Wire;
use crate::{Context, EditoastError, StatusCode};

/// What is left of an error after `?`: its payload. Its type and its sources are gone.
#[derive(Debug, Clone, PartialEq)]
pub struct InternalError {
    /// The HTTP status.
    pub status: StatusCode,
    /// The whole error type.
    pub error_type: String,
    /// The context.
    pub context: Context,
    /// The `Display` of the original error.
    pub message: String,
}

impl InternalError {
    /// Adds a key to the context.
    #[must_use]
    pub fn with_context(mut self, key: impl AsRef<str>, value: impl Into<Value>) -> Self {
        self.context.insert(key.as_ref().to_owned(), value.into());
        self
    }

    /// Replaces the status.
    pub fn set_status(&mut self, status: StatusCode) {
        self.status = status;
    }
}

impl<E: EditoastError> From<E> for InternalError {
    fn from(error: E) -> Self {
        Self {
            status: error.get_status(),
            error_type: Wire::current().error_type(error.get_type()),
            context: error.context(),
            message: error.to_string(),
        }
    }
}

impl fmt::Display for InternalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for InternalError {}

impl IntoResponse for InternalError {
    fn into_response(self) -> Response {
        let (error_type, status) = (&self.error_type, self.status.as_u16());
        if self.status.is_server_error() {
            tracing::error!(error_type, class = "server", status, "{self}");
        } else {
            tracing::info!(error_type, class = "client", status, "{self}");
        }
        (self.status, Json(self)).into_response()
    }
}

impl Serialize for InternalError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let keys = Wire::current().keys;
        let mut map = serializer.serialize_map(Some(keys.len() + 3))?;
        for key in keys {
            map.serialize_entry(key, &self.error_type)?;
        }
        map.serialize_entry("status", &self.status.as_u16())?;
        map.serialize_entry("message", &self.message)?;
        map.serialize_entry("context", &self.context)?;
        map.end()
    }
}

/// Takes either spelling of the first key, or both.
impl<'de> Deserialize<'de> for InternalError {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Payload {
            error_type: Option<String>,
            r#type: Option<String>,
            status: Option<u16>,
            message: String,
            context: Context,
        }
        let payload = Payload::deserialize(deserializer)?;
        Ok(Self {
            status: StatusCode::from_u16(payload.status.unwrap_or(500))
                .map_err(D::Error::custom)?,
            error_type: (payload.error_type.or(payload.r#type))
                .ok_or_else(|| D::Error::missing_field("error_type"))?,
            context: payload.context,
            message: payload.message,
        })
    }
}
