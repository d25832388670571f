//! Notes about an infrastructure. Legacy: every error collapses into the catch-all.

use axum::extract::State;
use axum::http::StatusCode;
use bridge::WrapLegacy;
use legacy::{EditoastError, Result};
use rusqlite::OptionalExtension;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use view_error::extract::{Json, Path};

use crate::database::Database;
use crate::infra::InfraNotFound;

const LONGEST: usize = 1000;

pub(crate) fn routes() -> OpenApiRouter<Database> {
    OpenApiRouter::new()
        .routes(routes!(create_document))
        .routes(routes!(get_document, delete_document))
}

#[derive(Serialize, ToSchema)]
struct Document {
    id: i64,
    infra_id: i64,
    text: String,
}

#[derive(Deserialize, ToSchema)]
struct DocumentForm {
    text: String,
}

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "document")]
enum DocumentError {
    #[error("no such document: {id}")]
    #[editoast_error(status = 404)]
    NotFound { id: i64 },
}

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "document")]
enum TextError {
    #[error("the text has {length} characters, and may have {longest}")]
    TooLong { length: usize, longest: usize },
}

fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Document> {
    Ok(Document {
        id: row.get("id")?,
        infra_id: row.get("infra_id")?,
        text: row.get("text")?,
    })
}

/// Adds a document to an infrastructure.
#[utoipa::path(
    post, path = "/infras/{id}/documents",
    params(("id" = i64, Path)),
    request_body = DocumentForm,
    responses((status = CREATED, description = "The new document", body = Document))
)]
async fn create_document(
    State(database): State<Database>,
    Path(id): Path<i64>,
    Json(DocumentForm { text }): Json<DocumentForm>,
) -> Result<(StatusCode, Json<Document>)> {
    let (length, longest) = (text.chars().count(), LONGEST);
    if length > longest {
        return Err(TextError::TooLong { length, longest }.into());
    }
    let sql =
        "INSERT INTO document (infra_id, text) SELECT id, ? FROM infra WHERE id = ? RETURNING *";
    let document = database
        .run(move |db| db.query_row(sql, (text, id), read).optional())
        .await
        .wrap_legacy(StatusCode::INTERNAL_SERVER_ERROR, "Database")?
        .ok_or(InfraNotFound { id })?;
    Ok((StatusCode::CREATED, Json(document)))
}

/// Returns a document.
#[utoipa::path(
    get, path = "/documents/{id}",
    params(("id" = i64, Path)),
    responses((status = OK, description = "The document", body = Document))
)]
async fn get_document(
    State(database): State<Database>,
    Path(id): Path<i64>,
) -> Result<Json<Document>> {
    let sql = "SELECT * FROM document WHERE id = ?";
    let document = database
        .run(move |db| db.query_row(sql, [id], read).optional())
        .await
        .wrap_legacy(StatusCode::INTERNAL_SERVER_ERROR, "Database")?
        .ok_or(DocumentError::NotFound { id })?;
    Ok(Json(document))
}

/// Deletes a document.
#[utoipa::path(
    delete, path = "/documents/{id}",
    params(("id" = i64, Path)),
    responses((status = NO_CONTENT, description = "It is deleted"))
)]
async fn delete_document(
    State(database): State<Database>,
    Path(id): Path<i64>,
) -> Result<StatusCode> {
    let deleted = database
        .run(move |db| db.execute("DELETE FROM document WHERE id = ?", [id]))
        .await
        .wrap_legacy(StatusCode::INTERNAL_SERVER_ERROR, "Database")?;
    if deleted == 0 {
        return Err(DocumentError::NotFound { id }.into());
    }
    Ok(StatusCode::NO_CONTENT)
}
