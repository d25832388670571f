//! A copy of a workspace, in the user's cache, for `infer` to edit and build.
//!
//! It stands at the same depth under links to what surrounds the original, so that a path which leaves
//! the workspace still leads somewhere. It is kept, so a second run compiles only what changed.

use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};

use super::journal::checksum;

/// Large, and never edited.
const LINKED: [&str; 2] = [".git", "node_modules"];

pub(crate) struct Copy {
    pub(crate) root: PathBuf,
    pub(crate) target_folder: PathBuf,
}

impl Copy {
    pub(crate) fn place_for(original: &Path) -> Result<Self> {
        let variable = |name| {
            std::env::var_os(name)
                .map(PathBuf::from)
                .filter(|path| path.is_absolute())
        };
        let cache = (variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")))
            .or_else(|| Some(variable("HOME")?.join(".cache")))
            .context("there is no cache folder for a copy of the workspace; set XDG_CACHE_HOME")?;
        let folder = cache
            .join("view-error")
            .join(format!("{:016x}", checksum(&original.to_string_lossy())));
        let names: PathBuf = original
            .components()
            .filter(|part| matches!(part, Component::Normal(_)))
            .collect();
        let root = folder.join("tree").join(names);
        fs::create_dir_all(&root).with_context(|| format!("cannot create {}", root.display()))?;
        let chosen = variable("CARGO_TARGET_DIR").filter(|target| !target.starts_with(original));
        Ok(Self {
            root: root.canonicalize()?,
            target_folder: chosen.unwrap_or(folder.join("target")),
        })
    }

    pub(crate) fn renew(&self, original: &Path) -> Result<()> {
        let attempt = || -> Result<()> {
            mirror(original, &self.root, original, &self.root)?;
            for (above, copy) in original.ancestors().zip(self.root.ancestors()).skip(1) {
                for entry in fs::read_dir(above).into_iter().flatten().flatten() {
                    let link = copy.join(entry.file_name());
                    if link.symlink_metadata().is_err()
                        && !self.root.starts_with(entry.path().join("view-error"))
                    {
                        // Without it, only a path that leaves the workspace fails, and cargo says which.
                        let _ = make_link(&entry.path(), &link);
                    }
                }
            }
            Ok(())
        };
        attempt().with_context(|| format!("cannot copy the workspace to {}", self.root.display()))
    }
}

/// No link leads from the copy to a file that could be edited.
fn mirror(from: &Path, to: &Path, root: &Path, copied_root: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for stale in fs::read_dir(to)?.flatten() {
        let kind = stale.file_type()?;
        let own = from.join(stale.file_name());
        match kind.is_dir() {
            true if !own.is_dir() || own.is_symlink() => fs::remove_dir_all(stale.path())?,
            false if kind.is_symlink() || !own.is_file() => fs::remove_file(stale.path())?,
            _ => {}
        }
    }
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (path, copy) = (entry.path(), to.join(entry.file_name()));
        let real = path.canonicalize().unwrap_or_else(|_| path.clone());
        if path.join("CACHEDIR.TAG").exists()
            || copied_root.starts_with(&real)
            || entry.file_name() == super::journal::JOURNAL
        {
            continue;
        }
        if LINKED.iter().any(|name| entry.file_name() == *name) {
            let _ = make_link(&path, &copy);
        } else if path.is_dir() && !from.starts_with(&real) {
            match real.strip_prefix(root).ok().filter(|_| path.is_symlink()) {
                Some(inside) => make_link(&copied_root.join(inside), &copy)?,
                None => mirror(&real, &copy, root, copied_root)?,
            }
        } else if path.is_file() && !is_same(&path, &copy) {
            let _ = fs::remove_file(&copy);
            fs::copy(&path, &copy)?;
        }
    }
    Ok(())
}

fn is_same(first: &Path, second: &Path) -> bool {
    let length = |path: &Path| path.metadata().map(|metadata| metadata.len()).ok();
    length(first) == length(second) && fs::read(first).ok() == fs::read(second).ok()
}

#[cfg(unix)]
fn make_link(target: &Path, link: &Path) -> std::io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

#[cfg(windows)]
fn make_link(target: &Path, link: &Path) -> std::io::Result<()> {
    match target.is_dir() {
        true => std::os::windows::fs::symlink_dir(target, link),
        false => std::os::windows::fs::symlink_file(target, link),
    }
}
