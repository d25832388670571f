//! One error or warning of rustc's. It is read by its code, its spans and the types that it quotes.
//!
//! The little of rustc's wording that is read is all in this file. The tests beside it run the installed
//! rustc, and fail when that wording changes.

#[cfg(test)]
mod tests;

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use view_error_analysis::files;

pub(super) const UNUSED_IMPORTS: &str = "unused_imports";

#[derive(Deserialize, Clone)]
pub(crate) struct Diagnostic {
    pub(crate) message: String,
    rendered: Option<String>,
    level: String,
    code: Option<Code>,
    spans: Vec<Span>,
    children: Vec<Diagnostic>,
}

#[derive(Deserialize, Clone)]
struct Code {
    code: String,
}

#[derive(Deserialize, Clone)]
struct Span {
    file_name: PathBuf,
    byte_start: usize,
    byte_end: usize,
    is_primary: bool,
    label: Option<String>,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize, Clone)]
struct Expansion {
    span: Span,
    macro_decl_name: String,
}

pub(crate) type Place = (PathBuf, Range<usize>);

impl Diagnostic {
    pub(crate) fn is_error(&self) -> bool {
        self.level.starts_with("error") && (self.code.is_some() || !self.spans.is_empty())
    }

    pub(crate) fn is(&self, code: &str) -> bool {
        self.code.as_ref().is_some_and(|own| own.code == code)
    }

    /// The name of the lint, if it is one.
    pub(crate) fn lint(&self) -> Option<&str> {
        Some(&*self.code.as_ref()?.code).filter(|code| code.starts_with(char::is_lowercase))
    }

    /// Whether this warning of a probe could be an error under the user's own lint levels.
    pub(crate) fn may_be_denied(&self) -> bool {
        let sets_level = |note: &str| {
            note == "the lint level is defined here"
                || note.contains("`-D ")
                || note.contains("`-F ")
        };
        self.lint().is_some() && self.notes().any(sets_level)
    }

    /// Whether it only says that a type cannot be inferred, as can follow from any other error.
    pub(crate) fn is_about_inference(&self) -> bool {
        self.is("E0282") || self.is("E0283")
    }

    /// As rustc prints it.
    pub(crate) fn in_full(&self) -> &str {
        self.rendered.as_ref().unwrap_or(&self.message)
    }

    /// For each primary span: where it is, and then each macro call that it came through.
    pub(crate) fn places(&self, root: &Path) -> Vec<Vec<Place>> {
        let place = |span: &Span| {
            (
                files::normalize(&root.join(&span.file_name)),
                span.byte_start..span.byte_end,
            )
        };
        let chain = |span: &Span| {
            let calls =
                std::iter::successors(span.expansion.as_ref(), |call| call.span.expansion.as_ref());
            let calls = calls.filter(|call| !call.macro_decl_name.starts_with("desugaring"));
            std::iter::once(place(span))
                .chain(calls.map(|call| place(&call.span)))
                .collect()
        };
        self.spans
            .iter()
            .filter(|span| span.is_primary)
            .map(chain)
            .collect()
    }

    /// The target and the source of a `From` that is not implemented.
    pub(crate) fn missing_conversion(&self) -> Option<(&str, &str)> {
        fn source(bound: &str) -> Option<&str> {
            let (name, argument) = bound.strip_suffix('>')?.split_once('<')?;
            (last_segment(name) == "From").then_some(argument)
        }
        let helps = self.children.first().map(|child| &*child.message);
        let mut texts = std::iter::once(&*self.message)
            .chain(self.labels(true))
            .chain(helps);
        let found = texts.find_map(|text| match quoted(text)[..] {
            [bound, ..] if bound.contains(": ") => {
                let (target, bound) = bound.split_once(": ")?;
                Some((target, source(bound)?))
            }
            [bound, target, ..] => Some((target, source(bound)?)),
            _ => None,
        });
        found.filter(|_| self.is("E0277"))
    }

    /// The expected and the found type of a plain mismatch. A note has them in full where the label
    /// abbreviates.
    pub(crate) fn mismatch(&self) -> Option<(&str, &str)> {
        let pair = |text| match quoted(text)[..] {
            [expected, found, ..] if str::trim_start(text).starts_with("expected") => {
                Some((expected, found))
            }
            _ => None,
        };
        let texts = self.labels(true).chain(self.notes().take(1));
        texts.filter(|_| self.is("E0308")).filter_map(pair).last()
    }

    /// The `Isbn` of a mismatch in `<Isbn as FromStr>::Err`, where rustc may not say what that type is.
    pub(crate) fn projected(&self) -> Option<&str> {
        let projection = *quoted(&self.message).first().filter(|_| self.is("E0271"))?;
        Some(projection.strip_prefix('<')?.split_once(" as ")?.0)
    }

    /// Every path that it quotes as a part of the problem. Its advice names other types too.
    pub(crate) fn paths(&self) -> Vec<&str> {
        let helps = self
            .children
            .first()
            .filter(|child| !child.message.contains('\n'))
            .map(|child| &*child.message);
        let texts = std::iter::once(&*self.message)
            .chain(self.labels(false))
            .chain(self.notes())
            .chain(helps);
        let is_outside =
            |letter: char| !(letter.is_alphanumeric() || letter == '_' || letter == ':');
        let paths = texts
            .flat_map(quoted)
            .flat_map(|code| code.split(is_outside));
        paths
            .map(|path| path.trim_matches(':'))
            .filter(|path| !path.is_empty())
            .collect()
    }

    fn labels(&self, only_primary: bool) -> impl Iterator<Item = &str> {
        let spans = self
            .spans
            .iter()
            .filter(move |span| span.is_primary || !only_primary);
        spans.filter_map(|span| span.label.as_deref())
    }

    fn notes(&self) -> impl Iterator<Item = &str> {
        let notes = self.children.iter().filter(|child| child.level == "note");
        notes.map(|note| &*note.message)
    }
}

fn quoted(text: &str) -> Vec<&str> {
    text.split('`').skip(1).step_by(2).collect()
}

/// The error of a printed `Result`, or else the type itself; and which of the two it is.
pub(crate) fn error_in(printed: &str) -> (&str, bool) {
    let Some((_, list)) = (printed.strip_suffix('>'))
        .and_then(|rest| rest.split_once('<'))
        .filter(|(path, _)| last_segment(path) == "Result")
    else {
        return (printed, false);
    };
    let (mut depth, mut previous) = (0, ' ');
    let arguments = list.split(|letter| {
        match letter {
            '<' | '(' | '[' => depth += 1,
            '>' | ')' | ']' if previous != '-' => depth -= 1,
            _ => {}
        }
        previous = letter;
        letter == ',' && depth == 0
    });
    (arguments.fold("", |_, last| last.trim()), true)
}

pub(crate) fn last_segment(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}
