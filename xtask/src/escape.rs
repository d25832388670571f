//! Keeps users' text as text, wherever it is written.

use std::fmt::Write;

pub(crate) use view_error_analysis::text::plain;

/// GitHub Actions obeys a line that starts with `::`, on either stream.
pub(crate) fn no_commands(text: &str) -> String {
    let lines = text
        .split_inclusive('\n')
        .map(|line| match line.trim_start().starts_with("::") {
            true => line.replacen("::", "\\::", 1),
            false => line.to_owned(),
        });
    lines.collect()
}

/// For an element's content, or a quoted attribute.
pub(crate) fn html(text: &str) -> String {
    entities(&plain(text), "&<>\"'")
}

/// For a paragraph or a table cell. What the text puts in backticks is shown as code.
pub(crate) fn markdown(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return markdown_words(text);
    }
    let writers = [markdown_words, markdown_code].into_iter().cycle();
    let pieces = text.split('`').zip(writers);
    pieces.map(|(piece, write)| write(piece)).collect()
}

pub(crate) fn markdown_code(text: &str) -> String {
    format!("<code>{}</code>", without_markup(text))
}

/// GitHub finds `@name`, `#1` and `:train:` in the finished page, and spares only code.
fn markdown_words(text: &str) -> String {
    let words = text
        .split_inclusive([' ', '(', ')', ',', ';'])
        .map(|piece| {
            let word = piece.trim_end_matches([' ', '(', ')', ',', ';']);
            match word.contains(['@', '#']) || word.matches(':').count() > 1 {
                true => markdown_code(word) + &piece[word.len()..],
                false => without_markup(piece),
            }
        });
    words.collect()
}

/// An entity is never markup, whatever surrounds it.
fn without_markup(text: &str) -> String {
    entities(&plain(text), "&<>|\\`*[]~$@#!")
        .replace("://", "&#58;//")
        .replace("www.", "www&#46;")
        // Between two letters, an underscore is no emphasis.
        .split_inclusive(|c: char| !c.is_alphanumeric() && c != '_')
        .map(|word| {
            let name = word.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
            match name.starts_with('_') || name.ends_with('_') {
                true => word.replace('_', "&#95;"),
                false => word.to_owned(),
            }
        })
        .collect()
}

fn entities(text: &str, special: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            c if special.contains(c) => drop(write!(escaped, "&#{};", u32::from(c))),
            c => escaped.push(c),
        }
    }
    escaped
}

/// One argument of a command that the user may paste.
pub(crate) fn shell(text: &str) -> String {
    let safe = |c: char| c.is_alphanumeric() || "_-./:@+,=".contains(c);
    if !text.is_empty() && text.chars().all(safe) {
        text.to_owned()
    } else {
        format!("'{}'", plain(text).replace('\'', r"'\''"))
    }
}

/// A GitHub Actions annotation. `level` is `error`, `warning` or `notice`.
pub(crate) fn annotation(
    level: &str,
    file: &str,
    line: Option<usize>,
    title: &str,
    message: &str,
) -> String {
    let data = |text: &str| {
        plain(
            &text
                .replace('%', "%25")
                .replace('\r', "%0D")
                .replace('\n', "%0A"),
        )
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let line = line.map(|line| format!(",line={line}")).unwrap_or_default();
    let (file, title, message) = (property(file), property(title), data(message));
    format!("::{level} file={file}{line},title={title}::{message}\n")
}
