//! `record` and `replay`: a running service's errors, stored and then compared.

use std::cell::Cell;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use view_error_contract::findings::Found;
use view_error_contract::recording::{self, Connection, Options};
use view_error_contract::review::Review;

use super::findings;
use crate::outcome::Outcome;
use crate::terminal;

const BETWEEN_PROGRESS_LINES: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
#[command(mut_arg("fail_on", |flag| flag.default_value("error")))]
pub(crate) struct Record {
    #[command(flatten)]
    service: Service,
    /// The OpenAPI document to build requests from, or the output of `report --format json`
    #[arg(long, required_unless_present = "requests")]
    openapi: Option<PathBuf>,
    /// A HAR file or an .http file with requests of your own; can be repeated
    #[arg(long, value_name = "FILE")]
    requests: Vec<PathBuf>,
    /// A real value for a parameter, such as version=v1, in place of a made-up one; can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parameter, requires = "openapi")]
    param: Vec<(String, String)>,
    /// Also send POST, PUT, PATCH and DELETE, which can change the service's data
    #[arg(long)]
    all_methods: bool,
    #[command(flatten)]
    findings: findings::Options,
}

#[derive(clap::Args)]
#[command(mut_arg("fail_on", |flag| flag.default_value("error")))]
pub(crate) struct Replay {
    #[command(flatten)]
    service: Service,
    /// Store the new answers in place of the recorded ones
    #[arg(long)]
    accept: bool,
    /// The OpenAPI document to check the answers against [default: the file that `record` was given]
    #[arg(long)]
    openapi: Option<PathBuf>,
    /// Send a recording's POST, PUT, PATCH and DELETE even to a host that is not loopback
    #[arg(long)]
    all_methods: bool,
    #[command(flatten)]
    findings: findings::Options,
}

#[derive(clap::Args)]
struct Service {
    /// Where the service runs, with any prefix of its paths, such as http://127.0.0.1:8080/api
    url: String,
    /// The folder of the recording
    folder: PathBuf,
    /// A header to send, such as a credential, which is never stored; can be repeated
    #[arg(long = "header", short = 'H', value_name = "'NAME: VALUE'")]
    headers: Vec<String>,
    /// Leave out an operation, such as 'GET /events', or a path; can be repeated
    #[arg(long, value_name = "OPERATION")]
    skip: Vec<String>,
    /// The longest that one request may take, with its whole answer
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Allow a host that is not loopback
    #[arg(long)]
    allow_remote: bool,
}

pub(crate) fn record(command: &Record) -> Result<Outcome> {
    let known = command.param.iter().cloned().collect();
    let run = |options: &Options<'_>| recording::record(options, &command.requests, &known);
    (command.service).run(
        &command.openapi,
        command.all_methods,
        &command.findings,
        run,
    )
}

pub(crate) fn replay(command: &Replay) -> Result<Outcome> {
    let run = |options: &Options<'_>| recording::replay(options, command.accept);
    (command.service).run(
        &command.openapi,
        command.all_methods,
        &command.findings,
        run,
    )
}

impl Service {
    fn run(
        &self,
        openapi: &Option<PathBuf>,
        all_methods: bool,
        output: &findings::Options,
        run: impl FnOnce(&Options<'_>) -> Result<Found>,
    ) -> Result<Outcome> {
        let review = Review::start(&self.folder, output.settings.as_deref())?;
        let last_line = Cell::new(Instant::now());
        let progress = |done, total| {
            if last_line.get().elapsed() >= BETWEEN_PROGRESS_LINES {
                last_line.set(Instant::now());
                terminal::note(format_args!("Sent {done} of {total} requests"));
            }
        };
        let found = run(&Options {
            connection: Connection {
                url: &self.url,
                headers: &self.headers,
                allow_remote: self.allow_remote,
                timeout: self.timeout,
            },
            folder: &self.folder,
            openapi: openapi.as_deref(),
            all_methods,
            skip: &self.skip,
            progress: &progress,
        })?;
        findings::finish(output, &review, found)
    }
}

fn parameter(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|n| (0.001..=86_400.0).contains(n));
    (seconds.map(Duration::from_secs_f64)).ok_or("give a number of seconds, from 0.001 to 86400")
}
