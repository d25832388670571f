//! `report`: how far the migration is, and what to do next.

use std::path::PathBuf;

use anyhow::Result;
use view_error_analysis::report::baseline::{self, Baseline};
use view_error_analysis::report::{analyse, ratchet};
use view_error_analysis::source::{Expanded, Program};
use view_error_analysis::workspace::Workspace;
use view_error_analysis::{expand, files};

use super::expand::announce_build;
use crate::escape;
use crate::outcome::Outcome;
use crate::render::report::{self as render, Commands};
use crate::terminal::{self, count};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A folder or a Cargo.toml [default: the current workspace]
    path: Option<PathBuf>,
    /// The catch-all error's full path, such as my_crate::error::AppError; can be repeated [default: the error that most handlers return]
    #[arg(long, value_name = "TYPE")]
    legacy_type: Vec<String>,
    /// How to write the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Fail if a handler's state is worse than in the baseline. With no baseline, fail if any handler is unfinished
    #[arg(long)]
    check: bool,
    /// Record each handler's state in the baseline, the file that --check compares with
    #[arg(long, conflicts_with = "check")]
    write_baseline: bool,
    /// The baseline's file [default: view-error.baseline, beside the Cargo.toml]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Explain one thing: a name that the report prints, a route such as "GET /items", or all routes under a path such as /items
    #[arg(long, value_name = "NAME", conflicts_with_all = ["check", "write_baseline"])]
    why: Option<String>,
    /// List every handler, item, warning and gap, and not only the first few
    #[arg(long)]
    full: bool,
    /// Also find routes that only a macro creates. This builds the service, and needs cargo-expand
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
    let workspace = workspace(options)?;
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
    let commands = Commands::new(
        options.path.as_deref(),
        &options.legacy_type,
        options.baseline.as_deref(),
        options.expand,
    );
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
            escape::plain(&file.to_string_lossy())
        ));
        terminal::note(format_args!("  {} --check", commands.report));
    }
    if options.check {
        let is_required = options.baseline.is_some() || workspace.settings.baseline.is_some();
        let baseline = Baseline::read(&file, is_required)?;
        if baseline.is_none() {
            terminal::note(format_args!(
                "There is no baseline at {}, so every unfinished handler fails.",
                escape::plain(&files::shown(&file))
            ));
        }
        report.check = Some(ratchet::check(&report, baseline.as_ref(), &commands));
    }
    let subject = options
        .why
        .as_ref()
        .map(|name| report.narrow_to(name))
        .transpose()?;

    let output = match options.format {
        Format::Text if let Some(subject) = &subject => render::why(&report, subject, &commands),
        Format::Text if options.write_baseline => render::progress(&report),
        Format::Text => render::text(&report, &commands, options.full),
        Format::Json => serde_json::to_string_pretty(&report)? + "\n",
        Format::Markdown => render::markdown(&report, &commands),
        Format::Github => render::github(&report, &workspace.root),
        Format::Html => render::html(&report, &commands),
    };
    terminal::print(&output)?;
    let failed = report.check.is_some_and(|check| !check.passed);
    Ok(if failed {
        Outcome::Findings
    } else {
        Outcome::Clean
    })
}

fn workspace(options: &Options) -> Result<Workspace> {
    let workspace = Workspace::load(options.path.as_deref())?;
    let uses_default_baseline =
        (options.check || options.write_baseline) && options.baseline.is_none();
    match baseline::other_scope(&workspace).filter(|_| uses_default_baseline) {
        Some(folder) => {
            let shown = escape::plain(&folder.to_string_lossy());
            terminal::note(format_args!(
                "The baseline is in {shown}, so the report is of that folder."
            ));
            Workspace::load(Some(folder))
        }
        None => Ok(workspace),
    }
}
