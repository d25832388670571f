use sample_service::database::Database;
use serde_json::{Value, json};

use crate::{app, send};

#[tokio::test]
async fn a_write_that_fails_leaves_nothing_behind() {
    let app = app(Database::in_memory().unwrap());
    let train = json!({ "name": "Twin", "departure": 60 });
    let twice = send(
        &app,
        "POST /infras/2/timetables",
        json!({ "trains": [train, train] }),
    )
    .await;
    assert_eq!(twice.status(), 409);
    assert_eq!(
        send(&app, "GET /timetables/2", Value::Null).await.status(),
        404
    );

    let once = send(
        &app,
        "POST /infras/2/timetables",
        json!({ "trains": [train] }),
    )
    .await;
    assert_eq!(
        *once.body(),
        json!({ "id": 2, "infra_id": 2, "trains": [train] })
    );
}

#[tokio::test]
async fn a_file_keeps_its_data() {
    let folder = tempfile::tempdir().unwrap();
    let open = || app(Database::open(&folder.path().join("rail.db")).unwrap());
    send(&open(), "POST /infras", json!({ "name": "Hill line" })).await;
    let infras = send(&open(), "GET /infras", Value::Null).await;
    assert_eq!(*infras.body(), json!([{ "id": 1, "name": "Hill line" }]));
}

#[test]
fn a_file_that_is_not_ours_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    let sql = |name, sql| {
        rusqlite::Connection::open(file(name))
            .unwrap()
            .execute_batch(sql)
            .unwrap()
    };
    std::fs::write(
        file("text"),
        "some notes, long enough to be read as a header",
    )
    .unwrap();
    sql("foreign", "CREATE TABLE infra (x)");
    Database::open(&file("newer")).unwrap();
    sql("newer", "PRAGMA user_version = 2");

    for (name, cause) in [
        ("text", "not a database"),
        ("foreign", "another program"),
        ("newer", "version is 2"),
    ] {
        let before = std::fs::read(file(name)).unwrap();
        let message = Database::open(&file(name)).err().unwrap().to_string();
        assert!(
            message.contains(name) && message.contains(cause),
            "{message}"
        );
        assert_eq!(std::fs::read(file(name)).unwrap(), before);
    }
}
