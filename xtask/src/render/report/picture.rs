//! What holds up what: the largest obstacles on the left, joined to the modules that wait on them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use view_error_analysis::report::{Report, WorkId, short_name};

use super::{module_label, shared_prefix};
use crate::escape::html as text;
use crate::terminal::{count, put};

const MOST: usize = 12;
const ROW: usize = 34;
/// Where the links start and end, in a picture 1000 wide.
const LEFT: usize = 430;
const RIGHT: usize = 740;

/// `reach` has, for each handler, the items of the plan that it waits on.
pub(super) fn draw(out: &mut String, report: &Report, reach: &[BTreeSet<WorkId>]) {
    let mut items: Vec<_> = report
        .works()
        .filter(|(_, work)| work.holds_up > 0)
        .collect();
    items.sort_by_key(|(_, work)| Reverse(work.holds_up));
    items.truncate(MOST);
    let Some(largest) = items.first().map(|(_, work)| work.holds_up) else {
        return;
    };
    let mut waiting: BTreeMap<&str, Vec<&BTreeSet<WorkId>>> = BTreeMap::new();
    for (row, reach) in report.handlers.iter().zip(reach) {
        if items.iter().any(|(id, _)| reach.contains(id)) {
            waiting.entry(&row.module).or_default().push(reach);
        }
    }
    let mut modules = Vec::from_iter(waiting);
    modules.sort_by_key(|(_, handlers)| Reverse(handlers.len()));
    if modules.len() > MOST {
        let others = modules
            .drain(MOST - 1..)
            .flat_map(|(_, handlers)| handlers)
            .collect();
        modules.push(("other modules", others));
    }

    put!(out, "<h2>What holds up what</h2>");
    put!(
        out,
        "<p>Left: what most handlers wait on; a filled bar can move now. Right: the modules that wait. Point at an item to trace it, or choose it to list its handlers.</p>"
    );
    let height = items.len().max(modules.len()) * ROW;
    put!(
        out,
        r#"<div class="scroll"><svg viewBox="0 0 1000 {height}" role="group" aria-label="What holds up what">"#
    );
    let middle = |row: usize, rows: usize| (2 * row + 1) * height / (2 * rows);
    for (row, (id, work)) in items.iter().enumerate() {
        let (y, name) = (middle(row, items.len()), text(short_name(&work.name)));
        let label = format!(
            "{} {name} holds up {}",
            work.kind.name(),
            count(work.holds_up, "handler")
        );
        put!(
            out,
            r##"<a href="#handlers" data-item="{id}" data-label="waiting on {name}" aria-label="{label}"><title>{label}</title>"##
        );
        for (other_row, (_, handlers)) in modules.iter().enumerate() {
            if let number @ 1.. = handlers.iter().filter(|reach| reach.contains(id)).count() {
                let (end, bend) = (middle(other_row, modules.len()), (LEFT + RIGHT) / 2);
                let width = (1 + number / 2).min(10);
                put!(
                    out,
                    r#"<path d="M{LEFT} {y}C{bend} {y} {bend} {end} {RIGHT} {end}" stroke-width="{width}"/>"#
                );
            }
        }
        let length = 4 + 90 * work.holds_up / largest;
        let class = if work.ready { "ready" } else { "waits" };
        put!(
            out,
            r#"<rect class="{class}" x="{}" y="{}" width="{length}" height="16" rx="3"/>"#,
            LEFT - length,
            y - 8
        );
        put!(
            out,
            r#"<text x="{}" y="{y}" text-anchor="end">{} <tspan>{}</tspan></text></a>"#,
            LEFT - 104,
            clip(&work.name),
            work.holds_up
        );
    }
    let shared = shared_prefix(report);
    for (row, (module, handlers)) in modules.iter().enumerate() {
        let y = middle(row, modules.len());
        put!(
            out,
            r#"<text x="{}" y="{y}">{} <tspan>{}</tspan></text>"#,
            RIGHT + 8,
            clip(module_label(module, shared)),
            handlers.len()
        );
    }
    put!(out, "</svg></div>");
}

/// Keeps the end of a name, which tells most.
fn clip(name: &str) -> String {
    let letters: Vec<_> = short_name(name).chars().collect();
    match letters.len().checked_sub(34) {
        Some(extra @ 1..) => text(&format!("…{}", String::from_iter(&letters[extra + 1..]))),
        _ => text(short_name(name)),
    }
}
