//! For a pull request's summary.

use view_error_analysis::files::place;
use view_error_analysis::report::{Remark, Report, short_name};

use super::{Commands, sentences};
use crate::escape::{markdown as text, markdown_code as code};
use crate::terminal::{count, put};

const MOST_READY: usize = 10;

pub(crate) fn markdown(report: &Report, commands: &Commands) -> String {
    let mut out = String::new();
    put!(
        out,
        "## Typed errors in {}\n\n{}\n",
        text(&report.name),
        sentences::headline(report)
    );
    if let Some(catch_all) = sentences::catch_all(report) {
        put!(out, "{}\n", text(&catch_all));
    }
    put!(out, "| State | Handlers |\n|---|--:|");
    report
        .counts()
        .iter()
        .for_each(|(state, number)| put!(out, "| {} | {number} |", state.name()));
    if let Some(check) = &report.check {
        put!(
            out,
            "\n**The check {}.**",
            if check.passed { "passes" } else { "fails" }
        );
        remarks(&mut out, "Failures", &check.failures);
        remarks(&mut out, sentences::STALE, &check.stale);
    } else {
        put!(out, "\nNext: {}", code(&commands.next(report)));
    }
    remarks(&mut out, "Warnings", &report.warnings);
    remarks(&mut out, sentences::GAPS, &report.gap_remarks());
    if report.ready().next().is_some() {
        put!(
            out,
            "\n### {}\n\n| Item | Kind | Handlers held up | Where |\n|---|---|--:|---|",
            sentences::READY
        );
        for work in report.ready().take(MOST_READY) {
            let (name, place) = (
                code(short_name(&work.name)),
                code(&place(&work.file, Some(work.line))),
            );
            put!(
                out,
                "| {name} | {} | {} | {place} |",
                work.kind.name(),
                work.holds_up
            );
        }
    }
    if !sentences::rest(report).is_empty() {
        put!(out, "\n{}: {}.", sentences::REST, sentences::rest(report));
    }
    if let left @ 1.. = report.unfinished().count() {
        put!(
            out,
            "\n<details><summary>{} left</summary>\n",
            count(left, "handler")
        );
        put!(out, "| Route | State | Where | Why |\n|---|---|---|---|");
        for row in report.unfinished() {
            let [route, place] =
                [row.route(), place(&row.file, Some(row.line))].map(|cell| code(&cell));
            let why = text(&row.why());
            put!(out, "| {route} | {} | {place} | {why} |", row.state.name());
        }
        put!(out, "\n</details>");
    }
    out
}

fn remarks(out: &mut String, heading: &str, remarks: &[Remark]) {
    if !remarks.is_empty() {
        put!(out, "\n### {heading}\n");
    }
    for remark in remarks {
        put!(
            out,
            "- {}: {}",
            code(&place(&remark.file, remark.line)),
            text(&remark.message)
        );
    }
}
