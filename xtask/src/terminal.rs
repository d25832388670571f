//! Results go to stdout, and all else to stderr. Colour is dropped where it is not wanted.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use anstyle::{AnsiColor, Style};
use anyhow::Context;
pub(crate) use view_error_analysis::text::count;

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const RED: Style = AnsiColor::Red.on_default();
pub(crate) const YELLOW: Style = AnsiColor::Yellow.on_default();
pub(crate) const GREEN: Style = AnsiColor::Green.on_default();

pub(crate) fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// A reader that has gone, such as `head`, is no failure.
pub(crate) fn print(result: &str) -> anyhow::Result<()> {
    let mut stdout = anstream::stdout().lock();
    match stdout
        .write_all(result.as_bytes())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write the result"),
    }
}

pub(crate) fn note(message: impl Display) {
    // With stderr closed there is nobody to tell.
    let _ = writeln!(
        anstream::stderr(),
        "{}",
        crate::escape::no_commands(&message.to_string())
    );
}

pub(crate) fn error(error: &anyhow::Error) {
    // It may quote a file, or a file's name.
    let message = format!("{error:#}");
    let lines = Vec::from_iter(message.lines().map(crate::escape::plain));
    let label = paint(RED.bold(), "error:");
    note(format_args!("{label} {}", lines.join("\n")));
}

/// Appends a formatted line to a `String`.
macro_rules! put {
    ($text:expr) => { $text.push('\n') };
    ($text:expr, $($format:tt)*) => {{
        $text.push_str(&format!($($format)*));
        $text.push('\n');
    }};
}
pub(crate) use put;

pub(crate) fn width() -> usize {
    terminal_size::terminal_size_of(std::io::stdout()).map_or(100, |(width, _)| width.0.into())
}

/// Breaks plain text between words, and indents each line.
pub(crate) fn wrap(text: &str, indent: usize) -> String {
    let (room, mut lines) = (width().saturating_sub(indent), Vec::<String>::new());
    for word in crate::escape::plain(text).split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + 1 + word.chars().count() <= room => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    let lines = lines.iter().map(|line| format!("{:indent$}{line}", ""));
    crate::escape::no_commands(&lines.collect::<Vec<_>>().join("\n"))
}
