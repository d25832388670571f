//! Copies the local files that a document refers to into it, and points its references there.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use indexmap::IndexSet;
use serde_json::{Map, Value};
use view_error::contract::{Keys, percent_decode};
use view_error_analysis::{files, text};

use super::store::Store;

/// The section of `components` that takes the files, each under its path from the document.
const SECTION: &str = "files";
const MOST_FILES: usize = 10_000;

/// Searching the text is far quicker than walking the tree, and mostly settles it.
pub(super) fn is_needed(text: &str) -> bool {
    let is_local = |after: &str| {
        after
            .trim_start_matches(['"', '\'', ':', ' '])
            .starts_with("#/")
    };
    let mut after_dollars = text.split('$').skip(1);
    !after_dollars.all(|after| after.strip_prefix("ref").is_none_or(is_local))
}

pub(super) fn bundle(
    document: &mut Value,
    store: &mut Store,
    root: &Path,
    parse: impl Fn(&Path, &str) -> Result<Value>,
) -> Result<()> {
    let mut bundler = Bundler {
        paths: IndexSet::from([Store::beside(root, &file_name(root))]),
        wanted_at: vec![String::new()],
        extensions: IndexSet::new(),
    };
    bundler.rewrite(document, Keys::Keywords, 0, &mut Vec::new());
    let (mut copies, mut size, mut extensions_done) = (Vec::new(), 0, 0);
    loop {
        let waiting = Vec::from_iter(bundler.paths[copies.len() + 1..].iter().cloned());
        for (path, text) in waiting.iter().zip(store.read_each(&waiting)) {
            let index = copies.len() + 1;
            let copy = text.and_then(|text| {
                size += text.len() as u64;
                if size > files::LARGEST_DATA || index > MOST_FILES {
                    let most = files::LARGEST_DATA >> 20;
                    bail!(
                        "the files are past the limit of {MOST_FILES} files and {most} MiB in all"
                    );
                }
                files::parse(path, &text, |text| parse(path, text))
            });
            let mut copy = copy.with_context(|| {
                let wanted = text::plain(&bundler.wanted_at[index]);
                format!(
                    "{wanted} cannot be followed; correct it, or bundle the document into one file"
                )
            })?;
            bundler.rewrite(&mut copy, Keys::Either, index, &mut Vec::new());
            copies.push(copy);
        }
        if !waiting.is_empty() {
            continue;
        }
        let Some((file, pointer)) = bundler.extensions.get_index(extensions_done).cloned() else {
            break;
        };
        extensions_done += 1;
        let top = file
            .checked_sub(1)
            .map_or(&mut *document, |index| &mut copies[index]);
        if let Some(extension) = top.pointer_mut(&pointer) {
            bundler.rewrite(extension, Keys::Either, file, &mut vec![pointer]);
        }
    }
    if !copies.is_empty() {
        let keys = (1..).map(|index| bundler.key(index));
        document["components"][SECTION] =
            Map::from_iter(copies.into_iter().zip(keys).map(|(copy, key)| (key, copy))).into();
    }
    Ok(())
}

struct Bundler {
    /// The document comes first.
    paths: IndexSet<PathBuf>,
    /// The first reference to each, for messages.
    wanted_at: Vec<String>,
    /// The parts that were passed over as data, and that a reference leads into: a file, and a
    /// pointer in it.
    extensions: IndexSet<(usize, String)>,
}

impl Bundler {
    fn rewrite(&mut self, value: &mut Value, keys: Keys, file: usize, place: &mut Vec<String>) {
        let map = match value {
            // In a schema, `examples` is a list of values.
            Value::Array(_) if place.last().is_some_and(|key| key == "examples") => return,
            Value::Array(items) => {
                let items = items.iter_mut();
                return items.for_each(|item| self.rewrite(item, Keys::Keywords, file, place));
            }
            Value::Object(map) => map,
            _ => return,
        };
        let is_mapping = matches!(&place[..], [.., a, b] if a == "discriminator" && b == "mapping");
        for (key, inner) in map {
            match inner {
                // A `mapping` may also give the bare name of a component.
                Value::String(to) if key == "$ref" || (is_mapping && is_reference(to)) => {
                    if let Some(local) = self.local(to, file, place) {
                        *to = local;
                    }
                }
                Value::Array(_) | Value::Object(_) if let Some(keys) = keys.under(key) => {
                    place.push(key.clone());
                    self.rewrite(inner, keys, file, place);
                    place.pop();
                }
                _ => {}
            }
        }
    }

    fn note_extensions(&mut self, file: usize, pointer: &str) {
        let (mut keys, mut end) = (
            if file == 0 {
                Keys::Keywords
            } else {
                Keys::Either
            },
            0,
        );
        for key in pointer.split('/').skip(1) {
            end += 1 + key.len();
            keys = keys.under(key).unwrap_or_else(|| {
                self.extensions.insert((file, pointer[..end].to_owned()));
                Keys::Either
            });
        }
    }

    /// `None` for a URL or an absolute path, which is not followed.
    fn local(&mut self, reference: &str, file: usize, place: &[String]) -> Option<String> {
        let (path, pointer) = reference.split_once('#').unwrap_or((reference, ""));
        let path = percent_decode(path)?;
        if path.contains(':') || path.starts_with(['/', '\\']) {
            return None;
        }
        let (index, is_new) = match path.is_empty() {
            true => (file, false),
            false => self
                .paths
                .insert_full(Store::beside(&self.paths[file], &path)),
        };
        if is_new {
            self.wanted_at.push(match file {
                0 => format!("`{reference}`, at {},", place.join(" > ")),
                _ => format!("`{reference}`, in {},", files::shown(&self.paths[file])),
            });
        }
        if let Some(pointer) = percent_decode(pointer).filter(|pointer| pointer.starts_with('/')) {
            self.note_extensions(index, &pointer);
        }
        let key = self
            .key(index)
            .replace('%', "%25")
            .replace('~', "~0")
            .replace('/', "~1");
        Some(match index {
            0 => format!("#{pointer}"),
            _ => format!("#/components/{SECTION}/{key}{pointer}"),
        })
    }

    fn key(&self, index: usize) -> String {
        let folder = self.paths[0].parent().unwrap_or(Path::new(""));
        let path = &self.paths[index];
        match path.strip_prefix(folder) {
            Ok(below) => files::shown(below),
            Err(_) => format!("/{}", files::shown(path)),
        }
    }
}

fn is_reference(target: &str) -> bool {
    target.contains(['#', '/'])
        || [".json", ".yaml", ".yml"]
            .iter()
            .any(|end| target.ends_with(end))
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
