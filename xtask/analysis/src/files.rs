//! The one place where files are read, decoded and written.

use std::io::{Read, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

const MEBIBYTE: u64 = 1 << 20;
/// For settings, baselines, OpenAPI documents and translations.
pub const LARGEST_DATA: u64 = 64 * MEBIBYTE;
const LARGEST_SOURCE: u64 = 8 * MEBIBYTE;

/// A Rust file, byte for byte. The error is the bare cause: the caller names the file.
pub fn read_source(path: &Path) -> Result<String> {
    utf8(read(path, LARGEST_SOURCE)?)
}

/// A data file as people save it: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    (read(path, LARGEST_DATA).and_then(decode))
        .with_context(|| format!("cannot read {}", path.display()))
}

fn read(path: &Path, largest: u64) -> Result<Vec<u8>> {
    let too_large = || anyhow!("it is larger than the limit of {} MiB", largest / MEBIBYTE);
    let metadata = std::fs::metadata(path)?;
    if metadata.is_dir() {
        bail!("it is a folder; give a file");
    } else if metadata.len() > largest {
        return Err(too_large());
    }
    // A pipe or a device has no length.
    let mut bytes = Vec::with_capacity(usize::try_from(metadata.len())?);
    let length = std::fs::File::open(path)?
        .take(largest + 1)
        .read_to_end(&mut bytes)?;
    if length as u64 > largest {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// From the byte-order mark, or else from a first character that is ASCII.
    fn of(bytes: &[u8]) -> Result<Self> {
        Ok(match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] => {
                bail!("it is UTF-32 or binary; save it as UTF-8")
            }
            [0xFF, 0xFE, ..] | [_, 0, ..] => Self::Utf16Little,
            [0xFE, 0xFF, ..] | [0, _, ..] => Self::Utf16Big,
            _ => Self::Utf8,
        })
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// The bytes of a data file, as `read_text` reads them.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    let unit = match Encoding::of(&bytes)? {
        Encoding::Utf8 => return utf8(bytes).map(without_mark),
        Encoding::Utf16Little => u16::from_le_bytes,
        Encoding::Utf16Big => u16::from_be_bytes,
    };
    let (pairs, rest) = bytes.as_chunks();
    let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
    (text.ok().filter(|_| rest.is_empty()).map(without_mark))
        .context("it is broken UTF-16; save it as UTF-8")
}

fn utf8(bytes: Vec<u8>) -> Result<String> {
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + valid.iter().filter(|byte| **byte == b'\n').count();
        anyhow!("line {line} is not UTF-8; save the file as UTF-8")
    })
}

fn without_mark(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text
}

/// Parses the text of a data file. The error names the file.
pub fn parse<T>(path: &Path, text: &str, parser: impl Fn(&str) -> Result<T>) -> Result<T> {
    parser(text).or_else(|error| {
        refuse_conflict_markers(path, text)?;
        Err(error).with_context(|| format!("cannot read {}", path.display()))
    })
}

/// Names the first marker of an unfinished merge, which a parser would only call bad syntax.
pub fn refuse_conflict_markers(path: &Path, text: &str) -> Result<()> {
    let is_marker = |line: &str| {
        ["<<<<<<<", "|||||||", ">>>>>>>"]
            .iter()
            .any(|marker| line.starts_with(marker))
            || line == "======="
    };
    match text.lines().position(is_marker) {
        Some(index) => bail!(
            "{}:{}: a merge-conflict marker; finish the merge",
            path.display(),
            index + 1
        ),
        None => Ok(()),
    }
}

/// Replaces a file in one step, so that it is never half written. It keeps its permissions, and a
/// symbolic link stays one.
pub fn write(path: &Path, content: &[u8]) -> Result<()> {
    write_all([(path, content)])
}

/// The same for several files. None is replaced until all are on the disk.
pub fn write_all<'a>(files: impl IntoIterator<Item = (&'a Path, &'a [u8])>) -> Result<()> {
    let stage = |path: &Path, content| -> Result<_> {
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(path.parent().context("it is no file name")?)?;
        file.write_all(content)?;
        if let Ok(existing) = path.metadata() {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok((file.into_temp_path(), path))
    };
    let failed = |path: &Path| format!("cannot write {}", path.display());
    let staged = (files.into_iter())
        .map(|(path, content)| stage(path, content).with_context(|| failed(path)));
    for (file, path) in staged.collect::<Result<Vec<_>>>()? {
        file.persist(&path).with_context(|| failed(&path))?;
    }
    Ok(())
}

/// Replaces the text of a data file, which keeps its encoding and any byte-order mark.
pub fn rewrite_text(path: &Path, text: &str) -> Result<()> {
    let old = read(path, LARGEST_DATA).and_then(|bytes| Ok((Encoding::of(&bytes)?, bytes)));
    let (encoding, old) = old.with_context(|| format!("cannot read {}", path.display()))?;
    let has_mark = old.starts_with(&encoding.encode("\u{feff}"));
    let mark = if has_mark { "\u{feff}" } else { "" };
    write(path, &encoding.encode(&[mark, text].concat()))
}

/// Resolves `.` and `..` without asking the file system.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}

/// The way from the folder `base` to `path`, with `/`. Both are absolute.
pub fn relative(path: &Path, base: &Path) -> String {
    let path = normalize(path);
    let shared = path.iter().zip(base).take_while(|(a, b)| a == b).count();
    let up = base.iter().skip(shared).map(|_| "..".into());
    let down = path.iter().skip(shared).map(|part| part.to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// An absolute path as GitHub annotations need it: from the root of its repository.
pub fn in_repository(path: &Path) -> Option<String> {
    let root = path
        .ancestors()
        .find(|folder| folder.join(".git").exists())?;
    Some(relative(path, root))
}

/// A path as the user can open it: from the current folder if it is below, and with `/`.
pub fn shown(path: &Path) -> String {
    static CURRENT: std::sync::LazyLock<PathBuf> =
        std::sync::LazyLock::new(|| Path::new(".").canonicalize().unwrap_or_default());
    let path = path.strip_prefix(&*CURRENT).unwrap_or(path);
    (path.to_string_lossy()).replace(std::path::MAIN_SEPARATOR, "/")
}

/// `file:line`, or the file alone.
pub fn place(file: &str, line: Option<usize>) -> String {
    // At the start of a line, `::` is a command to GitHub Actions.
    let start = if file.trim_start().starts_with("::") {
        "./"
    } else {
        ""
    };
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    format!("{start}{file}{line}")
}
