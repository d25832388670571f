//! `migrate`: rewrites the source onto typed errors.

use std::path::PathBuf;

use anyhow::{Result, bail};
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
    #[arg(value_name = "NAME", conflicts_with = "all")]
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
    /// Hand the responses to view_error, and remove the legacy system
    Finish,
}

/// An item that the user named and that was left is a finding.
pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let (what, noun) = match options.what {
        What::Error => (rewrite::What::Error, "error type"),
        What::Fn => (rewrite::What::Fn, "function"),
        What::Finish => (rewrite::What::Finish, ""),
    };
    match (options.what, options.names.is_empty()) {
        (What::Finish, false) => bail!("`migrate finish` takes no NAME; give a folder with --path"),
        (What::Error | What::Fn, true) if !options.all => {
            bail!("give the NAME of each {noun} to migrate, or --all")
        }
        _ => {}
    }
    let summary = rewrite::migrate(&rewrite::Migration {
        service: options.service.at(options.path.as_deref()),
        what,
        names: options.names.clone(),
        dry_run: options.dry_run,
        allow_dirty: options.allow_dirty,
        allow_no_vcs: options.allow_no_vcs,
    })?;
    if options.what == What::Finish {
        return finished(options, &summary);
    }
    let mut out = migration::notes(&summary, "Left untouched", options.full);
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
        let states = states(options, &summary)?;
        if !states.is_empty() {
            put!(out, "Handlers: {states}.");
        }
        put!(out, "{} {}", paint(BOLD, "Next:"), next(options, &summary));
        terminal::print(&out)?;
    }
    Ok(match options.all || summary.left.is_empty() {
        true => Outcome::Clean,
        false => Outcome::Findings,
    })
}

fn finished(options: &Options, summary: &Summary) -> Result<Outcome> {
    let mut out = migration::notes(summary, "In the way", options.full);
    let (next, rounds) = (
        paint(BOLD, "Next:"),
        count(summary.rounds, "compiler round"),
    );
    if !summary.left.is_empty() {
        put!(
            out,
            "Cannot finish yet, for {} above. Nothing was changed.",
            count(summary.left.len(), "place")
        );
        terminal::print(&out)?;
        return Ok(Outcome::Findings);
    }
    if summary.diff.is_empty() {
        terminal::print("There is no legacy system left to remove.\n")?;
    } else if options.dry_run {
        put!(out, "Would remove the legacy system, in {rounds}.");
        put!(out, "{next} the same command without --dry-run");
        terminal::print(&summary.diff)?;
        terminal::note(out.trim_end());
    } else {
        put!(
            out,
            "Removed the legacy system, in {rounds}. view_error now writes and logs each error."
        );
        put!(
            out,
            "{next} run your tests, `diff` and `replay`, then commit"
        );
        terminal::print(&out)?;
    }
    Ok(Outcome::Clean)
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
