//! Infrastructures. Migrated: each handler says exactly how it can fail.

use axum::extract::State;
use axum::http::StatusCode;
use rusqlite::OptionalExtension;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use view_error::extract::{Json, Path};
use view_error::{ViewError, errors};

use crate::database::{Database, DatabaseError};

pub(crate) fn routes() -> OpenApiRouter<Database> {
    OpenApiRouter::new()
        .routes(routes!(list_infras, create_infra))
        .routes(routes!(get_infra, rename_infra, delete_infra))
}

#[derive(Serialize, ToSchema)]
struct Infra {
    id: i64,
    name: String,
}

#[derive(Deserialize, ToSchema)]
struct InfraForm {
    name: String,
}

/// No infrastructure has this id.
#[derive(Debug, thiserror::Error, ViewError)]
#[error("no such infra: {id}")]
#[view_error(status = NOT_FOUND, context)]
pub struct InfraNotFound {
    /// The id that was asked for.
    pub id: i64,
}

// The document handlers are still legacy, and return it too.
bridge::as_legacy!(InfraNotFound);

/// Another infrastructure has this name.
#[derive(Debug, thiserror::Error, ViewError)]
#[error("an infra is already called {name}")]
#[view_error(status = CONFLICT, error_type = "infra:NameTaken", context)]
pub struct NameTaken {
    /// The name that was asked for.
    pub name: String,
}

/// The infrastructure still has timetables.
#[derive(Debug, thiserror::Error, ViewError)]
#[error("infra {id} still has timetables")]
#[view_error(status = CONFLICT, error_type = "infra:InUse", context)]
pub struct InUse {
    /// The infrastructure's id.
    pub id: i64,
}

/// The database failed.
#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
#[view_error(error_type = "Database")]
pub struct DatabaseFailed(#[from] DatabaseError);

fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Infra> {
    Ok(Infra {
        id: row.get(0)?,
        name: row.get(1)?,
    })
}

/// Lists the infrastructures.
#[utoipa::path(
    get, path = "/infras",
    responses((status = OK, description = "Every infrastructure", body = [Infra]), DatabaseFailed)
)]
async fn list_infras(State(database): State<Database>) -> Result<Json<Vec<Infra>>, DatabaseFailed> {
    let sql = "SELECT id, name FROM infra ORDER BY id";
    let infras = database.run(move |db| db.prepare(sql)?.query_map([], read)?.collect());
    Ok(Json(infras.await?))
}

errors!(CreateInfraError = NameTaken | DatabaseFailed);

/// Creates an infrastructure.
#[utoipa::path(
    post, path = "/infras",
    request_body = InfraForm,
    responses((status = CREATED, description = "The new infrastructure", body = Infra), CreateInfraError)
)]
async fn create_infra(
    State(database): State<Database>,
    Json(InfraForm { name }): Json<InfraForm>,
) -> Result<(StatusCode, Json<Infra>), CreateInfraError> {
    let sql = "INSERT INTO infra (name) VALUES (?) RETURNING id, name";
    let values = [name.clone()];
    match database
        .run(move |db| db.query_row(sql, values, read))
        .await
    {
        Ok(infra) => Ok((StatusCode::CREATED, Json(infra))),
        Err(DatabaseError::Duplicate) => Err(NameTaken { name }.into()),
        Err(other) => Err(DatabaseFailed(other).into()),
    }
}

errors!(GetInfraError = InfraNotFound | DatabaseFailed);

/// Returns an infrastructure.
#[utoipa::path(
    get, path = "/infras/{id}",
    params(("id" = i64, Path)),
    responses((status = OK, description = "The infrastructure", body = Infra), GetInfraError)
)]
async fn get_infra(
    State(database): State<Database>,
    Path(id): Path<i64>,
) -> Result<Json<Infra>, GetInfraError> {
    let sql = "SELECT id, name FROM infra WHERE id = ?";
    let infra = database.run(move |db| db.query_row(sql, [id], read).optional());
    let infra = infra.await.map_err(DatabaseFailed)?;
    Ok(Json(infra.ok_or(InfraNotFound { id })?))
}

errors!(RenameInfraError = InfraNotFound | NameTaken | DatabaseFailed);

/// Renames an infrastructure.
#[utoipa::path(
    put, path = "/infras/{id}",
    params(("id" = i64, Path)),
    request_body = InfraForm,
    responses((status = OK, description = "The renamed infrastructure", body = Infra), RenameInfraError)
)]
async fn rename_infra(
    State(database): State<Database>,
    Path(id): Path<i64>,
    Json(InfraForm { name }): Json<InfraForm>,
) -> Result<Json<Infra>, RenameInfraError> {
    let sql = "UPDATE infra SET name = ? WHERE id = ? RETURNING id, name";
    let values = (name.clone(), id);
    match database
        .run(move |db| db.query_row(sql, values, read).optional())
        .await
    {
        Ok(Some(infra)) => Ok(Json(infra)),
        Ok(None) => Err(InfraNotFound { id }.into()),
        Err(DatabaseError::Duplicate) => Err(NameTaken { name }.into()),
        Err(other) => Err(DatabaseFailed(other).into()),
    }
}

errors!(DeleteInfraError = InfraNotFound | InUse | DatabaseFailed);

/// Deletes an infrastructure and its documents.
#[utoipa::path(
    delete, path = "/infras/{id}",
    params(("id" = i64, Path)),
    responses((status = NO_CONTENT, description = "It is deleted"), DeleteInfraError)
)]
async fn delete_infra(
    State(database): State<Database>,
    Path(id): Path<i64>,
) -> Result<StatusCode, DeleteInfraError> {
    match database
        .run(move |db| db.execute("DELETE FROM infra WHERE id = ?", [id]))
        .await
    {
        Ok(0) => Err(InfraNotFound { id }.into()),
        Ok(_) => Ok(StatusCode::NO_CONTENT),
        Err(DatabaseError::BrokenReference) => Err(InUse { id }.into()),
        Err(other) => Err(DatabaseFailed(other).into()),
    }
}
