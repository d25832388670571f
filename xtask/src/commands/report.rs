//! `report`: how far the migration is, and what to do next.

use std::path::PathBuf;

use anyhow::Result;
use view_error_analysis::expand;
use view_error_analysis::report::baseline::{self, Baseline};
use view_error_analysis::report::{analyse, ratchet};
use view_error_analysis::source::{Expanded, Program};
use view_error_analysis::workspace::Workspace;

use super::expand::announce_build;
use crate::escape;
use crate::invocation::INVOCATION;
use crate::outcome::Outcome;
use crate::render::report::{self as render, Commands};
use crate::terminal::{self, count};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A folder or a Cargo.toml [default: the current workspace]
    path: Option<PathBuf>,
    /// The catch-all error's full path, such as my_crate::error::AppError; can be repeated
    #[arg(long, value_name = "TYPE")]
    legacy_type: Vec<String>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Fail if a handler is worse than in the baseline; with no baseline, if any is unfinished
    #[arg(long)]
    check: bool,
    /// Record each handler's state in the baseline
    #[arg(long, conflicts_with = "check")]
    write_baseline: bool,
    /// [default: view-error.baseline, beside the Cargo.toml]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Show only what holds up these handlers: a name, a module, "GET /route", or /route and below
    #[arg(long, value_name = "HANDLER", conflicts_with_all = ["check", "write_baseline"])]
    why: Option<String>,
    /// Also find routes that only a macro creates. This builds the target, with cargo-expand
    #[arg(long)]
    expand: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
    Github,
    Html,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let workspace = Workspace::load(options.path.as_deref())?;
    let program = Program::load(&workspace, &Expanded::new());
    let mut report = analyse(&workspace, &program, &options.legacy_type)?;
    if options.expand {
        let expanded = Program::load(&workspace, &expand::workspace(&workspace, announce_build)?);
        report.add_expanded(
            analyse(&workspace, &expanded, &options.legacy_type)?,
            &program,
        );
    }
    // The process ends soon, and freeing the facts one by one takes a tenth of the run.
    std::mem::forget(program);

    let file = baseline::path(&workspace, options.baseline.as_deref());
    let commands = commands(options);
    if options.write_baseline {
        // One that cannot be read is replaced, or refused, by the next line.
        let old = Baseline::read(&file, false).ok().flatten();
        Baseline::write(&file, &report)?;
        let accepted = old.map(|old| ratchet::check(&report, Some(&old), &commands).failures);
        for failure in accepted.unwrap_or_default() {
            let what = failure.message.split("; ").next().unwrap_or_default();
            terminal::note(format_args!(
                "Accepted, though it failed the check: {}",
                escape::plain(what)
            ));
        }
        let handlers = count(report.handlers.len(), "handler");
        terminal::note(format_args!(
            "Recorded {handlers} in {}. Commit it, and run in CI:",
            file.display()
        ));
        terminal::note(format_args!("  {} --check", commands.report));
    }
    if options.check {
        let is_required = options.baseline.is_some() || workspace.settings.baseline.is_some();
        let baseline = Baseline::read(&file, is_required)?;
        report.check = Some(ratchet::check(&report, baseline.as_ref(), &commands));
    }
    if let Some(name) = &options.why {
        report.keep_only(name)?;
    }

    let output = match options.format {
        Format::Text if options.why.is_some() => render::why(&report),
        Format::Text if options.write_baseline => render::progress(&report),
        Format::Text => render::text(&report, &commands),
        Format::Json => serde_json::to_string_pretty(&report)? + "\n",
        Format::Markdown => render::markdown(&report),
        Format::Github => render::github(&report, &workspace.root),
        Format::Html => render::html(&report),
    };
    terminal::print(&output)?;
    let failed = report.check.is_some_and(|check| !check.passed);
    Ok(if failed {
        Outcome::Findings
    } else {
        Outcome::Clean
    })
}

fn commands(options: &Options) -> Commands {
    let path = options
        .path
        .as_ref()
        .map(|path| escape::shell(&path.to_string_lossy()));
    let mut report = format!("{} report", *INVOCATION);
    report.extend(path.iter().map(|path| format!(" {path}")));
    report.extend(
        options
            .legacy_type
            .iter()
            .map(|ty| format!(" --legacy-type {}", escape::shell(ty))),
    );
    report.extend(
        options
            .baseline
            .iter()
            .map(|f| format!(" --baseline {}", escape::shell(&f.to_string_lossy()))),
    );
    report.extend(options.expand.then_some(" --expand"));
    Commands {
        report,
        migrate_arguments: path
            .map(|path| format!(" --path {path}"))
            .unwrap_or_default(),
    }
}
