//! One pass over a file's bytes, before syn sees them.
//!
//! syn recurses once for each level of nesting, so a file that would overflow the stack is refused
//! here. Inline test modules, often a third of a code base, are blanked so that they cost nothing,
//! and so are comments, which syn would turn into attributes.

const DEEPEST_BRACKETS: usize = 256;
/// Each operator or keyword in an unfinished expression or type can be one more level.
const LONGEST_EXPRESSION: usize = 10_000;

pub(super) struct TooDeep {
    pub(super) line: usize,
    pub(super) reason: String,
}

/// One open bracket.
#[derive(Default)]
struct Level {
    /// The operators around it.
    outside: usize,
    /// The operators since the last `;` or `,` that surely ended something.
    inside: usize,
    /// A `<` or a `|` may be open, in which case a comma ends nothing.
    angles: usize,
    bars: usize,
}

/// The text with the same offsets and lines, but no byte-order mark, shebang, comment or test module.
pub(super) fn prepare(text: &str) -> Result<String, TooDeep> {
    let text = blank_preamble(text);
    let bytes = text.as_bytes();
    let (mut outer, mut level) = (Vec::new(), Level::default());
    let (mut test_module, mut blanks) = (None, Vec::new());
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let mut next = at + 1;
        match byte {
            b' ' | b'\n' | b'\r' | b'\t' => {}
            b'/' if matches!(bytes.get(next), Some(b'/' | b'*')) => {
                next = comment_end(bytes, at);
                // One that never ends is left for syn to report.
                blanks.extend((next < bytes.len()).then_some(at..next));
            }
            b'"' => next = quoted_end(bytes, at),
            b'\'' => next = character_end(&text, at),
            b'(' | b'[' | b'{' => {
                level.inside += 1;
                let outside = level.outside + level.inside;
                outer.push(std::mem::replace(
                    &mut level,
                    Level {
                        outside,
                        ..Level::default()
                    },
                ));
            }
            b')' | b']' | b'}' => {
                level = outer.pop().unwrap_or_default();
                if byte == b'}' && starts_something_new(&text[next..]) {
                    (level.inside, level.angles, level.bars) = (0, 0, 0);
                }
                let closed =
                    |(_, depth): &mut (usize, usize)| byte == b'}' && *depth == outer.len();
                blanks.extend(test_module.take_if(closed).map(|(start, _)| start..next));
            }
            b';' => (level.inside, level.angles, level.bars) = (0, 0, 0),
            b',' if level.angles == 0 && level.bars % 2 == 0 => level.inside = 0,
            b',' => {}
            // Attributes before it would be left on the next item, so there must be none.
            b'#' if level.inside == 0
                && test_module.is_none()
                && opens_test_module(&text[at..]) =>
            {
                test_module = Some((at, outer.len()));
            }
            b'=' if bytes.get(next) == Some(&b'>') => {
                (level.inside, level.angles, level.bars) = (0, 0, 0);
            }
            _ if is_word(byte) => {
                next = at
                    + bytes[at..]
                        .iter()
                        .take_while(|byte| is_word(**byte))
                        .count();
                match &bytes[at..next] {
                    b"r" | b"br" | b"cr" => next = raw_string_end(&text, next),
                    b"return" | b"break" | b"yield" | b"become" | b"if" | b"match" | b"while"
                    | b"for" | b"as" | b"box" | b"dyn" | b"impl" => level.inside += 1,
                    _ => {}
                }
            }
            _ => {
                level.inside += 1;
                match byte {
                    b'<' => level.angles += 1,
                    b'>' if at == 0 || bytes[at - 1] != b'-' => {
                        level.angles = level.angles.saturating_sub(1)
                    }
                    b'|' => level.bars += 1,
                    _ => {}
                }
            }
        }
        if outer.len() > DEEPEST_BRACKETS || level.outside + level.inside > LONGEST_EXPRESSION {
            return Err(too_deep(&bytes[..at], outer.len()));
        }
        at = next;
    }
    let mut bytes = text.into_bytes();
    for range in blanks {
        bytes[range]
            .iter_mut()
            .filter(|byte| **byte != b'\n')
            .for_each(|byte| *byte = b' ');
    }
    Ok(String::from_utf8(bytes).expect("whole characters were replaced by spaces"))
}

fn too_deep(before: &[u8], brackets: usize) -> TooDeep {
    let what = if brackets > DEEPEST_BRACKETS {
        format!("brackets nest deeper than the limit of {DEEPEST_BRACKETS}")
    } else {
        format!("one expression has more than the limit of {LONGEST_EXPRESSION} operators")
    };
    TooDeep {
        line: 1 + before.iter().filter(|byte| **byte == b'\n').count(),
        reason: format!("{what}; split it, or add its package to the `exclude` setting"),
    }
}

pub(super) fn blank_preamble(text: &str) -> String {
    let mut rest = text.strip_prefix('\u{feff}').unwrap_or(text);
    if rest
        .strip_prefix("#!")
        .is_some_and(|after| !after.trim_start().starts_with('['))
    {
        rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
    }
    " ".repeat(text.len() - rest.len()) + rest
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// After a `}`: whether the next item or statement begins, rather than the expression going on.
fn starts_something_new(rest: &str) -> bool {
    let rest = rest.trim_start();
    let goes_on = ["else", "as", "in"].iter().any(|word| {
        rest.strip_prefix(word)
            .is_some_and(|after| !after.bytes().next().is_some_and(is_word))
    });
    let first = rest.bytes().next();
    rest.starts_with("///") || first.is_some_and(|b| b == b'#' || (is_word(b) && !goes_on))
}

/// Only the usual spelling: any other is parsed, and dropped later.
fn opens_test_module(rest: &str) -> bool {
    let name = rest.strip_prefix("#[cfg(test)]").map(str::trim_start);
    let name = name.and_then(|rest| {
        rest.strip_prefix("pub ")
            .unwrap_or(rest)
            .strip_prefix("mod ")
    });
    name.is_some_and(|name| {
        let after = name.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        after.trim_start().starts_with('{')
    })
}

fn comment_end(bytes: &[u8], start: usize) -> usize {
    if bytes[start + 1] == b'/' {
        return start
            + bytes[start..]
                .iter()
                .take_while(|byte| **byte != b'\n')
                .count();
    }
    let (mut at, mut depth) = (start + 2, 1);
    while depth > 0 && at < bytes.len() {
        match bytes.get(at..at + 2) {
            Some(b"/*") => (at, depth) = (at + 2, depth + 1),
            Some(b"*/") => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    at
}

fn quoted_end(bytes: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    while at < bytes.len() && bytes[at] != bytes[start] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    at + 1
}

/// Past a character literal, or just past the quote of a lifetime.
fn character_end(text: &str, start: usize) -> usize {
    let mut after = text[start + 1..].chars();
    match (after.next(), after.next()) {
        (Some('\\'), _) | (_, Some('\'')) => quoted_end(text.as_bytes(), start),
        _ => start + 1,
    }
}

/// `after_r` is just past the `r`, and is returned if no raw string starts there.
fn raw_string_end(text: &str, after_r: usize) -> usize {
    let rest = &text[after_r..];
    let hashes = rest.bytes().take_while(|byte| *byte == b'#').count();
    let Some(content) = rest[hashes..].strip_prefix('"') else {
        return after_r;
    };
    let end = content.find(&format!("\"{}", &rest[..hashes]));
    end.map_or(text.len(), |end| {
        text.len() - content.len() + end + 1 + hashes
    })
}
