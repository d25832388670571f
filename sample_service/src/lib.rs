//! A small railway service, caught in mid-migration.
//!
//! | Module | State | Shows |
//! |---|---|---|
//! | [`infra`] | migrated | unions of shared errors; matching on a database error |
//! | [`timetable`] | bridged, legacy | legacy helpers under migrated handlers |
//! | `document` | legacy | a `ViewError` and a plain error under legacy handlers |
//! | `announcement` | migrated | a 401, a 429 and a validation list |
//! | [`simulation`] | migrated | the errors of Core, a service behind this one |

mod announcement;
pub mod database;
mod document;
pub mod infra;
pub mod simulation;
pub mod timetable;

use std::error::Error;
use std::sync::Arc;

use axum::routing::get;
use axum::{Extension, Json, Router};
use serde_json::Value;
use utoipa::openapi::{Info, OpenApi, Paths};
use utoipa_axum::router::OpenApiRouter;
use view_error::layer::{ErrorLayer, traceparent};
use view_error::presentation::I18next;

use crate::database::Database;
use crate::simulation::Core;

/// What the service needs beside its database.
#[derive(Clone, Default)]
pub struct Config {
    /// The bearer token that may make announcements. With none, nobody may.
    pub token: Option<String>,
    /// Runs simulations. With none, that endpoint answers 503.
    pub core: Option<Core>,
}

/// The whole service.
///
/// # Errors
///
/// If its OpenAPI document is inconsistent.
pub fn app(database: Database, config: Config) -> Result<Router, Box<dyn Error>> {
    let router = Router::from(api())
        .route("/openapi.json", get(serve_openapi))
        .layer(Extension(Arc::new(openapi()?)))
        .layer(Extension(Arc::new(announcement::Desk::new(config.token))))
        .layer(Extension(config.core))
        .layer(error_layer()?)
        .with_state(database);
    Ok(router)
}

/// One document for every endpoint, whichever error system it is on.
///
/// # Errors
///
/// If two errors contradict each other.
pub fn openapi() -> Result<Value, Box<dyn Error>> {
    let document = bridge::openapi(api().into_openapi())?;
    // With one media type for each error, a generated client can narrow on the error type.
    Ok(error_layer()?.document_json_only(&document)?)
}

fn error_layer() -> serde_json::Result<ErrorLayer> {
    let translator = I18next::new()
        .with_locale("en", include_str!("../locales/en/errors.json"))?
        .with_locale("fr", include_str!("../locales/fr/errors.json"))?;
    Ok(ErrorLayer::new()
        .with_translator(translator)
        .with_trace_id(traceparent))
}

fn api() -> OpenApiRouter<Database> {
    OpenApiRouter::with_openapi(OpenApi::new(Info::new("Railway sample", "1"), Paths::new()))
        .merge(infra::routes())
        .merge(timetable::routes())
        .merge(document::routes())
        .merge(announcement::routes())
        .merge(simulation::routes())
}

async fn serve_openapi(Extension(document): Extension<Arc<Value>>) -> Json<Value> {
    Json(Value::clone(&document))
}
