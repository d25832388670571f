//! What the user asked for.

use std::path::PathBuf;

/// Told what is going on, a line at a time.
pub type Progress = fn(&str);

/// Which service is meant, and how it is compiled.
pub struct Service {
    pub path: Option<PathBuf>,
    pub legacy_types: Vec<String>,
    pub features: Option<String>,
    /// A git URL, or a checkout's folder.
    pub library: Option<String>,
    pub progress: Progress,
}

pub struct Migration {
    pub service: Service,
    pub what: What,
    /// Short names or paths. With none, everything.
    pub names: Vec<String>,
    pub dry_run: bool,
    pub allow_dirty: bool,
    pub allow_no_vcs: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum What {
    Error,
    Fn,
    Finish,
}
