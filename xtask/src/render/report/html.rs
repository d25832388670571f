//! One self-contained page. It reads whole without its script, which only filters.

use std::collections::BTreeSet;

use view_error_analysis::files::place;
use view_error_analysis::legacy::State;
use view_error_analysis::report::{Remark, Report, Row, WorkId, short_name};

use super::{Commands, module_label, picture, sentences, shared_prefix};
use crate::escape::html as text;
use crate::render::page;
use crate::terminal::{count, put};

pub(crate) fn html(report: &Report, commands: &Commands) -> String {
    let mut out = String::new();
    let reach: Vec<_> = report
        .handlers
        .iter()
        .map(|row| report.reach(&row.waits_on))
        .collect();
    summary(&mut out, report, commands);
    notes(&mut out, report);
    picture::draw(&mut out, report, &reach);
    modules(&mut out, report);
    handlers(&mut out, report, &reach);
    plan(&mut out, report);
    let title = format!("Typed errors in {}", report.name);
    page(&title, "", &out, include_str!("page.js"))
}

fn bar<'a>(rows: impl Iterator<Item = &'a Row> + Clone) -> String {
    let (mut parts, mut label) = (String::new(), Vec::new());
    for state in State::ALL {
        if let number @ 1.. = rows.clone().filter(|row| row.state == state).count() {
            parts += &format!(
                r#"<span class="{}" style="flex:{number}"></span>"#,
                state.name()
            );
            label.push(format!("{number} {}", state.name()));
        }
    }
    let label = label.join(", ");
    format!(r#"<div class="bar" role="img" aria-label="{label}" title="{label}">{parts}</div>"#)
}

fn badge(state: State) -> String {
    format!(
        r#"<span class="state"><i class="{0}"></i>{0}</span>"#,
        state.name()
    )
}

fn summary(out: &mut String, report: &Report, commands: &Commands) {
    put!(
        out,
        r#"<p class="headline">{}</p>"#,
        text(&sentences::headline(report).replace('`', ""))
    );
    put!(out, "{}<ul class=\"legend\">", bar(report.handlers.iter()));
    for (state, number) in report.counts() {
        let meaning = match state {
            State::Legacy => "returns the catch-all",
            State::Bridged => "typed, but can still carry it",
            State::Migrated => "typed all the way down",
            State::Infallible => "cannot fail",
            State::Other => "returns some other error",
            State::Unknown => "its error is not visible",
        };
        put!(
            out,
            "<li><b>{number}</b> {} <small>{meaning}</small></li>",
            badge(state)
        );
    }
    put!(out, "</ul>");
    if let Some(catch_all) = sentences::catch_all(report) {
        put!(out, "<p><small>{}</small></p>", text(&catch_all));
    }
    put!(out, r#"<div class="next">"#);
    let first = report
        .ready()
        .find(|work| work.can_migrate)
        .or(report.ready().next());
    if let Some(first) = first {
        let holds_up = match first.holds_up {
            0 => String::new(),
            number => format!(", which holds up {}", count(number, "handler")),
        };
        put!(
            out,
            "<p><b>Start with</b> the {} <code>{}</code>{holds_up}. {} can be migrated now.</p>",
            first.kind.name(),
            text(short_name(&first.name)),
            count(report.ready().count(), "item")
        );
    }
    put!(
        out,
        "<p>Next: <kbd>{}</kbd></p></div>",
        text(&commands.next(report))
    );
    if !sentences::rest(report).is_empty() {
        let legacy = text(&report.legacy_types.join(", "));
        put!(
            out,
            "<p>Other code that needs <code>{legacy}</code>: {}.</p>",
            sentences::rest(report)
        );
    }
}

fn notes(out: &mut String, report: &Report) {
    let check = report
        .check
        .iter()
        .flat_map(|check| check.failures.iter().chain(&check.stale));
    let gaps = report.gap_remarks();
    let notes: Vec<_> = check.chain(&report.warnings).chain(&gaps).collect();
    if !notes.is_empty() {
        put!(out, "<h2>Needs a look</h2><ul>");
        for Remark {
            file,
            line,
            message,
        } in notes
        {
            put!(
                out,
                "<li><code>{}</code> {}</li>",
                text(&place(file, *line)),
                text(message)
            );
        }
        put!(out, "</ul>");
    }
}

fn modules(out: &mut String, report: &Report) {
    put!(out, r#"<h2>Progress by module</h2><ul class="modules">"#);
    let shared = shared_prefix(report);
    for (module, rows) in report.by_module() {
        let done = rows.iter().filter(|row| !row.unfinished).count();
        let (label, module) = (text(module_label(module, shared)), text(module));
        put!(
            out,
            r##"<li><a href="#handlers" data-module="{module}" data-label="in {module}" title="{module}">{label}</a>{}<span>{done}/{}</span></li>"##,
            bar(rows.iter().copied()),
            rows.len()
        );
    }
    put!(out, "</ul>");
}

fn handlers(out: &mut String, report: &Report, reach: &[BTreeSet<WorkId>]) {
    put!(
        out,
        r#"<h2 id="handlers" tabindex="-1">Handlers</h2><div class="filters">"#
    );
    put!(
        out,
        r#"<input id="search" type="search" aria-label="Search handlers" placeholder="Search routes, names, files (press /)">"#
    );
    for (state, _) in report.counts() {
        put!(
            out,
            r#"<label><input type="checkbox" value="{}" checked>{}</label>"#,
            state.name(),
            badge(state)
        );
    }
    put!(
        out,
        r#"<button id="clear" hidden></button><output id="shown" aria-live="polite"></output></div>"#
    );
    put!(
        out,
        r#"<div class="scroll"><table id="rows"><thead><tr><th>Route<th>State<th>Handler<th>Errors, or why not</tr></thead><tbody>"#
    );
    for (row, reach) in report.handlers.iter().zip(reach) {
        let waits: Vec<_> = reach.iter().map(WorkId::to_string).collect();
        put!(
            out,
            r#"<tr data-state="{}" data-module="{}" data-waits="{}"><td><code>{}</code> <td>{} <td>{} <small>{}</small> <td>{}{}</tr>"#,
            row.state.name(),
            text(&row.module),
            waits.join(" "),
            text(&row.route()).replace('/', "<wbr>/"),
            badge(row.state),
            text(short_name(&row.handler)),
            text(&place(&row.file, Some(row.line))),
            errors(row),
            text(&row.why()),
        );
    }
    put!(
        out,
        r#"</tbody></table></div><p id="none" hidden>No handler matches. Escape clears the filters.</p>"#
    );
}

fn errors(row: &Row) -> String {
    let items = row
        .errors
        .iter()
        .map(|case| format!("<li><code>{}</code> ", text(&sentences::error_case(case))));
    match String::from_iter(items) {
        none if none.is_empty() => none,
        items => format!(r#"<ul class="errors">{items}</ul>"#),
    }
}

fn plan(out: &mut String, report: &Report) {
    if report.plan.is_empty() {
        return;
    }
    put!(
        out,
        "<h2>Order of work</h2><details><summary>{}, deepest first</summary>",
        count(report.plan.len(), "item")
    );
    put!(
        out,
        r#"<div class="scroll"><table><thead><tr><th>Item<th>Kind<th>Holds up<th>When</tr></thead><tbody>"#
    );
    for work in &report.plan {
        let when = match work.waits_on.len() {
            _ if !work.kind.moves() => "at the end".to_owned(),
            0 => "now".to_owned(),
            number => format!("after {}", count(number, "item")),
        };
        let (name, place) = (
            text(short_name(&work.name)),
            text(&place(&work.file, Some(work.line))),
        );
        put!(
            out,
            "<tr><td>{name} <small>{place}</small><td>{}<td>{}<td>{when}</tr>",
            work.kind.name(),
            work.holds_up
        );
    }
    put!(out, "</tbody></table></div></details>");
}
