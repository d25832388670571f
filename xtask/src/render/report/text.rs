//! For a terminal.

use anstyle::Style;
use view_error_analysis::files::place;
use view_error_analysis::graph::Kind;
use view_error_analysis::legacy::State;
use view_error_analysis::report::{Check, Remark, Report, Row, Work, short_name};

use super::{Commands, sentences};
use crate::escape::plain;
use crate::terminal::{self, BOLD, DIM, GREEN, RED, YELLOW, count, paint, put, wrap};

const BAR: usize = 40;
/// Without `--full`, so that the state and the next steps fit one screen.
const MOST_ITEMS: usize = 5;
const MOST_REMARKS: usize = 2;

pub(crate) fn text(report: &Report, commands: &Commands, is_full: bool) -> String {
    let mut out = progress(report);
    if let Some(check) = &report.check {
        remarks(&mut out, "Warnings", &report.warnings, usize::MAX);
        verdict(&mut out, check, commands);
        return out;
    }
    let most = |number| if is_full { usize::MAX } else { number };
    let rows = report
        .handlers
        .iter()
        .filter(|row| row.unfinished || !row.chain.is_empty() || row.path.is_none());
    let (rows, ready) = (Vec::from_iter(rows), Vec::from_iter(report.ready()));
    let later = Vec::from_iter(
        report
            .plan
            .iter()
            .filter(|work| !work.ready && work.kind != Kind::Handler),
    );
    let gaps = report.gap_remarks();
    let is_whole = rows.len().max(ready.len()).max(later.len()) <= most(MOST_ITEMS)
        && gaps.len().max(report.warnings.len()) <= most(MOST_REMARKS);

    put!(
        out,
        "\n{} {}",
        paint(BOLD, "Next:"),
        plain(&commands.next(report))
    );
    let mut others = commands.others(report);
    others.extend((!is_whole).then(|| {
        (
            format!("{} --full", commands.report),
            "show every list in full",
        )
    }));
    others.retain(|(command, _)| *command != commands.next(report));
    for (command, purpose) in others {
        put!(
            out,
            "  or: {}  {}",
            plain(&command),
            paint(DIM, format!("# {purpose}"))
        );
    }
    if !ready.is_empty() {
        put!(out, "\n{}", paint(BOLD, sentences::READY));
        ready
            .iter()
            .take(most(MOST_ITEMS))
            .for_each(|work| item(&mut out, work));
        more(&mut out, ready.len(), most(MOST_ITEMS));
    }
    let rest = sentences::rest(report);
    if !rest.is_empty() {
        let heading = if report.finished {
            "To delete with the catch-all"
        } else {
            sentences::REST
        };
        put!(out, "\n{}\n{}", paint(BOLD, heading), wrap(&rest, 2));
        if later.len() <= most(MOST_ITEMS) {
            later.iter().for_each(|work| item(&mut out, work));
        }
    }
    if (1..=most(MOST_ITEMS)).contains(&rows.len()) {
        put!(out, "\n{}", paint(BOLD, "Handlers left"));
        handlers(&mut out, &rows);
    }
    remarks(&mut out, "Warnings", &report.warnings, most(MOST_REMARKS));
    remarks(&mut out, sentences::GAPS, &gaps, most(MOST_REMARKS));
    out
}

fn more(out: &mut String, all: usize, shown: usize) {
    if all > shown {
        put!(out, "  and {} more", all - shown);
    }
}

