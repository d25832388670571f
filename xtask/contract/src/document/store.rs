//! Where the files of a document are: on the disk, or in a git revision.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use view_error_analysis::files;

pub(super) enum Store {
    Disk,
    /// Paths are from the repository's root, or from the current folder if they start with `.`.
    Git(String),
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
        let store = Self::Git(revision.to_owned());
        let from_here = Path::new(".").join(path);
        let (path, text) = match store.read(Path::new(path)) {
            Ok(text) => (path.into(), text),
            Err(error) => (from_here.clone(), store.read(&from_here).or(Err(error))?),
        };
        Ok((store, path, text))
    }

    pub(super) fn read(&self, path: &Path) -> Result<String> {
        match self {
            // A pipe or a device would never end.
            Self::Disk if path.exists() && !path.is_file() => {
                bail!("cannot read {}: it is not a file", path.display())
            }
            Self::Disk => files::read_text(path),
            Self::Git(revision) => {
                let path = path
                    .to_string_lossy()
                    .replace(std::path::MAIN_SEPARATOR, "/");
                let name = format!("{revision}:{path}");
                blob(&name).with_context(|| format!("cannot read {name}"))
            }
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

fn blob(name: &str) -> Result<String> {
    let mut git = Command::new("git")
        .args(["cat-file", "blob", "--end-of-options", name])
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .context("there is no such file, and `REV:PATH` needs git; install it")?;
    let mut bytes = Vec::new();
    if let Some(output) = git.stdout.take() {
        output
            .take(files::LARGEST_DATA + 1)
            .read_to_end(&mut bytes)?;
    }
    let ended = git.wait_with_output()?;
    if bytes.len() as u64 > files::LARGEST_DATA {
        bail!(
            "it is larger than the limit of {} MiB",
            files::LARGEST_DATA >> 20
        );
    } else if !ended.status.success() {
        let said = String::from_utf8_lossy(&ended.stderr);
        let said = said
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("fatal: ");
        bail!(
            "there is no such file, and git says: {}; give a file or `REV:PATH`, and in a shallow \
             clone fetch that revision first",
            view_error_analysis::text::plain(said.trim_end_matches('.'))
        );
    }
    files::decode(bytes)
}
