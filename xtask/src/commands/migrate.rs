//! `migrate`: rewrites the source onto typed errors.

use std::path::PathBuf;

use anyhow::Result;
use view_error_analysis::report;
use view_error_analysis::source::{Expanded, Program};
use view_error_analysis::workspace::Workspace;
use view_error_rewrite::{self as rewrite, Summary};

use crate::escape::{plain, shell};
use crate::invocation::INVOCATION;
use crate::outcome::Outcome;
use crate::terminal::{self, BOLD, count, paint, put, wrap};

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
    /// Print a diff, and leave the tree as it was. It compiles as much as a real run
    #[arg(long)]
    dry_run: bool,
    /// Work on a tree with uncommitted changes
    #[arg(long)]
    allow_dirty: bool,
    /// Work on a tree with no version control
    #[arg(long)]
    allow_no_vcs: bool,
    /// Cargo features to compile with, so that the code behind them is seen
    #[arg(long, value_name = "FEATURES")]
    features: Option<String>,
    /// Where the service gets view_error and bridge: a git URL, or a checkout's folder [default:
    /// where this program came from]
    #[arg(long, value_name = "URL|FOLDER")]
    library: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    /// Enums that derive EditoastError
    Error,
    /// Handlers and helpers
    Fn,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let summary = rewrite::migrate(&rewrite::Options {
        what: match options.what {
            What::Error => rewrite::What::Error,
            What::Fn => rewrite::What::Fn,
        },
        names: options.names.clone(),
        all: options.all,
        path: options.path.clone(),
        dry_run: options.dry_run,
        allow_dirty: options.allow_dirty,
        allow_no_vcs: options.allow_no_vcs,
        features: options.features.clone(),
        library: options.library.clone(),
        progress: |line| terminal::note(plain(line)),
    })?;
    print(options, summary)
}

/// An item that the user named and that was left is a finding.
fn print(options: &Options, mut summary: Summary) -> Result<Outcome> {
    let mut out = String::new();
    for (heading, notes) in [
        ("Left untouched", &mut summary.left),
        ("To check", &mut summary.caveats),
    ] {
        notes.sort();
        if !notes.is_empty() {
            put!(out, "{}", paint(BOLD, heading));
        }
        for group in notes.chunk_by(|a, b| a.text == b.text) {
            group
                .iter()
                .for_each(|note| put!(out, "  {}  {}", plain(&note.item), plain(&note.place)));
            put!(out, "{}\n", wrap(&group[0].text, 6));
        }
    }
    if !summary.notices.is_empty() {
        put!(
            out,
            "{}",
            paint(BOLD, "Now that the service uses view_error")
        );
    }
    summary
        .notices
        .iter()
        .for_each(|text| put!(out, "{}\n", wrap(text, 2)));
    let noun = if options.what == What::Error {
        "error type"
    } else {
        "function"
    };
    let verb = if options.dry_run {
        "Would migrate"
    } else {
        "Migrated"
    };
    let rounds = count(summary.rounds, "compiler round");
    put!(
        out,
        "{verb} {}, and left {}, in {rounds}.",
        count(summary.moved, noun),
        summary.left.len()
    );

    let path = options
        .path
        .iter()
        .map(|path| shell(&path.to_string_lossy()))
        .collect::<String>();
    let next = if options.dry_run {
        "the same command without --dry-run".to_owned()
    } else {
        let workspace = Workspace::load(Some(&summary.scope))?;
        let report = report::analyse(
            &workspace,
            &Program::load(&workspace, &Expanded::new()),
            &[],
        )?;
        let counts = report
            .counts()
            .into_iter()
            .map(|(state, number)| format!("{number} {}", state.name()));
        put!(out, "Handlers: {}.", counts.collect::<Vec<_>>().join(", "));
        let command = match options.what == What::Error && options.all {
            true if path.is_empty() => "migrate fn --all".to_owned(),
            true => format!("migrate fn --all --path {path}"),
            false => format!("report {path}"),
        };
        let first = if !summary.diff.is_empty() {
            "run your tests, commit, then "
        } else {
            ""
        };
        format!("{first}{} {}", *INVOCATION, command.trim_end())
    };
    put!(out, "{} {next}", paint(BOLD, "Next:"));
    if options.dry_run {
        terminal::print(&summary.diff)?;
        terminal::note(out.trim_end());
    } else {
        terminal::print(&out)?;
    }
    Ok(if options.all || summary.left.is_empty() {
        Outcome::Clean
    } else {
        Outcome::Findings
    })
}
