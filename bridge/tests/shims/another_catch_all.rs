//! A catch-all that has no legacy trait.

use axum::response::IntoResponse;
use view_error::{StatusCode, ViewError};

use crate::log::log_of;

struct AppError(anyhow::Error);

impl From<AppError> for bridge::Legacy {
    fn from(AppError(cause): AppError) -> Self {
        Self::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "app:Failed",
            "it failed",
            [],
        )
        .with_source(cause)
    }
}

#[derive(Debug, thiserror::Error, ViewError)]
enum Depart {
    #[error(transparent)]
    Legacy(#[view_error] bridge::Legacy),
}
bridge::carry!(AppError => Depart::Legacy);

#[test]
fn its_causes_reach_the_log_and_not_the_client() {
    let error = Depart::from(AppError(anyhow::anyhow!("frost").context("points stuck")));
    assert_eq!(
        error.view().to_json(),
        r#"{"error_type":"app:Failed","status":500,"message":"it failed","context":{}}"#
    );
    let log = log_of(|| drop(error.into_response()));
    assert!(log.contains(r#"["points stuck", "frost"]"#), "{log}");
}
