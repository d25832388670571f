//! Keeps the user's files safe: attempts are compiled in a copy, and the result is written once.

pub(crate) mod copy;
pub(crate) mod journal;
mod path_dependencies;
pub(crate) mod vcs;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use view_error_analysis::files;

/// What files hold, by their paths in the user's tree.
pub(crate) type Texts = BTreeMap<PathBuf, String>;

/// `None` if there is no such file.
pub(crate) fn read(path: &Path) -> Result<Option<String>> {
    let text = path.exists().then(|| files::read_source(path)).transpose();
    text.with_context(|| format!("cannot read {}", path.display()))
}

/// FNV-1a. The standard hashers may change between builds, and a journal outlives its build.
fn checksum(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
