//! Timetables. Half way: two handlers have their own errors, over helpers that are still legacy.

use axum::extract::State;
use axum::http::StatusCode;
use bridge::WrapLegacy;
use legacy::{EditoastError, InternalError, Result};
use rusqlite::OptionalExtension;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use view_error::ViewError;
use view_error::extract::{Json, Path};

use crate::database::{Database, DatabaseError};
use crate::infra::{DatabaseFailed, InfraNotFound};

const MINUTES_IN_A_DAY: u16 = 24 * 60;

pub(crate) fn routes() -> OpenApiRouter<Database> {
    OpenApiRouter::new()
        .routes(routes!(create_timetable))
        .routes(routes!(get_timetable, delete_timetable))
        .routes(routes!(get_train))
}

#[derive(Serialize, ToSchema)]
struct Timetable {
    id: i64,
    infra_id: i64,
    trains: Vec<Train>,
}

#[derive(Deserialize, ToSchema)]
struct TimetableForm {
    trains: Vec<Train>,
}

#[derive(Serialize, Deserialize, ToSchema)]
struct Train {
    name: String,
    /// In minutes after midnight.
    departure: u16,
}

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "timetable")]
enum TimetableError {
    #[error("no such timetable: {id}")]
    #[editoast_error(status = 404)]
    NotFound { id: i64 },
}

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "timetable")]
enum TrainError {
    #[error("{train} departs at minute {departure}, after the day is over")]
    LateDeparture { train: String, departure: u16 },
}

/// Two trains of the timetable have one name.
#[derive(Debug, thiserror::Error, ViewError)]
#[error("two trains have the same name")]
#[view_error(status = CONFLICT, error_type = "timetable:DuplicateTrain")]
pub struct DuplicateTrain;

/// The timetable has no train of this name.
#[derive(Debug, thiserror::Error, ViewError)]
#[error("no such train: {name}")]
#[view_error(status = NOT_FOUND, error_type = "timetable:TrainNotFound", context)]
pub struct TrainNotFound {
    /// The name that was asked for.
    pub name: String,
}

fn check_departures(trains: &[Train]) -> Result<()> {
    match trains
        .iter()
        .find(|train| train.departure >= MINUTES_IN_A_DAY)
    {
        None => Ok(()),
        Some(late) => Err(TrainError::LateDeparture {
            train: late.name.clone(),
            departure: late.departure,
        }
        .into()),
    }
}

async fn load(database: &Database, id: i64) -> Result<Timetable> {
    let timetable = database
        .run(move |db| select(db, id).optional())
        .await
        .wrap_legacy(StatusCode::INTERNAL_SERVER_ERROR, "Database")?;
    Ok(timetable.ok_or(TimetableError::NotFound { id })?)
}

fn select(db: &rusqlite::Connection, id: i64) -> rusqlite::Result<Timetable> {
    let sql = "SELECT infra_id FROM timetable WHERE id = ?";
    let infra_id = db.query_row(sql, [id], |row| row.get(0))?;
    let sql = "SELECT name, departure FROM train WHERE timetable_id = ? ORDER BY departure, name";
    let trains = db
        .prepare(sql)?
        .query_map([id], |row| {
            Ok(Train {
                name: row.get(0)?,
                departure: row.get(1)?,
            })
        })?
        .collect::<rusqlite::Result<_>>()?;
    Ok(Timetable {
        id,
        infra_id,
        trains,
    })
}

fn insert(
    db: &rusqlite::Connection,
    infra_id: i64,
    trains: &[Train],
) -> rusqlite::Result<Timetable> {
    db.execute("INSERT INTO timetable (infra_id) VALUES (?)", [infra_id])?;
    let id = db.last_insert_rowid();
    for train in trains {
        db.execute(
            "INSERT INTO train VALUES (?, ?, ?)",
            (id, &train.name, train.departure),
        )?;
    }
    select(db, id)
}

#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
enum CreateTimetableError {
    InfraNotFound(
        #[from]
        #[view_error]
        InfraNotFound,
    ),
    DuplicateTrain(
        #[from]
        #[view_error]
        DuplicateTrain,
    ),
    Database(
        #[from]
        #[view_error]
        DatabaseFailed,
    ),
    Legacy(#[view_error] bridge::Legacy),
}

bridge::carry!(InternalError => CreateTimetableError::Legacy);

/// Creates a timetable with all its trains, or nothing.
#[utoipa::path(
    post, path = "/infras/{id}/timetables",
    params(("id" = i64, Path)),
    request_body = TimetableForm,
    responses((status = CREATED, description = "The new timetable", body = Timetable), CreateTimetableError)
)]
async fn create_timetable(
    State(database): State<Database>,
    Path(id): Path<i64>,
    Json(form): Json<TimetableForm>,
) -> Result<(StatusCode, Json<Timetable>), CreateTimetableError> {
    check_departures(&form.trains)?;
    match database.run(move |db| insert(db, id, &form.trains)).await {
        Ok(timetable) => Ok((StatusCode::CREATED, Json(timetable))),
        Err(DatabaseError::BrokenReference) => Err(InfraNotFound { id }.into()),
        Err(DatabaseError::Duplicate) => Err(DuplicateTrain.into()),
        Err(other) => Err(DatabaseFailed::from(other).into()),
    }
}

#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
enum GetTrainError {
    TrainNotFound(
        #[from]
        #[view_error]
        TrainNotFound,
    ),
    Legacy(#[view_error] bridge::Legacy),
}

bridge::carry!(InternalError => GetTrainError::Legacy);

/// Returns one train of a timetable.
#[utoipa::path(
    get, path = "/timetables/{id}/trains/{name}",
    params(("id" = i64, Path), ("name" = String, Path)),
    responses((status = OK, description = "The train", body = Train), GetTrainError)
)]
async fn get_train(
    State(database): State<Database>,
    Path((id, name)): Path<(i64, String)>,
) -> Result<Json<Train>, GetTrainError> {
    let timetable = load(&database, id).await?;
    let train = timetable
        .trains
        .into_iter()
        .find(|train| train.name == name);
    Ok(Json(train.ok_or(TrainNotFound { name })?))
}

/// Returns a timetable.
#[utoipa::path(
    get, path = "/timetables/{id}",
    params(("id" = i64, Path)),
    responses((status = OK, description = "The timetable", body = Timetable))
)]
async fn get_timetable(
    State(database): State<Database>,
    Path(id): Path<i64>,
) -> Result<Json<Timetable>> {
    load(&database, id).await.map(Json)
}

/// Deletes a timetable and its trains.
#[utoipa::path(
    delete, path = "/timetables/{id}",
    params(("id" = i64, Path)),
    responses((status = NO_CONTENT, description = "It is deleted"))
)]
async fn delete_timetable(
    State(database): State<Database>,
    Path(id): Path<i64>,
) -> Result<StatusCode> {
    let deleted = database
        .run(move |db| db.execute("DELETE FROM timetable WHERE id = ?", [id]))
        .await
        .wrap_legacy(StatusCode::INTERNAL_SERVER_ERROR, "Database")?;
    if deleted == 0 {
        return Err(TimetableError::NotFound { id }.into());
    }
    Ok(StatusCode::NO_CONTENT)
}
