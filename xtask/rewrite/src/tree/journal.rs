//! Changes the user's files so that the originals can always come back.
//!
//! rustc must see each attempt in place. So every original goes into a journal before its file is
//! touched, and each file is replaced in one step. A journal that a killed run left behind is undone
//! by the next run.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use view_error_analysis::files;

use crate::options::Progress;

pub(crate) const JOURNAL: &str = ".view-error-journal.json";
const VERSION: u32 = 1;

pub(crate) struct Tree {
    root: PathBuf,
    journal: Journal,
    progress: Progress,
    /// Keeps a second run out for as long as this one lives.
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
    /// The checksums of all that we wrote. `None` for a file that cargo writes.
    written: Option<BTreeSet<u64>>,
    /// For a file that cargo writes, the checksums of what it held after each round.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    seen: BTreeSet<u64>,
}

impl Tree {
    pub(crate) fn open(root: &Path, progress: Progress) -> Result<Self> {
        // Not every platform can open or lock a folder.
        let lock = File::open(root).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            bail!(
                "another `migrate` is running in {}; wait for it",
                root.display()
            );
        }
        let mut journal = Journal {
            version: VERSION,
            files: BTreeMap::new(),
        };
        let path = root.join(JOURNAL);
        if path.exists() {
            let parsed = serde_json::from_str::<Journal>(&files::read_text(&path)?).ok();
            journal = parsed.filter(|journal| journal.version == VERSION).with_context(|| {
                format!(
                    "{} is not a journal of version {VERSION}; run the version that wrote it, or restore \
                     your files from version control and delete it",
                    path.display()
                )
            })?;
            progress("An earlier run was cut short; restoring the files that it changed.");
            // Cargo or the user may have written one since. Cargo drops what it no longer needs.
            journal.files.retain(|name, entry| {
                let current = read(&root.join(name)).ok().flatten();
                entry.written.is_some()
                    || current.is_some_and(|text| entry.seen.contains(&checksum(&text)))
            });
        }
        let mut tree = Self {
            root: root.to_owned(),
            journal,
            progress,
            _lock: lock,
        };
        tree.restore()?;
        Ok(tree)
    }

    /// Remembers a file that cargo may change.
    pub(crate) fn watch(&mut self, path: &Path) -> Result<()> {
        let (current, entry) = (read(path)?, self.entry(path)?);
        entry.written = None;
        entry.seen.extend(current.as_deref().map(checksum));
        self.save()
    }

    /// Makes these files hold these texts, and every other that was changed its original.
    pub(crate) fn show(&mut self, texts: &BTreeMap<PathBuf, String>) -> Result<()> {
        for (path, text) in texts {
            self.entry(path)?
                .written
                .get_or_insert_default()
                .insert(checksum(text));
        }
        self.save()?;
        for (name, entry) in self
            .journal
            .files
            .iter()
            .filter(|(_, entry)| entry.written.is_some())
        {
            let path = files::normalize(&self.root.join(name));
            let (wanted, current) = (texts.get(&path).or(entry.original.as_ref()), read(&path)?);
            if !entry.is_ours(current.as_ref()) {
                bail!("{name} was edited while `migrate` was running");
            }
            if wanted != current.as_ref() {
                put(&path, wanted)?;
            }
        }
        Ok(())
    }

    /// What a file held before this run.
    pub(crate) fn original(&self, path: &Path) -> Result<Option<String>> {
        match self.journal.files.get(&files::relative(path, &self.root)) {
            Some(entry) => Ok(entry.original.clone()),
            None => read(path),
        }
    }

    /// Of the files that we wrote, as `patch -p1` takes it in `base`.
    pub(crate) fn diff(&self, base: &Path) -> String {
        let mut diff = String::new();
        for (name, entry) in self
            .journal
            .files
            .iter()
            .filter(|(_, entry)| entry.written.is_some())
        {
            let path = self.root.join(name);
            let (old, new) = (entry.original.clone(), read(&path).ok().flatten());
            let (old, new, name) = (
                old.unwrap_or_default(),
                new.unwrap_or_default(),
                files::relative(&path, base),
            );
            let changes = similar::TextDiff::from_lines(&old, &new);
            diff += &changes
                .unified_diff()
                .header(&format!("a/{name}"), &format!("b/{name}"))
                .to_string();
        }
        diff
    }

    pub(crate) fn keep(&mut self) -> Result<()> {
        self.journal.files.clear();
        match std::fs::remove_file(self.root.join(JOURNAL)) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(error.into()),
            _ => Ok(()),
        }
    }

    pub(crate) fn restore(&mut self) -> Result<()> {
        for (name, entry) in &self.journal.files {
            let path = self.root.join(name);
            let current = read(&path)?;
            if !entry.is_ours(current.as_ref()) {
                let beside = (1..)
                    .map(|n| format!("{name}.orig{n}"))
                    .find(|n| !self.root.join(n).exists());
                let beside = beside.unwrap_or_default();
                put(&self.root.join(&beside), entry.original.as_ref())?;
                (self.progress)(&format!(
                    "{name} was edited since, and is left so; its original is in {beside}."
                ));
            } else if current != entry.original {
                put(&path, entry.original.as_ref())?;
            }
        }
        self.keep()
    }

    fn entry(&mut self, path: &Path) -> Result<&mut Entry> {
        let original = self.original(path)?;
        let entry = self.journal.files.entry(files::relative(path, &self.root));
        Ok(entry.or_insert(Entry {
            original,
            written: Some(BTreeSet::new()),
            seen: BTreeSet::new(),
        }))
    }

    fn save(&self) -> Result<()> {
        files::write(
            &self.root.join(JOURNAL),
            &serde_json::to_vec(&self.journal)?,
        )
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        if !self.journal.files.is_empty() {
            match self.restore() {
                Ok(()) => (self.progress)("The files are as they were."),
                Err(error) => (self.progress)(&format!(
                    "error: the next run will restore the files: {error:#}"
                )),
            }
        }
    }
}

impl Entry {
    fn is_ours(&self, current: Option<&String>) -> bool {
        let was_written =
            |written: &BTreeSet<u64>| current.is_some_and(|text| written.contains(&checksum(text)));
        current == self.original.as_ref() || self.written.as_ref().is_none_or(was_written)
    }
}

fn read(path: &Path) -> Result<Option<String>> {
    let text = path.exists().then(|| files::read_source(path)).transpose();
    text.with_context(|| format!("cannot read {}", path.display()))
}

fn put(path: &Path, text: Option<&String>) -> Result<()> {
    match text {
        Some(text) => files::write(path, text.as_bytes()),
        None if path.exists() => Ok(std::fs::remove_file(path)?),
        None => Ok(()),
    }
}

/// FNV-1a. The standard hashers may change between builds, and a journal outlives its build.
pub(super) fn checksum(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
