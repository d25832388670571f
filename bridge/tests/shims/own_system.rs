//! A legacy system as a real service has it: in its own crate, with impls for foreign errors.

use std::collections::HashMap;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

bridge::setup!(
    crate::own_system::EditoastError,
    crate::own_system::InternalError
);

pub trait EditoastError: std::error::Error + Send + Sync {
    fn get_status(&self) -> StatusCode;
    fn get_type(&self) -> &str;
    fn context(&self) -> HashMap<String, Value> {
        HashMap::new()
    }
}

#[derive(Debug)]
pub struct InternalError {
    pub status: StatusCode,
    pub error_type: String,
    pub context: HashMap<String, Value>,
    pub message: String,
}

impl<E: EditoastError> From<E> for InternalError {
    fn from(error: E) -> Self {
        Self {
            status: error.get_status(),
            error_type: error.get_type().into(),
            context: error.context(),
            message: error.to_string(),
        }
    }
}

impl IntoResponse for InternalError {
    fn into_response(self) -> Response {
        match self.status.is_server_error() {
            true => tracing::error!("{}", self.message),
            false => tracing::info!("{}", self.message),
        }
        let payload = json!({
            "error_type": self.error_type,
            "status": self.status.as_u16(),
            "message": self.message,
            "context": self.context,
        });
        (self.status, axum::Json(payload)).into_response()
    }
}

#[derive(Debug, PartialEq)]
pub struct Definition(
    pub &'static str,
    pub &'static str,
    pub &'static str,
    pub u16,
    pub &'static str,
);

inventory::collect!(Definition);
inventory::submit!(Definition(
    "editoast:signal:Red",
    "Red",
    "SignalError",
    409,
    r#"{"id":"u32"}"#
));

impl EditoastError for std::fmt::Error {
    fn get_status(&self) -> StatusCode {
        StatusCode::INTERNAL_SERVER_ERROR
    }
    fn get_type(&self) -> &str {
        "editoast:Format"
    }
}

#[derive(Debug, thiserror::Error)]
#[error("signal {0} is red")]
pub struct SignalError(u32);

pub fn red_signal() -> SignalError {
    SignalError(3)
}

impl EditoastError for SignalError {
    fn get_status(&self) -> StatusCode {
        StatusCode::CONFLICT
    }
    fn get_type(&self) -> &str {
        "editoast:signal:Red"
    }
    fn context(&self) -> HashMap<String, Value> {
        [("id".into(), json!(self.0))].into()
    }
}
