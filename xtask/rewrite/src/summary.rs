//! What a run did, and what it left and why.

use std::path::PathBuf;

#[derive(Default)]
pub struct Summary {
    /// The workspace's root, or the one member that the user named.
    pub scope: PathBuf,
    /// The changes, as a unified diff.
    pub diff: String,
    pub moved: usize,
    pub rounds: usize,
    /// Left untouched.
    pub left: Vec<Note>,
    /// Moved, with something to know.
    pub caveats: Vec<Note>,
    /// About the service as a whole.
    pub notices: Vec<String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Note {
    /// Notes with one text are printed together.
    pub text: String,
    pub item: String,
    pub place: String,
}
