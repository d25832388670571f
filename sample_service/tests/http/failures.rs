//! A request for every error case of every endpoint.

use axum::http::Method;
use sample_service::database::Database;
use serde_json::{Value, json};
use view_error::testing::Snapshot;

use crate::{app, edge_failures, send};

pub struct Failure {
    pub method: Method,
    pub uri: String,
    pub response: Snapshot,
}

impl Failure {
    pub fn new(request: &str, response: Snapshot) -> Self {
        let (method, uri) = request.split_once(' ').unwrap();
        Self {
            method: method.parse().unwrap(),
            uri: uri.to_owned(),
            response,
        }
    }
}

/// Requests that the example rows make fail.
fn refused() -> Vec<(&'static str, Value)> {
    let trains = |trains: &[(&str, u16)]| {
        let trains = trains
            .iter()
            .map(|(name, departure)| json!({ "name": name, "departure": departure }));
        json!({ "trains": Vec::from_iter(trains) })
    };
    vec![
        ("POST /infras", json!({ "name": "Coast line" })),
        ("GET /infras/99", Value::Null),
        ("PUT /infras/99", json!({ "name": "Hill line" })),
        ("PUT /infras/2", json!({ "name": "Coast line" })),
        ("DELETE /infras/99", Value::Null),
        ("DELETE /infras/1", Value::Null),
        ("POST /infras/99/timetables", trains(&[])),
        ("POST /infras/1/timetables", trains(&[("Owl", 1500)])),
        (
            "POST /infras/1/timetables",
            trains(&[("Twin", 60), ("Twin", 90)]),
        ),
        ("GET /timetables/99", Value::Null),
        ("DELETE /timetables/99", Value::Null),
        ("GET /timetables/99/trains/Owl", Value::Null),
        ("GET /timetables/1/trains/Owl", Value::Null),
        ("POST /infras/99/documents", json!({ "text": "Note" })),
        (
            "POST /infras/1/documents",
            json!({ "text": "x".repeat(1001) }),
        ),
        ("GET /documents/99", Value::Null),
        ("DELETE /documents/99", Value::Null),
    ]
}

/// A sound request to each endpoint that uses the database.
fn sound() -> Vec<(&'static str, Value)> {
    vec![
        ("GET /infras", Value::Null),
        ("POST /infras", json!({ "name": "Hill line" })),
        ("GET /infras/1", Value::Null),
        ("PUT /infras/1", json!({ "name": "Hill line" })),
        ("DELETE /infras/1", Value::Null),
        ("POST /infras/1/timetables", json!({ "trains": [] })),
        ("GET /timetables/1", Value::Null),
        ("DELETE /timetables/1", Value::Null),
        ("GET /timetables/1/trains/Owl", Value::Null),
        ("POST /infras/1/documents", json!({ "text": "Note" })),
        ("GET /documents/1", Value::Null),
        ("DELETE /documents/1", Value::Null),
    ]
}

pub async fn all() -> Vec<Failure> {
    let mut failures = of_handlers().await;
    failures.extend(edge_failures::rejections().await);
    failures.extend(edge_failures::announcements().await);
    failures.extend(edge_failures::simulations().await);
    failures
}

/// The errors of the handlers that use the database.
pub async fn of_handlers() -> Vec<Failure> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("broken.db");
    let broken = Database::open(&file).unwrap();
    let drop_tables =
        "DROP TABLE train; DROP TABLE timetable; DROP TABLE document; DROP TABLE infra";
    rusqlite::Connection::open(&file)
        .unwrap()
        .execute_batch(drop_tables)
        .unwrap();

    let mut failures = Vec::new();
    for (database, requests) in [
        (Database::in_memory().unwrap(), refused()),
        (broken, sound()),
    ] {
        let app = app(database);
        for (request, body) in requests {
            failures.push(Failure::new(request, send(&app, request, body).await));
        }
    }
    failures
}
