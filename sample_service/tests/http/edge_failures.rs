//! The failures that need no database: bad requests, refused announcements, and a failing Core.

use std::time::Duration;

use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::post;
use axum::{Json, Router};
use sample_service::Config;
use sample_service::database::Database;
use sample_service::simulation::Core;
use serde_json::{Value, json};
use tokio::net::{TcpListener, TcpSocket};

use crate::failures::Failure;
use crate::{JSON, app, send, send_text};

/// Each way to get each operation of the document wrong.
pub async fn rejections() -> Vec<Failure> {
    let app = app(Database::in_memory().unwrap());
    let document = sample_service::openapi().unwrap();
    let oversized = " ".repeat(3 << 20);
    let mut requests = vec![("PUT /infras".to_owned(), &[][..], "")];
    for (path, item) in document["paths"].as_object().unwrap() {
        for (method, operation) in item.as_object().unwrap() {
            let request = |id, name| {
                let path = path.replace("{id}", id).replace("{name}", name);
                format!("{} {path}", method.to_uppercase())
            };
            if path.contains('{') {
                requests.push((request("one", "Owl"), &[JSON], "{}"));
                requests.push((request("", ""), &[JSON], "{}"));
            }
            if operation.get("requestBody").is_some() {
                requests.push((request("1", ""), &[], "{}"));
                for body in ["{", "{}", &oversized] {
                    requests.push((request("1", ""), &[JSON], body));
                }
            }
        }
    }
    let mut failures = Vec::new();
    for (request, headers, body) in requests {
        let response = send_text(&app, &request, headers, body).await;
        assert!(response.status().is_client_error(), "{request}: {response}");
        failures.push(Failure::new(&request, response));
    }
    failures
}

pub async fn announcements() -> Vec<Failure> {
    let token = Some("whistle".to_owned());
    let app = app_with(Config { token, core: None });
    let request = "POST /announcements";
    let announce = async |credentials, body: &Value| {
        let headers = [JSON, ("authorization", credentials)];
        send_text(&app, request, &headers, &body.to_string()).await
    };
    let sound = json!({ "text": "Mind the gap", "stops": [] });
    let blank = json!({ "text": "", "stops": [{ "name": "Brest" }, { "name": " " }] });

    let mut refused = vec![
        announce("Bearer flag", &sound).await,
        announce("Bearer whistle", &blank).await,
    ];
    for _ in 0..3 {
        assert_eq!(*announce("Bearer whistle", &sound).await.body(), sound);
    }
    let too_frequent = announce("Bearer whistle", &sound).await;
    let wait = too_frequent.headers()["retry-after"].parse().unwrap();
    assert!((1..=60).contains(&wait));
    refused.push(too_frequent.redact("headers.retry-after"));
    (refused.into_iter().map(|r| Failure::new(request, r))).collect()
}

pub async fn simulations() -> Vec<Failure> {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let running = listener.local_addr().unwrap();
    let core = Router::new().route("/simulation", post(mock_core));
    tokio::spawn(axum::serve(listener, core).into_future());
    // It holds a port, and does not listen on it.
    let down = TcpSocket::new_v4().unwrap();
    down.bind("127.0.0.1:0".parse().unwrap()).unwrap();

    let with_core = |address, milliseconds| {
        let timeout = Duration::from_millis(milliseconds);
        let core = Some(Core::new(&format!("http://{address}"), timeout).unwrap());
        app_with(Config { token: None, core })
    };
    let patient = with_core(running, 60_000);
    let request = "POST /simulations";
    let simulate = |app, to| send(app, request, json!({ "from": "Brest", "to": to }));
    assert_eq!(simulate(&patient, "Rennes").await.body()["minutes"], 95);

    let others = [
        with_core(running, 20),
        with_core(down.local_addr().unwrap(), 60_000),
        app_with(Config::default()),
    ];
    let answered = [
        "crash",
        "Atlantis",
        "forbidden",
        "html",
        "nothing",
        "nonsense",
    ];
    let mut failures = Vec::new();
    for (app, to) in
        (answered.iter().map(|to| (&patient, *to))).chain(others.iter().zip(["never"; 3]))
    {
        failures.push(Failure::new(
            &format!("{request}?to={to}"),
            simulate(app, to).await,
        ));
    }
    failures
}

#[test]
fn an_address_that_is_not_http_is_refused() {
    for url in ["", "http://", "127.0.0.1:8080", "https://127.0.0.1"] {
        assert!(Core::new(url, Duration::ZERO).is_err(), "{url}");
    }
}

fn app_with(config: Config) -> Router {
    sample_service::app(Database::in_memory().unwrap(), config).unwrap()
}

async fn mock_core(Json(journey): Json<Value>) -> Response {
    let error = |status: StatusCode, error_type, message| {
        let payload = json!({
            "type": error_type,
            "status": status.as_u16(),
            "message": message,
            "context": journey,
            "cause": "Core",
        });
        (status, Json(payload)).into_response()
    };
    match journey["to"].as_str().unwrap() {
        "crash" => error(
            StatusCode::INTERNAL_SERVER_ERROR,
            "core:Diverged",
            "it diverged",
        ),
        "Atlantis" => error(StatusCode::NOT_FOUND, "core:NoPath", "there is no path"),
        "forbidden" => error(StatusCode::FORBIDDEN, "core:Forbidden", "unknown caller"),
        "html" => (StatusCode::BAD_GATEWAY, Html("<h1>Proxy 10.0.0.7</h1>")).into_response(),
        "nothing" => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
        "nonsense" => "ok".into_response(),
        "never" => std::future::pending().await,
        _ => Json(json!({ "minutes": 95 })).into_response(),
    }
}
