//! `migrate`: rewrites the source onto typed errors.

use std::path::PathBuf;

use anyhow::Result;
use view_error_analysis::report;
use view_error_analysis::source::{Expanded, Program};
use view_error_analysis::workspace::Workspace;
use view_error_rewrite::{self as rewrite, Summary};

use super::service;
use crate::outcome::Outcome;
use crate::render::migration;
use crate::terminal::{self, BOLD, count, paint, put};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[arg(value_enum)]
    what: What,
    /// Short names or paths
    #[arg(
        value_name = "NAME",
        required_unless_present = "all",
        conflicts_with = "all"
    )]
    names: Vec<String>,
    /// Everything that can move
    #[arg(long)]
    all: bool,
    /// A folder or a Cargo.toml [default: the current workspace]
    #[arg(long)]
    path: Option<PathBuf>,
    #[command(flatten)]
    service: service::Options,
    /// Print a diff, and leave the tree as it was. It compiles as much as a real run
    #[arg(long)]
    dry_run: bool,
    /// List every item that is left, not only the first few for each reason
    #[arg(long)]
    full: bool,
    /// Work on a tree with uncommitted changes
    #[arg(long)]
    allow_dirty: bool,
    /// Work on a tree with no version control
    #[arg(long)]
    allow_no_vcs: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    /// Enums that derive EditoastError
    Error,
    /// Handlers and helpers
    Fn,
}

/// An item that the user named and that was left is a finding.
pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let (what, noun) = match options.what {
        What::Error => (rewrite::What::Error, "error type"),
        What::Fn => (rewrite::What::Fn, "function"),
    };
    let summary = rewrite::migrate(&rewrite::Migration {
        service: options.service.at(options.path.as_deref()),
        what,
        names: options.names.clone(),
        dry_run: options.dry_run,
        allow_dirty: options.allow_dirty,
        allow_no_vcs: options.allow_no_vcs,
    })?;
    let mut out = migration::notes(&summary, options.full);
    let verb = if options.dry_run {
        "Would migrate"
    } else {
        "Migrated"
    };
    let (moved, rounds) = (
        count(summary.moved, noun),
        count(summary.rounds, "compiler round"),
    );
    put!(
        out,
        "{verb} {moved}, and left {}, in {rounds}.",
        summary.left.len()
    );
    if options.dry_run {
        put!(
            out,
            "{} the same command without --dry-run",
            paint(BOLD, "Next:")
        );
        terminal::print(&summary.diff)?;
        terminal::note(out.trim_end());
    } else {
        put!(out, "Handlers: {}.", states(options, &summary)?);
        put!(out, "{} {}", paint(BOLD, "Next:"), next(options, &summary));
        terminal::print(&out)?;
    }
    Ok(match options.all || summary.left.is_empty() {
        true => Outcome::Clean,
        false => Outcome::Findings,
    })
}

fn states(options: &Options, summary: &Summary) -> Result<String> {
    let workspace = Workspace::load(Some(&summary.scope))?;
    let program = Program::load(&workspace, &Expanded::new());
    let report = report::analyse(&workspace, &program, &options.service.legacy_type)?;
    let counts = report.counts().into_iter();
    let counts: Vec<_> = counts
        .map(|(state, number)| format!("{number} {}", state.name()))
        .collect();
    Ok(counts.join(", "))
}

fn next(options: &Options, summary: &Summary) -> String {
    let words = match options.what == What::Error && options.all {
        true => "migrate fn --all",
        false => "report",
    };
    let first = if summary.diff.is_empty() {
        ""
    } else {
        "run your tests, commit, then "
    };
    format!(
        "{first}{}",
        options.service.command(words, options.path.as_deref())
    )
}
