//! One file for each format. They only lay the report out.

mod github;
mod html;
mod markdown;
mod picture;
mod text;

pub(super) use github::github;
pub(super) use html::html;
pub(super) use markdown::markdown;
pub(super) use text::{progress, text, why};

/// `file:line`, or the file alone.
fn place(file: &str, line: Option<usize>) -> String {
    line.map_or_else(|| file.to_owned(), |line| format!("{file}:{line}"))
}
