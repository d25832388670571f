//! The list of commands.

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::{check, diff, expand, infer, migrate, recording, report};
use crate::invocation::{BINARY, INVOCATION, SUBCOMMAND};
use crate::outcome::Outcome;
use crate::terminal;

/// Moves an axum service from a catch-all error to typed ones, without any client noticing.
#[derive(Parser)]
#[command(name = BINARY, version)]
#[command(after_help = "Exit status: 0 clean, 1 findings, 2 could not run.")]
pub(crate) enum Command {
    /// Say how far the migration is, and what to do next
    #[command(after_help = example("report --legacy-type my_crate::error::AppError"))]
    Report(report::Options),
    /// Say which errors each endpoint can return, without changing the service
    #[command(after_help = example("infer --format markdown"))]
    Infer(infer::Options),
    /// Provoke a running service's errors, and store its answers
    #[command(after_help = example("record http://127.0.0.1:8080 answers --openapi openapi.json"))]
    Record(recording::Record),
    /// Give handlers and helpers typed errors, with the same responses
    #[command(after_help = example("migrate fn documents::get --dry-run"))]
    Migrate(migrate::Options),
    /// Send a recording's requests again, and show what has changed
    #[command(after_help = example("replay http://127.0.0.1:8080 answers"))]
    Replay(recording::Replay),
    /// Check the errors of an OpenAPI document, against its translations and the source
    #[command(after_help = example("check openapi.yaml --locales front/locales --source ."))]
    Check(check::Options),
    /// Say what a client would notice between two OpenAPI documents
    #[command(after_help = example("diff released/openapi.yaml openapi.yaml"))]
    Diff(diff::Options),
    /// Show what a derive generates for one type (needs cargo-expand)
    #[command(after_help = example("expand InfraNotFound"))]
    Expand(expand::Options),
    /// Print shell completions for cargo-view-error
    #[command(after_help = example("completions bash >> ~/.bash_completion"))]
    Completions { shell: clap_complete::Shell },
}

pub(crate) fn example(arguments: &str) -> String {
    format!("Example:\n  {} {arguments}", *INVOCATION)
}

/// Exits on `--help`, `--version` or a mistake.
pub(crate) fn parse() -> Command {
    let arguments = std::env::args_os().enumerate();
    let arguments = arguments.filter(|(index, argument)| *index != 1 || argument != SUBCOMMAND);
    let command = Command::command().bin_name(*INVOCATION);
    let matches = command.get_matches_from(arguments.map(|(_, argument)| argument));
    crate::journal::warn(&matches);
    Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}

pub(crate) fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<Outcome> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), BINARY, &mut script);
    terminal::print(&String::from_utf8_lossy(&script))?;
    Ok(Outcome::Clean)
}
