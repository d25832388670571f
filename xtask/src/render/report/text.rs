//! For a terminal.

use anstyle::Style;
use view_error_analysis::files::place;
use view_error_analysis::graph::Kind;
use view_error_analysis::legacy::State;
use view_error_analysis::report::{Check, Remark, Report, Row, Work, short_name};

use super::Commands;
use crate::escape::plain;
use crate::terminal::{self, BOLD, DIM, GREEN, RED, YELLOW, count, paint, put, wrap};

const BAR: usize = 40;
const MOST_ITEMS: usize = 8;

pub(crate) fn text(report: &Report, commands: &Commands) -> String {
    let mut out = progress(report);
    if let Some(check) = &report.check {
        remarks(&mut out, "Warnings", &report.warnings);
        verdict(&mut out, check, commands);
        return out;
    }
    let rows = report
        .handlers
        .iter()
        .filter(|row| row.unfinished || !row.chain.is_empty());
    let rows: Vec<_> = rows.collect();
    if !rows.is_empty() {
        put!(out, "\n{}", paint(BOLD, "Handlers left"));
        handlers(&mut out, &rows);
    }
    if report.ready().next().is_some() {
        put!(out, "\n{}", paint(BOLD, "Can move now"));
        items(&mut out, report.ready());
    }
    if !report.rest().is_empty() {
        let heading = if report.finished {
            "To delete with them"
        } else {
            "The rest of the legacy"
        };
        put!(
            out,
            "\n{}\n{}",
            paint(BOLD, heading),
            wrap(&report.rest(), 2)
        );
        let later = |work: &&Work| !work.ready && work.kind != Kind::Handler;
        items(&mut out, report.plan.iter().filter(later));
    }
    remarks(&mut out, "Warnings", &report.warnings);
    remarks(
        &mut out,
        "Gaps: not read, or not followed",
        &report.gap_remarks(),
    );
    put!(
        out,
        "\n{} {}",
        paint(BOLD, "Next:"),
        plain(&next(report, commands))
    );
    out
}

pub(crate) fn progress(report: &Report) -> String {
    let mut out = String::new();
    put!(
        out,
        "{}: {}",
        paint(BOLD, plain(&report.name)),
        report.headline()
    );
    if !report.legacy_types.is_empty() {
        put!(
            out,
            "{}",
            paint(
                DIM,
                wrap(
                    &format!("legacy type: {}", report.legacy_types.join(", ")),
                    0
                )
            )
        );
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

fn handlers(out: &mut String, rows: &[&Row]) {
    let route = |row: &Row| {
        let [method, path] = [&row.method, &row.path].map(|part| part.as_deref().unwrap_or("?"));
        plain(&format!("{method:<6} {path}"))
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
        if row.state != State::Legacy || row.reason.is_some() {
            put!(out, "{}", paint(DIM, wrap(&row.why(), 18)));
        }
    }
}

fn items<'a>(out: &mut String, mut plan: impl Iterator<Item = &'a Work>) {
    plan.by_ref()
        .take(MOST_ITEMS)
        .for_each(|work| item(out, work));
    if let more @ 1.. = plan.count() {
        put!(
            out,
            "  and {more} more; --format json or html has the whole plan"
        );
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
        work.by_hand()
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

fn remarks(out: &mut String, heading: &str, remarks: &[Remark]) {
    if !remarks.is_empty() {
        put!(out, "\n{}", paint(BOLD, heading));
    }
    for remark in remarks {
        put!(
            out,
            "  {}\n{}",
            plain(&place(&remark.file, remark.line)),
            wrap(&remark.message, 4)
        );
    }
}

fn verdict(out: &mut String, check: &Check, commands: &Commands) {
    remarks(out, "Stale in the baseline", &check.stale);
    remarks(out, "Failures", &check.failures);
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
        } else {
            "If this step back is meant"
        };
        put!(
            out,
            "{purpose}: {} --write-baseline",
            plain(&commands.report)
        );
    }
}

fn next(report: &Report, commands: &Commands) -> String {
    if report.handlers.is_empty() {
        return format!(
            "give the service's workspace, or try {} --expand",
            commands.report
        );
    }
    if report.finished && report.legacy_types.is_empty() {
        return format!(
            "{} --check, or name a catch-all with --legacy-type",
            commands.report
        );
    }
    if report.finished {
        return "remove the legacy system, as in \"Finishing\" in MIGRATION.md".to_owned();
    }
    let automatic = |work: &&Work| {
        !work.belongs_to_trait
            && matches!(work.kind, Kind::ErrorType | Kind::Helper | Kind::Handler)
    };
    match (report.ready().find(automatic), report.unfinished().next()) {
        (Some(work), _) if report.can_migrate => {
            let what = if work.kind == Kind::ErrorType {
                "error"
            } else {
                "fn"
            };
            commands.migrate(what, &work.name)
        }
        (_, Some(row)) => format!(
            "{} --why {}",
            commands.report,
            crate::escape::shell(&row.handler)
        ),
        _ => format!("{} --format html > report.html", commands.report),
    }
}
