//! Splices into the original text, and finds the way back from the result.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use view_error_analysis::source::{FileId, ModuleId};

/// An index into the running command's plan: whose edit it is.
pub(super) type Author = usize;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Edit {
    pub(super) range: Range<usize>,
    pub(super) text: String,
    pub(super) author: Option<Author>,
}

/// Everything that a plan asks for.
#[derive(Default, Clone)]
pub(super) struct Changes {
    pub(super) edits: BTreeMap<FileId, Vec<Edit>>,
    /// The paths that each module must import.
    pub(super) imports: BTreeMap<ModuleId, BTreeMap<String, Author>>,
    /// Modules with new code, whose packages need the libraries.
    pub(super) modules: BTreeSet<ModuleId>,
}

impl Changes {
    pub(super) fn replace(
        &mut self,
        file: FileId,
        range: Range<usize>,
        text: impl Into<String>,
        author: Author,
    ) {
        self.edits.entry(file).or_default().push(Edit {
            range,
            text: text.into(),
            author: Some(author),
        });
    }

    pub(super) fn insert(
        &mut self,
        file: FileId,
        at: usize,
        text: impl Into<String>,
        author: Author,
    ) {
        self.replace(file, at..at, text, author);
    }
}

pub(super) struct Spliced {
    pub(super) text: String,
    /// Each edit, after the range that its text has now.
    placed: Vec<(Range<usize>, Edit)>,
}

/// Insertions at one place keep their order. An edit inside another is dropped with the text that it
/// was about. New lines end as the file's do.
pub(super) fn splice(original: &str, mut edits: Vec<Edit>) -> Spliced {
    let is_crlf = original
        .split_once('\n')
        .is_some_and(|(first, _)| first.ends_with('\r'));
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    edits.dedup_by(|a, b| a.range == b.range && a.text == b.text);
    let (mut text, mut placed, mut copied) = (String::new(), Vec::new(), 0);
    for edit in edits {
        let Some(before) = original.get(copied..edit.range.start) else {
            continue;
        };
        text.push_str(before);
        let start = text.len();
        match is_crlf {
            true => text.push_str(&edit.text.replace("\r\n", "\n").replace('\n', "\r\n")),
            false => text.push_str(&edit.text),
        }
        copied = edit.range.end;
        placed.push((start..text.len(), edit));
    }
    text.push_str(&original[copied..]);
    Spliced { text, placed }
}

impl Spliced {
    /// The range in the original, and the author if the range starts in an edit.
    pub(super) fn trace(&self, range: &Range<usize>) -> (Range<usize>, Option<Author>) {
        let inside = self
            .placed
            .iter()
            .find(|(now, _)| now.contains(&range.start));
        let back = |at: usize, is_end: bool| {
            let passed = |now: &Range<usize>| now.start < at || (now.start == at && !is_end);
            match self.placed.iter().rfind(|(now, _)| passed(now)) {
                None => at,
                Some((now, edit)) if at < now.end && !is_end => edit.range.start,
                Some((now, edit)) => edit.range.end + at.saturating_sub(now.end),
            }
        };
        (
            back(range.start, false)..back(range.end, true),
            inside.and_then(|(_, edit)| edit.author),
        )
    }
}

/// The white space that the line at `at` starts with.
pub(super) fn indent_at(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

pub(super) fn line_start(text: &str, at: usize) -> usize {
    let mark = if text.starts_with('\u{feff}') {
        '\u{feff}'.len_utf8()
    } else {
        0
    };
    text[..at]
        .rfind('\n')
        .map_or(mark.min(at), |newline| newline + 1)
}

/// Where the line ends, if only a comment follows `at` on it; otherwise `at`.
pub(super) fn past_comment(text: &str, at: usize) -> usize {
    let rest = text[at..].lines().next().unwrap_or_default();
    if rest.trim_start().starts_with("//") {
        at + rest.len()
    } else {
        at
    }
}

/// Widens a range to its whole lines, if nothing else is on them; and to a blank line after, if there
/// is one before too.
pub(super) fn whole_lines(text: &str, range: Range<usize>) -> Range<usize> {
    let start = line_start(text, range.start);
    let line_end = |at: usize| {
        text[at..]
            .find('\n')
            .map_or(text.len(), |newline| at + newline + 1)
    };
    let end = line_end(range.end);
    if !text[start..range.start].trim().is_empty() || !text[range.end..end].trim().is_empty() {
        return range;
    }
    let blank_before = start > 0 && text[line_start(text, start - 1)..start].trim().is_empty();
    let blank_after = text[end..line_end(end)].trim().is_empty();
    start..if blank_before && blank_after {
        line_end(end)
    } else {
        end
    }
}

/// The range of a list's entry with one of its commas.
pub(super) fn with_comma(text: &str, range: Range<usize>) -> Range<usize> {
    match text[range.end..].trim_start_matches(' ').strip_prefix(',') {
        Some(after) => whole_lines(
            text,
            range.start..text.len() - after.trim_start_matches(' ').len(),
        ),
        None => {
            text[..range.start]
                .trim_end_matches(' ')
                .strip_suffix(',')
                .map_or(range.start, str::len)..range.end
        }
    }
}
