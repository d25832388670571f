//! `record` and `replay` against a bare loop over the same requests. Run it with
//! `cargo bench -p xtask --bench replay`.
//!
//! Each figure is of a whole process. The baseline is this program, run again to send the requests
//! with the same client library on one kept connection, and to read the answers. The server does
//! next to nothing, which is the hardest case. Times are the least of several alternating runs.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/recording/mock.rs"]
mod mock;

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use mock::{Mock, Reply};

const BINARY: &str = env!("CARGO_BIN_EXE_cargo-view-error");
const REQUESTS: usize = 1_000;
const ROUNDS: usize = 21;
const BARE: &str = "--bare";

/// The method and the target, the headers, and the body.
type Sent = (String, Vec<(String, String)>, String);

fn main() -> Result<()> {
    if let [_, flag, url] = &Vec::from_iter(std::env::args())[..]
        && flag == BARE
    {
        return bare_loop(url);
    }
    let service = Mock::start(|request| {
        let body = json!({
            "error_type": "shop:NotFound",
            "status": 404,
            "message": format!("nothing at {}", request.line),
            "context": {"id": 7},
        });
        Reply::json(404, body).with("x-trace-id", request.number)
    });
    println!("| Command | Method | Requests | Bare loop, ms | Run, ms | Ratio |");
    println!("|---|---|--:|--:|--:|--:|");
    for method in ["get", "put"] {
        let folder = tempfile::tempdir()?;
        std::env::set_current_dir(&folder)?;
        std::fs::write("openapi.json", document(method).to_string())?;
        for (name, sendings) in [("record", 2), ("replay", 1)] {
            let mut command = Command::new(BINARY);
            command.args([name, &service.url, "answers", "--all-methods"]);
            command.args([
                "--openapi=openapi.json",
                "--header=Authorization: Bearer open",
            ]);
            time(&mut command)?;
            let sent = service.take().into_iter();
            let sent = sent.map(|r| (r.line, Vec::from_iter(r.headers), r.body));
            let sent: Vec<Sent> = sent.collect();
            ensure!(
                sent.len() == REQUESTS * sendings,
                "{} were sent",
                sent.len()
            );
            std::fs::write("sent.json", serde_json::to_vec(&sent)?)?;

            let mut baseline = Command::new(std::env::current_exe()?);
            baseline.args([BARE, &service.url]);
            let mut least = [Duration::MAX; 2];
            for _ in 0..ROUNDS {
                if name == "record" {
                    std::fs::remove_dir_all("answers")?;
                }
                least[0] = least[0].min(time(&mut baseline)?);
                least[1] = least[1].min(time(&mut command)?);
                service.take();
            }
            let [bare, run] = least.map(|time| time.as_secs_f64() * 1e3);
            let (method, count, ratio) = (method.to_uppercase(), sent.len(), run / bare);
            println!("| `{name}` | {method} | {count} | {bare:.1} | {run:.1} | {ratio:.2} |");
        }
    }
    Ok(())
}

fn bare_loop(url: &str) -> Result<()> {
    let sent: Vec<Sent> = serde_json::from_slice(&std::fs::read("sent.json")?)?;
    let config = ureq::Agent::config_builder().proxy(None);
    let agent = config.http_status_as_error(false).build().new_agent();
    for (line, headers, body) in sent {
        let (method, target) = line.split_once(' ').unwrap_or_default();
        let mut request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{url}{target}"));
        for (name, value) in headers {
            request = request.header(name, value);
        }
        let mut response = match body.is_empty() {
            true => agent.run(request.body(())?)?,
            false => agent.run(request.body(body)?)?,
        };
        std::hint::black_box(response.body_mut().read_to_vec()?);
    }
    Ok(())
}

fn time(command: &mut Command) -> Result<Duration> {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).status()?;
    ensure!(status.success(), "{command:?} failed");
    Ok(start.elapsed())
}

/// Each operation gives five requests, which go with the header and without.
fn document(method: &str) -> Value {
    let json = |schema| json!({"content": {"application/json": {"schema": schema}}});
    let integer = |name, place| json!({"name": name, "in": place, "schema": {"type": "integer"}});
    let mut operation =
        json!({"responses": {"404": json(json!({"$ref": "#/components/schemas/NotFound"}))}});
    if method == "get" {
        operation["parameters"] = json!([
            integer("id", "path"),
            integer("page", "query"),
            integer("size", "query")
        ]);
    } else {
        operation["parameters"] =
            json!([{"name": "id", "in": "path", "schema": {"type": "string"}}]);
        operation["requestBody"] = json(json!({"type": "object"}));
    }
    let paths =
        (0..REQUESTS / 10).map(|n| (format!("/shelf{n}/{{id}}"), json!({method: operation})));
    let not_found = json!({
        "type": "object",
        "required": ["error_type", "status", "message", "context"],
        "properties": {
            "error_type": {"type": "string", "enum": ["shop:NotFound"]},
            "status": {"type": "integer", "enum": [404]},
            "message": {"type": "string"},
            "context": {"type": "object", "properties": {"id": {"type": "integer"}}},
        },
    });
    json!({"openapi": "3.1.0", "paths": Value::from_iter(paths), "components": {"schemas": {"NotFound": not_found}}})
}
