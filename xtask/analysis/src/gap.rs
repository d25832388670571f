//! What the analysis admits that it does not know.

use std::fmt;

use serde::Serialize;

use crate::files;

/// Something that could not be read or resolved.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Gap {
    pub file: String,
    pub line: Option<usize>,
    pub reason: String,
    /// A whole file is missing from the report, which no baseline can excuse.
    pub unread: bool,
    /// Handlers of this workspace may be missing from the report because of it.
    pub hides_handlers: bool,
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}",
            files::place(&self.file, self.line),
            self.reason
        )
    }
}

impl Gap {
    pub(crate) fn unread(file: &str, line: Option<usize>, reason: String) -> Self {
        Self {
            unread: true,
            ..Self::unfollowed(file, line, reason)
        }
    }

    /// In a file that is read.
    pub(crate) fn unfollowed(file: &str, line: Option<usize>, reason: String) -> Self {
        Self {
            hides_handlers: true,
            ..Self::notice(file, line, reason)
        }
    }

    /// Every handler is listed all the same.
    pub(crate) fn notice(file: &str, line: Option<usize>, reason: String) -> Self {
        Self {
            file: file.to_owned(),
            line,
            reason,
            unread: false,
            hides_handlers: false,
        }
    }
}

/// Ends the reason of a gap that another crate's routes leave.
pub(crate) const CRATE_NOT_READ: &str = "because that crate is not read";
