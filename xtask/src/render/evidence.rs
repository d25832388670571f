//! The diff of a changed answer, and the command that repeats its request.

use anstyle::Style;
use view_error_contract::findings::Evidence;

use crate::escape;
use crate::terminal::{DIM, GREEN, RED, paint, put};

pub(super) fn text(evidence: &Evidence) -> String {
    let mut out = String::new();
    for line in evidence.diff.split('\n') {
        let style = match line.chars().next() {
            Some('-') => RED,
            Some('+') => GREEN,
            _ => Style::new(),
        };
        put!(out, "      {}", paint(style, escape::plain(line)));
    }
    put!(out, "    {}", paint(DIM, escape::plain(&evidence.curl)));
    out
}

pub(super) fn markdown(message: &str, evidence: &Evidence) -> String {
    let (diff, curl) = (fenced("diff", &evidence.diff), fenced("sh", &evidence.curl));
    format!("\n**{}**\n\n{diff}\n{curl}", escape::markdown(message))
}

/// The fence is longer than any run of backticks inside it.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max();
    let fence = "`".repeat(longest.unwrap_or(0).max(2) + 1);
    let lines = Vec::from_iter(text.split('\n').map(escape::plain)).join("\n");
    format!("{fence}{language}\n{lines}\n{fence}\n")
}
