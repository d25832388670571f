//! `record` and `replay`, against mocks on loopback.

mod bodies;
mod changes;
mod credentials;
mod document;
#[path = "../fixture/mod.rs"]
mod fixture;
mod folder;
mod generated;
mod generated_values;
mod http_files;
mod masks;
mod mock;
mod own_requests;
mod provoked;
mod safety;
mod signed_out;

use std::collections::BTreeMap;

use serde_json::{Value, json};

use fixture::{Fixture, Output};
use mock::{Mock, Reply, Request};

/// A folder with one request of the user's own, as `own.http`.
fn one_request() -> Fixture {
    with_requests("GET /pears/7\n")
}

fn with_requests(text: &str) -> Fixture {
    let fixture = Fixture::empty();
    fixture.write("own.http", text);
    fixture
}

/// A folder with these paths as `openapi.json`.
fn with_paths(paths: Value) -> Fixture {
    let fixture = Fixture::empty();
    let document = json!({"openapi": "3.1.0", "paths": paths});
    fixture.write("openapi.json", document.to_string());
    fixture
}

fn not_found(_: &Request) -> Reply {
    Reply::json(404, json!({"error": "no such pear"}))
}

impl Fixture {
    /// Records into `answers`, from whichever of the two usual files is there.
    #[track_caller]
    fn record(&self, service: &Mock, flags: &[&str]) -> Output {
        let mut arguments = vec!["record", &service.url, "answers"];
        for source in [["--openapi", "openapi.json"], ["--requests", "own.http"]] {
            arguments.extend(source.iter().filter(|_| self.path(source[1]).exists()));
        }
        self.run(&[&arguments, flags].concat())
    }

    #[track_caller]
    fn replay(&self, service: &Mock, flags: &[&str]) -> Output {
        self.run(&[&["replay", &service.url, "answers"], flags].concat())
    }

    /// The recording's files, by name.
    fn files(&self) -> BTreeMap<String, String> {
        let entries = std::fs::read_dir(self.path("answers")).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        (names.map(|name| (name.clone(), self.read(&format!("answers/{name}"))))).collect()
    }

    /// What is stored for the first request to `GET /pears/{id}`.
    fn answer(&self) -> Value {
        let file: Value = serde_json::from_str(&self.read(PEAR)).unwrap();
        file["exchanges"][0]["answer"].clone()
    }
}

const PEAR: &str = "answers/pears.{id}.get.answers.json";

impl Output {
    /// The messages of one rule, from `--format json`.
    #[track_caller]
    fn messages(&self, rule: &str) -> Vec<String> {
        let json = self.json();
        let findings = json["findings"].as_array().unwrap().iter();
        (findings.filter(|finding| finding["rule"] == rule))
            .map(|finding| finding["message"].as_str().unwrap().to_owned())
            .collect()
    }
}

/// Each request of the first of `record`'s two rounds, on one line.
fn first_round(service: &Mock) -> Vec<String> {
    let requests = service.take();
    let lines = Vec::from_iter(requests.iter().map(|request| {
        let parts = [&request.line, request.header("content-type"), &request.body];
        parts.join(" ").trim_end().to_owned()
    }));
    let (first, second) = lines.split_at(lines.len() / 2);
    assert_eq!(first, second);
    first.to_vec()
}
