//! What a migration left, counted by reason, and what the user should know.

use view_error_rewrite::{Note, Summary};

use crate::escape::plain;
use crate::terminal::{BOLD, paint, put, wrap};

/// For each reason, unless the whole list is asked for.
const SHOWN: usize = 3;

/// `left` is the heading for what did not move.
pub(crate) fn notes(summary: &Summary, left: &str, is_full: bool) -> String {
    let mut out = String::new();
    for (heading, notes) in [(left, &summary.left), ("To check", &summary.caveats)] {
        let mut notes: Vec<_> = notes.iter().collect();
        notes.sort();
        if !notes.is_empty() {
            put!(out, "{}", paint(BOLD, heading));
        }
        for group in notes.chunk_by(|a, b| a.reason == b.reason) {
            put!(
                out,
                "{}",
                wrap(&format!("{}: {}", group.len(), group[0].reason), 2)
            );
            let shown = if is_full {
                group.len()
            } else {
                SHOWN.min(group.len())
            };
            group[..shown].iter().for_each(|note| item(&mut out, note));
            if shown < group.len() {
                put!(
                    out,
                    "      and {} more, which --full lists",
                    group.len() - shown
                );
            }
            put!(out, "");
        }
    }
    for notice in &summary.notices {
        put!(out, "{}\n", wrap(notice, 0));
    }
    if !summary.catch_alls.is_empty() {
        let payload = (summary.payload.iter()).map(|(key, prefix)| {
            format!(", which seems to send the key `{key}` and the prefix `{prefix}`")
        });
        put!(
            out,
            "{}",
            wrap(
                &format!(
                    "Catch-all: {}{}.",
                    summary.catch_alls.join(", "),
                    payload.collect::<String>()
                ),
                0
            )
        );
    }
    out
}

fn item(out: &mut String, note: &Note) {
    put!(
        out,
        "      {}",
        plain(format!("{}  {}", note.item, note.place).trim())
    );
    if !note.detail.is_empty() {
        put!(out, "{}", wrap(&note.detail, 10));
    }
}
