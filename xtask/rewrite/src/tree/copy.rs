//! The copy of the workspace in which attempts are compiled.
//!
//! It is a picture of the whole file system, in the user's cache folder. Only the files that a migration
//! may edit are really copied, and only the folders that lead to them are real. Everything beside those
//! is a symbolic link to the original, and is never opened here. So a relative path finds what it finds
//! in the user's tree, even in `target/` or outside the workspace.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};

use super::{Texts, checksum, path_dependencies, read};
use crate::cargo::metadata::Metadata;

pub(crate) struct Copy {
    /// It stands for the root of the file system.
    base: PathBuf,
    /// The user's lock file. Cargo writes its copy.
    pub(crate) lock: PathBuf,
    /// The packages that are compiled from the copy: their folders in the user's tree, and their names.
    pub(crate) packages: BTreeMap<PathBuf, Option<String>>,
    /// What each copied file held when it was read.
    pub(crate) originals: Texts,
    /// The files that differ from their originals now.
    pub(crate) edited: Texts,
}

impl Copy {
    /// With the manifests and the lock file. Its place is the same in each run, so that rustc can use
    /// its caches again.
    pub(crate) fn new(root: &Path, metadata: &Metadata) -> Result<Self> {
        let variable = |name| {
            std::env::var_os(name)
                .map(PathBuf::from)
                .filter(|path| path.is_absolute())
        };
        let cache = (variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")))
            .or_else(|| Some(variable("HOME")?.join(".cache")))
            .context("there is no cache folder for a copy of the workspace; set XDG_CACHE_HOME")?;
        let name = format!("{:016x}-attempts", checksum(&root.to_string_lossy()));
        let base = cache.join("view-error").join(name);
        let renew = || {
            fs::create_dir_all(&base)?;
            let base = base.canonicalize()?;
            // A run that was killed has left its copy.
            fs::remove_dir_all(&base).map(|()| base)
        };
        let mut copy = Self {
            base: renew().with_context(|| {
                let base = base.display();
                format!("cannot create {base}; set XDG_CACHE_HOME to a folder that you may write")
            })?,
            lock: root.join("Cargo.lock"),
            packages: path_dependencies::copied_packages(root, metadata),
            originals: Texts::new(),
            edited: Texts::new(),
        };
        let manifests = copy.packages.keys().map(|folder| folder.join("Cargo.toml"));
        for path in Vec::from_iter(manifests.chain([copy.lock.clone()])) {
            if let Some(text) = read(&path)? {
                copy.add(&path, &text)?;
            }
        }
        Ok(copy)
    }

    /// From now on, what the user saves in this file does not reach the copy.
    pub(crate) fn add(&mut self, path: &Path, original: &str) -> Result<()> {
        self.originals.insert(path.to_owned(), original.to_owned());
        self.write(path, original)
    }

    /// Makes these files hold these texts, and every other its original.
    pub(crate) fn show(&mut self, texts: Texts) -> Result<()> {
        for (path, original) in &self.originals {
            if texts.get(path) != self.edited.get(path) {
                self.write(path, texts.get(path).unwrap_or(original))?;
            }
        }
        self.edited = texts;
        Ok(())
    }

    /// What a file holds in the copy. It is empty if it was not copied.
    pub(crate) fn text(&self, path: &Path) -> &str {
        self.edited
            .get(path)
            .map_or(self.original(path), String::as_str)
    }

    pub(crate) fn original(&self, path: &Path) -> &str {
        self.originals.get(path).map_or("", String::as_str)
    }

    /// The lock file, as cargo has left it in the copy.
    pub(crate) fn locked(&self) -> Result<String> {
        Ok(read(&self.path_of(&self.lock))?.unwrap_or_default())
    }

    /// Takes back what cargo has changed in the lock file.
    pub(crate) fn restore_lock(&self) -> Result<()> {
        let original = self.originals.get(&self.lock);
        original.map_or(Ok(()), |text| self.write(&self.lock, text))
    }

    pub(crate) fn path_of(&self, original: &Path) -> PathBuf {
        let names = original
            .components()
            .filter(|part| matches!(part, Component::Normal(_)));
        names.fold(self.base.clone(), |path, name| path.join(name))
    }

    /// Makes the paths in what cargo has printed lead into the user's tree.
    pub(crate) fn with_original_paths(&self, printed: &str) -> String {
        let top = self.lock.ancestors().last().unwrap_or(&self.lock);
        let [base, top] = [&self.base.join(""), top].map(|path| {
            let quoted = serde_json::Value::from(path.to_string_lossy()).to_string();
            quoted.trim_matches('"').to_owned()
        });
        printed.replace(&base, &top)
    }

    /// A file for the user, which outlives the copy.
    pub(crate) fn beside(&self, extension: &str) -> PathBuf {
        self.base.with_extension(extension)
    }

    fn write(&self, path: &Path, text: &str) -> Result<()> {
        let manifest = path.parent().filter(|_| path.ends_with("Cargo.toml"));
        let redirected = manifest.and_then(|folder| {
            let mut document = text.parse().ok()?;
            path_dependencies::redirect(&mut document, folder, |package| {
                match self.packages.contains_key(package) {
                    true => self.path_of(package),
                    false => package.to_owned(),
                }
            });
            Some(document.to_string())
        });
        let attempt = || {
            let real = path.canonicalize()?;
            self.make_folder(real.parent().unwrap_or(&real))?;
            // Through a link, it would be the user's file that is written.
            let copy = self.path_of(&real);
            if copy.symlink_metadata().is_ok() {
                fs::remove_file(&copy)?;
            }
            fs::write(copy, redirected.as_deref().unwrap_or(text))
        };
        let failed = || format!("cannot copy {} to {}", path.display(), self.base.display());
        attempt().with_context(failed)
    }

    /// Makes the copy of a folder a real one, with a link for each entry.
    fn make_folder(&self, folder: &Path) -> std::io::Result<()> {
        // From the top down, since a folder under a link is the user's own.
        if let Some(parent) = folder.parent() {
            self.make_folder(parent)?;
        }
        let copy = self.path_of(folder);
        match copy.symlink_metadata() {
            Ok(found) if found.is_dir() => return Ok(()),
            Ok(_) => fs::remove_file(&copy).or_else(|_| fs::remove_dir(&copy))?,
            Err(_) => {}
        }
        fs::create_dir(&copy)?;
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let (path, link) = (entry.path(), copy.join(entry.file_name()));
            match path.is_symlink().then(|| path.canonicalize()) {
                // The user's own link must lead to the copy of its target, which may be edited.
                Some(Ok(target)) => make_link(&self.path_of(&target), &link, target.is_dir())?,
                // Cargo asks git which files a build script depends on, and git follows no link to these.
                None if path.ends_with(".gitignore") => drop(fs::copy(&path, &link)),
                _ => make_link(&path, &link, path.is_dir())?,
            }
        }
        Ok(())
    }
}

impl Drop for Copy {
    fn drop(&mut self) {
        // It follows no link. What stays, the next run removes.
        let _ = fs::remove_dir_all(&self.base);
    }
}

#[cfg(unix)]
fn make_link(target: &Path, link: &Path, _is_folder: bool) -> std::io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

#[cfg(windows)]
fn make_link(target: &Path, link: &Path, is_folder: bool) -> std::io::Result<()> {
    match is_folder {
        true => std::os::windows::fs::symlink_dir(target, link),
        false => std::os::windows::fs::symlink_file(target, link),
    }
}
