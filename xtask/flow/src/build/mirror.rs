//! Lets cargo write a lock file without writing in the user's tree.
//!
//! The mirror has a real folder for the root and for each folder above it, and a link for all else in
//! those. So every relative path in a manifest still leads where it did, and only `Cargo.lock` is a copy.

use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};

/// The mirror's root.
pub(super) fn of(root: &Path, place: &Path) -> Result<PathBuf> {
    let mirrored = |folder: &Path| {
        place.join(PathBuf::from_iter(
            folder
                .components()
                .filter(|part| matches!(part, Component::Normal(_))),
        ))
    };
    let make = || -> std::io::Result<()> {
        fs::create_dir_all(mirrored(root))?;
        for folder in root.ancestors() {
            // A folder above the workspace may not be readable, and then holds nothing that cargo needs.
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                let copy = mirrored(&entry.path());
                if entry.path() == root.join("Cargo.lock") {
                    fs::write(copy, fs::read(entry.path())?)?;
                } else if copy.symlink_metadata().is_err() {
                    link(&entry.path(), &copy)?;
                }
            }
        }
        Ok(())
    };
    make().with_context(|| format!("Cargo.lock is missing or out of date, and {} cannot be used in its place; run `cargo check` once", place.display()))?;
    Ok(mirrored(root))
}

#[cfg(unix)]
fn link(original: &Path, link: &Path) -> std::io::Result<()> {
    std::os::unix::fs::symlink(original, link)
}

#[cfg(windows)]
fn link(original: &Path, link: &Path) -> std::io::Result<()> {
    match original.is_dir() {
        true => std::os::windows::fs::symlink_dir(original, link),
        false => std::os::windows::fs::symlink_file(original, link),
    }
}
