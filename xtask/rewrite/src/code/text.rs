//! Lines, indents and commas in source text.

use std::ops::Range;

/// The white space that the line at `at` starts with.
pub(crate) fn indent_at(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

pub(crate) fn line_start(text: &str, at: usize) -> usize {
    let mark = if text.starts_with('\u{feff}') {
        '\u{feff}'.len_utf8()
    } else {
        0
    };
    text[..at]
        .rfind('\n')
        .map_or(mark.min(at), |newline| newline + 1)
}

/// `new`, with its lines ending as the first line of `original` does.
pub(crate) fn with_line_ends_of(original: &str, new: &str) -> String {
    match original.split_once('\n') {
        Some((first, _)) if first.ends_with('\r') => {
            new.replace("\r\n", "\n").replace('\n', "\r\n")
        }
        _ => new.to_owned(),
    }
}

/// `get_infra` gives `GetInfra`.
pub(crate) fn pascal_case(name: &str) -> String {
    let capital = |word: &str| {
        let mut letters = word.chars();
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        first.chain(letters).collect::<String>()
    };
    name.split('_').map(capital).collect()
}

/// Where the line ends, if only a comment follows `at` on it; otherwise `at`.
pub(crate) fn past_comment(text: &str, at: usize) -> usize {
    let rest = text[at..].lines().next().unwrap_or_default();
    if rest.trim_start().starts_with("//") {
        at + rest.len()
    } else {
        at
    }
}

/// Widens a range to its whole lines, if nothing else is on them; and to a blank line after, if there
/// is one before too.
pub(crate) fn whole_lines(text: &str, range: Range<usize>) -> Range<usize> {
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
pub(crate) fn with_comma(text: &str, range: Range<usize>) -> Range<usize> {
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

/// The start of the comments that lead up to this offset.
pub(crate) fn comments_above(text: &str, start: usize) -> usize {
    let mut at = line_start(text, start);
    if !text[at..start].trim().is_empty() {
        return start;
    }
    while let Some(above) = at
        .checked_sub(1)
        .filter(|_| text[..at].ends_with('\n'))
        .map(|end| line_start(text, end))
    {
        let line = text[above..at].trim_start();
        if !line.starts_with("//") || line.starts_with("//!") {
            break;
        }
        at = above;
    }
    at
}
