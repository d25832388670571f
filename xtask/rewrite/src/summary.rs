//! What a migration did, and what it left and why.

use std::path::PathBuf;

#[derive(Default)]
pub struct Summary {
    /// The workspace's root, or the one member that the user named.
    pub scope: PathBuf,
    pub catch_alls: Vec<String>,
    /// The key and the prefix that the catch-all seems to send, if its body is the payload.
    pub payload: Option<(String, String)>,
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
    /// Notes with one reason are counted together.
    pub reason: &'static str,
    pub item: String,
    pub place: String,
    /// What is particular to this item. It may be empty.
    pub detail: String,
}
