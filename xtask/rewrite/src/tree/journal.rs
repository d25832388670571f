//! Writes a result into the user's files, so that it is there whole or can be taken back.
//!
//! The originals go into a journal first, and the journal is removed last. One that a killed run has left
//! is undone by the next run.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use view_error_analysis::files;

use super::{Texts, checksum, read};
use crate::options::Progress;

/// Its name, in the root of the workspace.
pub const JOURNAL: &str = ".view-error-journal.json";
const VERSION: u32 = 1;

/// The user's workspace, which no other run writes while this one lives.
pub(crate) struct Tree {
    root: PathBuf,
    progress: Progress,
    _lock: Option<File>,
}

#[derive(Serialize, Deserialize)]
struct Journal {
    version: u32,
    /// By path from the root.
    files: BTreeMap<String, Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    /// `None` if there was no such file.
    original: Option<String>,
    /// The checksums of what was written. `None` for the lock file.
    written: Option<BTreeSet<u64>>,
    /// The same for the lock file, of which an edit needs no remark: cargo makes them all the time.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    seen: BTreeSet<u64>,
}

impl Tree {
    /// Takes back what a killed run has written.
    pub(crate) fn open(root: &Path, progress: Progress) -> Result<Self> {
        // Not every platform can open or lock a folder.
        let lock = File::open(root).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            bail!(
                "another `migrate` is running in {}; wait for it",
                root.display()
            );
        }
        let tree = Self {
            root: root.to_owned(),
            progress,
            _lock: lock,
        };
        let path = root.join(JOURNAL);
        if path.exists() {
            let parsed = serde_json::from_str::<Journal>(&files::read_text(&path)?).ok();
            let journal = parsed.filter(|journal| journal.version == VERSION).with_context(|| {
                format!(
                    "{} is not a journal of version {VERSION}; run the version that wrote it, or restore \
                     your files from version control and delete it",
                    path.display()
                )
            })?;
            progress("An earlier run was cut short; restoring the files that it changed.");
            tree.take_back(&journal)?;
        }
        Ok(tree)
    }

    /// Replaces these files, which the caller has seen to hold their `originals`.
    pub(crate) fn write(&self, texts: &Texts, originals: &Texts) -> Result<()> {
        let entries = texts.iter().map(|(path, text)| {
            let (original, sums) = (
                originals.get(path).cloned(),
                BTreeSet::from([checksum(text)]),
            );
            let (written, seen) = match path.ends_with("Cargo.lock") {
                true => (None, sums),
                false => (Some(sums), BTreeSet::new()),
            };
            (
                files::relative(path, &self.root),
                Entry {
                    original,
                    written,
                    seen,
                },
            )
        });
        let journal = Journal {
            version: VERSION,
            files: entries.collect(),
        };
        files::write(&self.root.join(JOURNAL), &serde_json::to_vec(&journal)?)?;
        match files::write_all(texts.iter().map(|(path, text)| (&**path, text.as_bytes()))) {
            Ok(()) => self.remove_journal(),
            Err(error) => self.take_back(&journal).and(Err(error)),
        }
    }

    fn take_back(&self, journal: &Journal) -> Result<()> {
        for (name, entry) in &journal.files {
            let path = self.root.join(name);
            let current = read(&path)?;
            let sums = entry.written.as_ref().unwrap_or(&entry.seen);
            if current == entry.original {
                continue;
            } else if current.is_some_and(|text| sums.contains(&checksum(&text))) {
                match &entry.original {
                    Some(text) => files::write(&path, text.as_bytes())?,
                    None => std::fs::remove_file(&path)?,
                }
            } else if let (Some(original), Some(_)) = (&entry.original, &entry.written) {
                let mut names = (1..).map(|number| format!("{name}.orig{number}"));
                let beside = names
                    .find(|name| !self.root.join(name).exists())
                    .unwrap_or_default();
                files::write(&self.root.join(&beside), original.as_bytes())?;
                (self.progress)(&format!(
                    "{name} was edited since, and is left so; its original is in {beside}."
                ));
            }
        }
        self.remove_journal()
    }

    fn remove_journal(&self) -> Result<()> {
        let path = self.root.join(JOURNAL);
        std::fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))
    }
}
