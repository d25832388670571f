//! What a run did, what it left and why, and what to do next.

use std::path::Path;

use anyhow::Result;

use super::{Options, What};
use crate::cli::INVOCATION;
use crate::escape::{plain, shell};
use crate::source::{Expanded, Program};
use crate::terminal::{self, BOLD, count, paint, put, wrap};
use crate::workspace::Workspace;
use crate::{Outcome, report};

pub(super) struct Summary<'a> {
    options: &'a Options,
    pub(super) moved: usize,
    pub(super) rounds: usize,
    /// Left untouched.
    pub(super) left: Vec<Note>,
    /// Moved, with something to know.
    pub(super) caveats: Vec<Note>,
    /// About the service as a whole.
    pub(super) notices: Vec<String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Note {
    /// Notes with one text are printed together.
    pub(super) text: String,
    pub(super) item: String,
    pub(super) place: String,
}

impl<'a> Summary<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self {
            options,
            moved: 0,
            rounds: 0,
            left: Vec::new(),
            caveats: Vec::new(),
            notices: Vec::new(),
        }
    }

    /// An item that the user named and that was left is a finding.
    pub(super) fn print(&mut self, scope: &Path, diff: Option<&str>) -> Result<Outcome> {
        let (options, mut out) = (self.options, String::new());
        for (heading, notes) in [
            ("Left untouched", &mut self.left),
            ("To check", &mut self.caveats),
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
        if !self.notices.is_empty() {
            put!(
                out,
                "{}",
                paint(BOLD, "Now that the service uses view_error")
            );
        }
        self.notices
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
        let rounds = count(self.rounds, "compiler round");
        put!(
            out,
            "{verb} {}, and left {}, in {rounds}.",
            count(self.moved, noun),
            self.left.len()
        );

        let path = options
            .path
            .iter()
            .map(|path| shell(&path.to_string_lossy()))
            .collect::<String>();
        let next = if options.dry_run {
            "the same command without --dry-run".to_owned()
        } else {
            let workspace = Workspace::load(Some(scope))?;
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
            let first = if diff.is_some_and(|diff| !diff.is_empty()) {
                "run your tests, commit, then "
            } else {
                ""
            };
            format!("{first}{} {}", *INVOCATION, command.trim_end())
        };
        put!(out, "{} {next}", paint(BOLD, "Next:"));
        if options.dry_run {
            terminal::print(diff.unwrap_or_default())?;
            terminal::note(out.trim_end());
        } else {
            terminal::print(&out)?;
        }
        Ok(if options.all || self.left.is_empty() {
            Outcome::Clean
        } else {
            Outcome::Findings
        })
    }
}
