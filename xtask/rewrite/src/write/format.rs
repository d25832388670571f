//! Formats new code as rustfmt would, and no other.

use std::io::Write;
use std::path::Path;
use std::process::Stdio;

use similar::{DiffTag, TextDiff};

use crate::cargo;
use crate::code::text::with_line_ends_of;

/// Without rustfmt the text stays as it was written, which is close.
pub(crate) fn format(path: &Path, edition: &str, original: &str, edited: &str) -> String {
    // rustfmt drops a byte-order mark.
    let mark = if edited.starts_with('\u{feff}') {
        "\u{feff}"
    } else {
        ""
    };
    let [original, edited] = [original, edited].map(|text| text.trim_start_matches('\u{feff}'));
    let formatted = if rustfmt(path, edition, original, &[]).is_some_and(|clean| clean == original)
    {
        rustfmt(path, edition, edited, &[])
    } else {
        // A moved import would be two changes, of which only one might be taken.
        let in_place = rustfmt(
            path,
            edition,
            edited,
            &["reorder_imports=false", "reorder_modules=false"],
        );
        in_place.map(|formatted| only_where_edited(original, edited, &formatted))
    };
    format!("{mark}{}", formatted.as_deref().unwrap_or(edited))
}

/// Takes rustfmt's changes where they touch an edited line and only move white space.
fn only_where_edited(original: &str, edited: &str, formatted: &str) -> String {
    let ours = TextDiff::from_lines(original, edited);
    let ours: Vec<_> = ours
        .ops()
        .iter()
        .filter(|op| op.tag() != DiffTag::Equal)
        .map(|op| op.new_range())
        .collect();
    let [old, new] = [edited, formatted].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let bare = |lines: &[&str]| {
        lines
            .concat()
            .replace(|c: char| c.is_whitespace() || c == ',', "")
    };
    let mut result = String::new();
    for op in similar::capture_diff_slices(similar::Algorithm::Patience, &old, &new) {
        let (before, after) = (op.old_range(), op.new_range());
        let is_ours = ours
            .iter()
            .any(|lines| lines.start < before.end && before.start < lines.end);
        let (before, after) = (&old[before], &new[after]);
        result += &if is_ours && bare(before) == bare(after) {
            after
        } else {
            before
        }
        .concat();
    }
    result
}

fn rustfmt(path: &Path, edition: &str, text: &str, settings: &[&str]) -> Option<String> {
    // It looks for its settings from the current folder up.
    let mut command = cargo::tool("rustfmt", path.parent()?);
    command
        .args(["--edition", edition])
        .args(settings.iter().flat_map(|setting| ["--config", setting]));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let written = child.stdin.take()?.write_all(text.as_bytes());
    let output = child
        .wait_with_output()
        .ok()
        .filter(|output| output.status.success() && written.is_ok())?;
    let formatted = String::from_utf8(output.stdout)
        .ok()
        .filter(|formatted| !formatted.is_empty())?;
    Some(with_line_ends_of(text, &formatted))
}
