//! The catalogue of `check`, for a terminal and for a page.

use view_error_contract::check::catalogue::{ContextKey, Entry};

use crate::escape;
use crate::terminal::{BOLD, paint, put};

const COLUMNS: [&str; 5] = [
    "Status",
    "Context",
    "Endpoints",
    "Translation key",
    "Description",
];

/// The lines under each of the columns.
fn cells(entry: &Entry<'_>) -> [Vec<String>; 5] {
    let key = |(name, key): (&&str, &ContextKey)| {
        format!(
            "{name}{}: {}",
            if key.required { "" } else { "?" },
            key.r#type
        )
    };
    [
        vec![entry.describe_statuses()],
        entry.context.iter().map(key).collect(),
        entry.endpoints.clone(),
        vec![entry.translation_key.clone()],
        Vec::from_iter(entry.description.map(|text| text.replace('\n', " "))),
    ]
}

pub(crate) fn markdown(entries: &[Entry<'_>]) -> String {
    let mut out = format!(
        "| Error type | {} |\n|{}\n",
        COLUMNS.join(" | "),
        "---|".repeat(6)
    );
    for entry in entries {
        let cell = |lines: Vec<String>| {
            Vec::from_iter(lines.iter().map(|line| escape::markdown(line))).join("<br>")
        };
        let (name, cells) = (
            escape::markdown_code(entry.error_type),
            cells(entry).map(cell),
        );
        put!(out, "| {name} | {} |", cells.join(" | "));
    }
    out
}

pub(crate) fn text(entries: &[Entry<'_>]) -> String {
    let mut out = String::new();
    for entry in entries {
        put!(out, "{}", paint(BOLD, escape::plain(entry.error_type)));
        for (column, lines) in COLUMNS.iter().zip(cells(entry)) {
            if !lines.is_empty() {
                put!(out, "  {column:17}{}", escape::plain(&lines.join(", ")));
            }
        }
    }
    out
}
