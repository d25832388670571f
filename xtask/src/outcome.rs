//! What decides the exit status.

/// Whether a command that ran has anything to complain about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Clean,
    Findings,
}
