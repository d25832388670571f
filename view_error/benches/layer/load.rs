//! A minute of failing requests on 256 connections. It fails if a response is lost or malformed, or
//! if memory grows.

use std::cell::Cell;
use std::time::{Duration, Instant};

use axum::Router;
use axum::http::StatusCode;
use axum::routing::{get, post};
use futures_util::future::{join, join_all};
use serde_json::{Value, json};
use tokio::time::{sleep, timeout};
use view_error::ViewError;

use crate::connection::{Connection, request};
use crate::{layer_with_every_option, runtime, serve};

const CONNECTIONS: usize = 256;
const DURATION: Duration = Duration::from_secs(60);
const SAMPLES: u32 = 6;
const FORMATS: [&str; 4] = [
    "application/json",
    "application/problem+json",
    "text/plain",
    "text/html",
];
const FAILURES: [(&str, &str, u16, &str); 9] = [
    ("GET /missing", "", 404, "editoast:Missing"),
    ("GET /broken", "", 500, "editoast:Broken"),
    ("GET /legacy", "", 409, "editoast:old:Taken"),
    ("GET /panic", "", 500, "editoast:http:InternalServerError"),
    ("GET /bare", "", 429, "editoast:http:TooManyRequests"),
    ("GET /nowhere", "", 404, "editoast:http:NotFound"),
    ("PUT /missing", "", 405, "editoast:http:MethodNotAllowed"),
    ("POST /json", "[", 400, "editoast:request:Malformed"),
    ("POST /json", r#"["one"]"#, 422, "editoast:request:Invalid"),
];

#[derive(Debug, thiserror::Error, ViewError)]
#[error("no such depot: {id}")]
#[view_error(status = 404, context)]
struct Missing {
    id: u32,
}

#[derive(Debug, thiserror::Error, ViewError)]
#[error("the depot is broken")]
struct Broken(#[source] std::io::Error);

fn app() -> Router {
    /// Unlike `panic!`, this prints nothing.
    async fn unwinds() {
        std::panic::resume_unwind(Box::new("on purpose"));
    }
    let legacy =
        json!({ "type": "editoast:old:Taken", "status": 409, "message": "m", "context": {} });
    Router::new()
        .route("/missing", get(async || Missing { id: 7 }))
        .route(
            "/broken",
            get(async || Broken(std::io::Error::other("cause"))),
        )
        .route("/legacy", get((StatusCode::CONFLICT, axum::Json(legacy))))
        .route("/panic", get(unwinds))
        .route("/bare", get(StatusCode::TOO_MANY_REQUESTS))
        .route("/json", post(async |_: axum::Json<Vec<u8>>| {}))
        .layer(layer_with_every_option())
}

pub async fn run() {
    // Events are formatted, as in a real service, and then dropped.
    tracing_subscriber::fmt().with_writer(std::io::sink).init();
    let (sender, address) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        runtime().block_on(async {
            sender.send(serve(app()).await).unwrap();
            std::future::pending::<()>().await;
        });
    });
    let address = address.recv().unwrap();

    let [sound, malformed, lost] = [(); 3].map(|()| Cell::new(0_u64));
    let start = Instant::now();
    let clients = join_all((0..CONNECTIONS).map(async |first| {
        let mut connection = Connection::open(address).await;
        for turn in (first..).take_while(|_| start.elapsed() < DURATION) {
            let (line, body, status, error_type) = FAILURES[turn % FAILURES.len()];
            let format = FORMATS[turn % FORMATS.len()];
            let request = request(line, format, body);
            let Ok(Some(got)) = timeout(DURATION / 6, connection.exchange(&request)).await else {
                return lost.set(lost.get() + 1);
            };
            match got == status && is_well_formed(&connection, format, status, error_type) {
                true => sound.set(sound.get() + 1),
                false => malformed.set(malformed.get() + 1),
            }
        }
    }));
    let memory = async {
        let mut samples = Vec::new();
        for _ in 0..SAMPLES {
            // The last sample comes before the connections close.
            sleep((DURATION - Duration::from_secs(1)) / SAMPLES).await;
            samples.extend(resident_kibibytes());
        }
        samples
    };
    let (_, memory) = join(clients, memory).await;

    let [sound, malformed, lost] = [sound, malformed, lost].map(Cell::into_inner);
    println!("{sound} sound responses, {malformed} malformed, {lost} lost");
    assert!(sound > 0 && malformed + lost == 0);
    let [first, .., last] = memory[..] else {
        return println!("memory is measured on Linux only");
    };
    println!("resident KiB of client and server, every ten seconds: {memory:?}");
    assert!(last <= first + first / 10, "memory grew by over a tenth");
}

fn is_well_formed(response: &Connection, format: &str, status: u16, error_type: &str) -> bool {
    let text = std::str::from_utf8(&response.body).unwrap_or_default();
    let is_whole = match format {
        "text/plain" => text.starts_with(&status.to_string()) && text.ends_with('\n'),
        "text/html" => text.ends_with("</html>\n"),
        _ => serde_json::from_str::<Value>(text).is_ok_and(|json| json["status"] == status),
    };
    let content_type = response.header("content-type").unwrap_or_default();
    is_whole && content_type.starts_with(format) && text.contains(error_type)
}

fn resident_kibibytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    line.split_whitespace().next()?.parse().ok()
}
