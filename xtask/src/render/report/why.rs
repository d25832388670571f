//! `--why`, for a terminal.

use std::collections::BTreeSet;

use view_error_analysis::files::place;
use view_error_analysis::report::{Report, short_name};

use super::text::style;
use crate::escape::plain;
use crate::terminal::{BOLD, DIM, paint, put, wrap};

/// Everything that holds up each of the report's handlers, as a tree.
pub(crate) fn why(report: &Report) -> String {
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
        // A chain of one only repeats what it returns.
        if row.chain.len() > 1 || row.reason.is_some() {
            put!(out, "{}", wrap(&row.why(), 2));
        }
        if !row.waits_on.is_empty() {
            put!(out, "  waits on:");
            tree(&mut out, report, &row.waits_on, 4, &mut BTreeSet::new());
        } else if row.unfinished {
            put!(out, "  It waits on nothing, and can move now.");
        }
        put!(out);
    }
    out.pop();
    out
}

fn tree(
    out: &mut String,
    report: &Report,
    items: &[usize],
    indent: usize,
    shown: &mut BTreeSet<usize>,
) {
    for index in items {
        let (work, is_new) = (&report.plan[*index], shown.insert(*index));
        let note = match (work.ready, is_new) {
            (true, _) => format!(" (can move now{})", work.by_hand()),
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
