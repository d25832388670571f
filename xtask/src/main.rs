//! `cargo view-error`, known inside this repository as `cargo xtask`.

mod cli;
mod commands;
mod escape;
mod invocation;
mod journal;
mod outcome;
mod render;
mod terminal;

use std::process::ExitCode;

use view_error_analysis::source;

use cli::Command;
use commands::{check, diff, expand, infer, migrate, recording, report};
use outcome::Outcome;

fn main() -> ExitCode {
    if let Some(code) = view_error_flow::run_as_rustc().or_else(view_error_rewrite::run_as_rustc) {
        return code;
    }
    let command = cli::parse();
    let outcome = match command {
        // Documents nest little, and the main thread allocates them much faster than any other.
        Command::Check(_) | Command::Diff(_) | Command::Record(_) | Command::Replay(_) => {
            run(command)
        }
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
        Command::Infer(options) => infer::run(&options),
        Command::Migrate(options) => migrate::run(&options),
        Command::Record(options) => recording::record(&options),
        Command::Replay(options) => recording::replay(&options),
        Command::Check(options) => check::run(&options),
        Command::Diff(options) => diff::run(&options),
        Command::Expand(options) => expand::run(&options),
        Command::Completions { shell } => cli::print_completions(shell),
    }
}
