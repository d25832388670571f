//! A small railway service, caught in mid-migration.
//!
//! | Module | State | Shows |
//! |---|---|---|
//! | [`infra`] | migrated | the shared `InfraNotFound`; matching on a database error |
//! | [`timetable`] | bridged, legacy | legacy helpers under migrated handlers |
//! | `document` | legacy | a `ViewError` and a plain error under legacy handlers |

pub mod database;
mod document;
pub mod infra;
pub mod timetable;

use std::error::Error;
use std::sync::Arc;

use axum::routing::get;
use axum::{Extension, Json, Router};
use serde_json::Value;
use utoipa::openapi::{Info, OpenApi, Paths};
use utoipa_axum::router::OpenApiRouter;

use crate::database::Database;

/// The whole service.
///
/// # Errors
///
/// If its OpenAPI document is inconsistent.
pub fn app(database: Database) -> Result<Router, Box<dyn Error>> {
    let router = Router::from(api())
        .route("/openapi.json", get(serve_openapi))
        .layer(Extension(Arc::new(openapi()?)))
        .with_state(database);
    Ok(router)
}

/// One document for every endpoint, whichever error system it is on.
///
/// # Errors
///
/// If two errors contradict each other.
pub fn openapi() -> Result<Value, Box<dyn Error>> {
    Ok(bridge::openapi(api().into_openapi())?)
}

fn api() -> OpenApiRouter<Database> {
    OpenApiRouter::with_openapi(OpenApi::new(Info::new("Railway sample", "1"), Paths::new()))
        .merge(infra::routes())
        .merge(timetable::routes())
        .merge(document::routes())
}

async fn serve_openapi(Extension(document): Extension<Arc<Value>>) -> Json<Value> {
    Json(Value::clone(&document))
}
