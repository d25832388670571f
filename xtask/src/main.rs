//! `cargo view-error`, known inside this repository as `cargo xtask`.

mod check;
mod cli;
mod diff;
mod document;
mod escape;
mod expand;
mod files;
mod findings;
mod legacy;
mod migrate;
mod naming;
mod report;
mod resolve;
mod routes;
mod source;
mod terminal;
mod workspace;

use std::process::ExitCode;

use cli::Command;

/// Whether a command that ran has anything to complain about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Clean,
    Findings,
}

fn main() -> ExitCode {
    let command = cli::parse();
    let outcome = match command {
        // Documents nest little, and the main thread allocates them much faster than any other.
        Command::Check(_) | Command::Diff(_) => run(command),
        _ => source::on_deep_stacks(|| run(command)),
    };
    match outcome {
        Ok(Outcome::Clean) => ExitCode::SUCCESS,
        Ok(Outcome::Findings) => ExitCode::from(1),
        Err(error) => {
            terminal::error(&error);
            ExitCode::from(2)
        }
    }
}

fn run(command: Command) -> anyhow::Result<Outcome> {
    match command {
        Command::Report(options) => report::run(&options),
        Command::Migrate(options) => migrate::run(&options),
        Command::Check(options) => check::run(&options),
        Command::Diff(options) => diff::run(&options),
        Command::Expand(options) => expand::run(&options),
        Command::Completions { shell } => cli::print_completions(shell),
    }
}