pub(crate) fn progress(report: &Report) -> String {
    let mut out = String::new();
    put!(
        out,
        "{}: {}",
        paint(BOLD, plain(&report.name)),
        sentences::headline(report)
    );
    if let Some(catch_all) = sentences::catch_all(report) {
        put!(out, "{}", paint(DIM, wrap(&catch_all, 0)));
    }
    let total = report.handlers.len();
    let left = report.unfinished().count();
    if let Some(done) = ((total - left) * BAR).checked_div(total) {
        let half = report
            .handlers
            .iter()
            .filter(|row| row.state == State::Bridged)
            .count()
            * BAR
            / total;
        let parts = [
            (GREEN, "█", done),
            (YELLOW, "▒", half),
            (RED, "░", BAR - done - half),
        ];
        let bar: String = parts
            .iter()
            .map(|(style, cell, n)| paint(*style, cell.repeat(*n)))
            .collect();
        put!(out, "\n  {bar} {}%", (total - left) * 100 / total);
        let counts = report
            .counts()
            .into_iter()
            .map(|(state, n)| paint(style(state), format!("{n} {}", state.name())));
        put!(out, "  {}", counts.collect::<Vec<_>>().join(", "));
    }
    out
}

pub(super) fn style(state: State) -> Style {
    match state {
        State::Legacy => RED,
        State::Bridged | State::Unknown => YELLOW,
        State::Migrated | State::Infallible => GREEN,
        State::Other => Style::new(),
    }
}

pub(super) fn handlers(out: &mut String, rows: &[&Row]) {
    let route = |row: &Row| {
        let method = row.method.as_deref().unwrap_or("?");
        plain(&format!("{method:<6} {}", row.shown_path()))
    };
    let place = |row: &Row| plain(&place(&row.file, Some(row.line)));
    let widest = |of: &dyn Fn(&Row) -> String| {
        rows.iter()
            .map(|row| of(row).chars().count())
            .max()
            .unwrap_or(0)
    };
    let column = widest(&route).min(terminal::width().saturating_sub(13 + widest(&place)));
    for row in rows {
        let state = paint(style(row.state), format!("{:<8}", row.state.name()));
        let (route, place) = (route(row), paint(DIM, place(row)));
        if route.chars().count() <= column {
            put!(out, "  {state} {route:<column$}  {place}");
        } else {
            put!(
                out,
                "  {state} {route}\n{:indent$}{place}",
                "",
                indent = 13 + column
            );
        }
        if (row.state != State::Legacy || row.reason.is_some()) && !row.why().is_empty() {
            put!(out, "{}", paint(DIM, wrap(&row.why(), 18)));
        }
    }
}

fn item(out: &mut String, work: &Work) {
    let holds_up = match work.holds_up {
        0 => String::new(),
        number => format!(", holds up {}", count(number, "handler")),
    };
    let what = plain(&format!(
        "{:<10} {}{holds_up}{}",
        work.kind.name(),
        short_name(&work.name),
        sentences::by_hand(work)
    ));
    let place = plain(&place(&work.file, Some(work.line)));
    let fits = what.chars().count() + place.chars().count() + 4 <= terminal::width();
    put!(
        out,
        "  {what}{}{}",
        if fits { "  " } else { "\n             " },
        paint(DIM, place)
    );
}

fn remarks(out: &mut String, heading: &str, remarks: &[Remark], most: usize) {
    if !remarks.is_empty() {
        put!(out, "\n{}", paint(BOLD, heading));
    }
    for remark in remarks.iter().take(most) {
        put!(
            out,
            "  {}\n{}",
            plain(&place(&remark.file, remark.line)),
            wrap(&remark.message, 4)
        );
    }
    more(out, remarks.len(), most);
}

fn verdict(out: &mut String, check: &Check, commands: &Commands) {
    remarks(out, sentences::STALE, &check.stale, usize::MAX);
    remarks(out, "Failures", &check.failures, usize::MAX);
    match check.passed {
        true => put!(out, "\n{}", paint(GREEN, "The check passes.")),
        false => put!(
            out,
            "\n{}",
            paint(
                RED,
                format!(
                    "The check fails: {}.",
                    count(check.failures.len(), "failure")
                )
            )
        ),
    }
    if !check.passed || !check.stale.is_empty() {
        let purpose = if check.passed {
            "To record the progress"
        } else if check.baseline.is_none() {
            "There is no baseline. To accept today's state"
        } else {
            "If you meant these changes, accept them"
        };
        put!(
            out,
            "{purpose}: {} --write-baseline",
            plain(&commands.report)
        );
    }
}
