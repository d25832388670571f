//! A recording on disk: an index, and one file for each operation.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use view_error_analysis::files;

use super::exchange::{Endpoint, Exchange, fingerprint};

const VERSION: u32 = 1;
const INDEX: &str = "recording.json";
/// Tells an operation's file from whatever else the user keeps in the folder.
const SUFFIX: &str = ".answers.json";
const LONGEST_STEM: usize = 120;

#[derive(Default)]
pub(super) struct Recording {
    /// The OpenAPI document that the requests were built from.
    pub(super) document: Option<PathBuf>,
    /// The names of the headers that were given on the command line.
    pub(super) given_headers: BTreeSet<String>,
    pub(super) operations: BTreeMap<Endpoint, Vec<Exchange>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Index {
    version: u32,
    /// From the folder.
    openapi: Option<String>,
    given_headers: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct OperationFile<E> {
    version: u32,
    operation: Endpoint,
    exchanges: E,
}

/// `None` where nothing was recorded yet.
pub(super) fn read(folder: &Path) -> Result<Option<Recording>> {
    let paths = operation_files(folder)?;
    if paths.is_empty() && !folder.join(INDEX).exists() {
        return Ok(None);
    }
    let index: Index = read_file(&folder.join(INDEX))?;
    let mut operations = BTreeMap::new();
    for path in paths {
        let mut file: OperationFile<Vec<Exchange>> = read_file(&path)?;
        file.exchanges.sort_by_key(|exchange| exchange.order);
        let name = file.operation.to_string();
        if operations.insert(file.operation, file.exchanges).is_some() {
            let path = path.display();
            bail!("{path} holds `{name}`, as another file does; delete one of them");
        }
    }
    let base = absolute(folder)?;
    Ok(Some(Recording {
        document: (index.openapi).map(|path| files::normalize(&base.join(path))),
        given_headers: index.given_headers,
        operations,
    }))
}

/// No file is replaced until all the new ones are on the disk.
pub(super) fn write(folder: &Path, recording: &Recording) -> Result<()> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot create {}", folder.display()))?;
    let base = absolute(folder)?;
    // A pipe has no path that lasts.
    let document = recording.document.as_ref().filter(|path| path.is_file());
    let index = Index {
        version: VERSION,
        openapi: (document.and_then(|path| path.canonicalize().ok()))
            .map(|path| files::relative(&path, &base)),
        given_headers: recording.given_headers.clone(),
    };
    let mut contents = BTreeMap::from([(folder.join(INDEX), text(&index)?)]);
    for (operation, exchanges) in &recording.operations {
        let file = OperationFile {
            version: VERSION,
            operation: operation.clone(),
            exchanges,
        };
        let text = text(&file)?;
        if text.len() as u64 > files::LARGEST_DATA {
            bail!(
                "the requests and answers of `{operation}` are past the limit of {} MiB; \
                 leave it out with --skip '{operation}'",
                files::LARGEST_DATA >> 20
            );
        }
        contents.insert(file_of(folder, operation), text);
    }
    let changed = (contents.iter())
        .filter(|(path, content)| !std::fs::read(path).is_ok_and(|old| old == **content));
    files::write_all(changed.map(|(path, content)| (path.as_path(), content.as_slice())))?;
    for stale in operation_files(folder)? {
        if !contents.contains_key(&stale) {
            std::fs::remove_file(&stale)
                .with_context(|| format!("cannot remove {}", stale.display()))?;
        }
    }
    Ok(())
}

/// `GET /pears/{id}` is in `pears.{id}.get.answers.json`. Where that spelling loses something, a
/// fingerprint keeps two operations apart, even on a disk that ignores case.
pub(super) fn file_of(folder: &Path, endpoint: &Endpoint) -> PathBuf {
    let path = endpoint.path.strip_prefix('/').unwrap_or(&endpoint.path);
    let is_plain = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_' | '{' | '}');
    let letters = path.chars().map(|c| match c.to_ascii_lowercase() {
        '/' => '.',
        c if is_plain(c) => c,
        _ => '_',
    });
    let mut stem = String::from_iter(letters.take(LONGEST_STEM));
    if stem.is_empty() || stem.starts_with('.') {
        stem.insert(0, '+');
    }
    if path.len() > LONGEST_STEM || !path.chars().all(|c| c == '/' || is_plain(c)) {
        stem += &format!("+{:08x}", fingerprint(path.as_bytes()) as u32);
    }
    let method = endpoint.method.as_str().to_ascii_lowercase();
    folder.join(format!("{stem}.{method}{SUFFIX}"))
}

/// The line where a file's exchange starts, as long as the file has the layout it was given.
pub(super) fn line_of(file: &Path, exchange: usize) -> Option<usize> {
    let text = files::read_text(file).ok()?;
    let lines = (1..).zip(text.lines());
    let mut starts = lines.filter(|(_, line)| line.starts_with("      \"about\":"));
    starts.nth(exchange).map(|(number, _)| number)
}

fn operation_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = std::fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = match listed {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        other => other.with_context(|| format!("cannot read the folder {}", folder.display()))?,
    };
    paths.retain(|path| path.to_string_lossy().ends_with(SUFFIX));
    paths.sort();
    Ok(paths)
}

fn absolute(folder: &Path) -> Result<PathBuf> {
    (folder.canonicalize()).with_context(|| format!("cannot read {}", folder.display()))
}

fn read_file<T: DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let text = files::read_text(path)?;
    files::parse(path, &text, |text| {
        let broken = |error| anyhow!("{error}; correct it, or delete the folder and record again");
        // The version comes first in what we write, which spares a second pass over most files.
        let version = match text.starts_with("{\n  \"version\": 1,") {
            true => VERSION,
            false => (serde_json::from_str::<Versioned>(text).map_err(broken)?).version,
        };
        if version != VERSION {
            bail!("it has version {version}, and this build reads version {VERSION}; upgrade");
        }
        serde_json::from_str(text).map_err(broken)
    })
}

fn text(value: &impl Serialize) -> Result<Vec<u8>> {
    let mut text = serde_json::to_vec_pretty(value)?;
    text.push(b'\n');
    Ok(text)
}
