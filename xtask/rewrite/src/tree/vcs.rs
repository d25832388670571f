//! Like `cargo fix`, `migrate` wants its changes to be the only ones.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use crate::options::Migration;

pub(crate) fn require_clean(root: &Path, options: &Migration) -> Result<()> {
    if options.dry_run || options.allow_no_vcs {
        return Ok(());
    }
    let git = |arguments: &[&str]| {
        let output = Command::new("git")
            .current_dir(root)
            .args(arguments)
            .output()
            .ok();
        output
            .filter(|output| output.status.success())
            .map(|o| String::from_utf8_lossy(&o.stdout).into_owned())
    };
    let is_ignored = git(&["check-ignore", "Cargo.toml"]).is_some();
    let Some(status) = git(&["status", "--porcelain", "--", "."]).filter(|_| !is_ignored) else {
        bail!(
            "{} is not under git, so nothing could undo the changes; commit it, or pass --allow-no-vcs",
            root.display()
        );
    };
    let is_built = |line: &&str| {
        line.starts_with("??") && (line.ends_with("target/") || line.ends_with("Cargo.lock"))
    };
    let changes: Vec<_> = status
        .lines()
        .filter(|line| !is_built(line))
        .take(10)
        .collect();
    if !changes.is_empty() && !options.allow_dirty {
        bail!(
            "there are uncommitted changes; commit them, or pass --allow-dirty\n{}",
            changes.join("\n")
        );
    }
    Ok(())
}
