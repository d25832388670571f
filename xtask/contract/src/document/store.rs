//! Where the files of a document are: on the disk, or in a git revision.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use view_error_analysis::files;

use super::git::Revision;

pub(super) enum Store {
    Disk,
    /// Paths are from the repository's root, or from the current folder if they start with `.`.
    Git(Revision),
}

impl Store {
    /// Reads `PATH` or `REV:PATH`, and gives the path within the store. A file of that very name
    /// comes first.
    pub(super) fn open(given: &Path) -> Result<(Self, PathBuf, String)> {
        let parts = given.to_str().and_then(|text| text.split_once(':'));
        let Some((revision, path)) = parts.filter(|_| given.is_relative() && !given.exists())
        else {
            return Ok((Self::Disk, given.to_owned(), files::read_text(given)?));
        };
        let mut revision = Revision::open(revision)?;
        let from_here = Path::new(".").join(path);
        let (path, text) = match revision.read(Path::new(path)) {
            Ok(text) => (path.into(), text),
            Err(error) => (from_here.clone(), revision.read(&from_here).or(Err(error))?),
        };
        Ok((Self::Git(revision), path, text))
    }

    /// The text of each file, in their order.
    pub(super) fn read_each<'a>(
        &'a mut self,
        paths: &'a [PathBuf],
    ) -> Box<dyn Iterator<Item = Result<String>> + 'a> {
        match self {
            Self::Disk => Box::new(paths.iter().map(|path| {
                // A pipe or a device would never end.
                if path.exists() && !path.is_file() {
                    bail!("cannot read {}: it is not a file", path.display())
                }
                files::read_text(path)
            })),
            Self::Git(revision) => Box::new(revision.read_each(paths)),
        }
    }

    /// The file that a relative path in `from` leads to.
    pub(super) fn beside(from: &Path, relative: &str) -> PathBuf {
        let path = files::normalize(&from.parent().unwrap_or(from).join(relative));
        match from.starts_with(".") || (from.starts_with("..") && !path.starts_with("..")) {
            true => Path::new(".").join(path),
            false => path,
        }
    }
}
