//! `--why`, for a terminal.

use std::collections::BTreeSet;

use view_error_analysis::files::place;
use view_error_analysis::legacy::State;
use view_error_analysis::report::{Report, Subject, WorkId, short_name};

use super::text::{self, style};
use super::{Commands, sentences};
use crate::escape::{plain, shell};
use crate::terminal::{BOLD, DIM, count, paint, put, wrap};

/// `report` has only the handlers that have to do with the subject.
pub(crate) fn why(report: &Report, subject: &Subject, commands: &Commands) -> String {
    let mut out = String::new();
    let relation = match subject {
        Subject::Handlers => return handlers(report),
        Subject::Works(works) => {
            works
                .iter()
                .for_each(|id| work(&mut out, report, *id, commands));
            "Held up"
        }
        Subject::Error => "With this error",
    };
    put!(
        out,
        "{}: {}",
        paint(BOLD, relation),
        count(report.handlers.len(), "handler")
    );
    text::handlers(&mut out, &Vec::from_iter(&report.handlers));
    out
}

fn work(out: &mut String, report: &Report, id: WorkId, commands: &Commands) {
    let work = &report[id];
    let place = paint(DIM, plain(&place(&work.file, Some(work.line))));
    put!(
        out,
        "{} {}  {place}",
        work.kind.name(),
        paint(BOLD, plain(&work.name))
    );
    if !work.kind.moves() {
        put!(
            out,
            "  It needs no migration: delete it at the end, with the catch-all."
        );
    } else if work.ready {
        put!(
            out,
            "  It waits on nothing, so you can migrate it now{}.",
            sentences::by_hand(work)
        );
    } else {
        put!(out, "  waits on:");
        tree(out, report, &work.waits_on, 4, &mut BTreeSet::new());
    }
    commands
        .moving(work)
        .iter()
        .for_each(|command| put!(out, "  {}", plain(command)));
    put!(out);
}

/// Everything that holds up each of the report's handlers, as a tree.
fn handlers(report: &Report) -> String {
    let mut out = String::new();
    for row in &report.handlers {
        let state = paint(style(row.state), row.state.name());
        put!(out, "{} is {state}", paint(BOLD, plain(&row.route())));
        put!(
            out,
            "  {}  {}",
            plain(&row.handler),
            paint(DIM, plain(&place(&row.file, Some(row.line))))
        );
        row.error
            .iter()
            .for_each(|error| put!(out, "  returns {}", plain(error)));
        for case in &row.errors {
            put!(out, "    {}", plain(&sentences::error_case(case)));
        }
        // A chain of one only repeats what it returns.
        if row.chain.len() > 1 || row.reason.is_some() {
            put!(out, "{}", wrap(&row.why(), 2));
        }
        if !row.waits_on.is_empty() {
            put!(out, "  waits on:");
            tree(&mut out, report, &row.waits_on, 4, &mut BTreeSet::new());
        } else if row.state == State::Unknown && row.unfinished {
            put!(
                out,
                "  To migrate it, return a `Result` that names its error."
            );
        } else if let Some(name) = &row.second_catch_all {
            put!(
                out,
                "  To migrate it, give --legacy-type {}.",
                plain(&shell(name))
            );
        } else if row.unfinished {
            put!(out, "  It waits on nothing, so you can migrate it now.");
        }
        put!(out);
    }
    out.pop();
    out
}

fn tree(
    out: &mut String,
    report: &Report,
    items: &[WorkId],
    indent: usize,
    shown: &mut BTreeSet<WorkId>,
) {
    for id in items {
        let (work, is_new) = (&report[*id], shown.insert(*id));
        let note = match (work.ready, is_new) {
            (true, _) => format!(" (ready{})", sentences::by_hand(work)),
            (false, false) => " (as above)".to_owned(),
            (false, true) => String::new(),
        };
        let place = paint(DIM, plain(&place(&work.file, Some(work.line))));
        put!(
            out,
            "{:indent$}{} {}{note}  {place}",
            "",
            work.kind.name(),
            plain(short_name(&work.name))
        );
        if is_new {
            tree(out, report, &work.waits_on, (indent + 2).min(40), shown);
        }
    }
}
