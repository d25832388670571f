//! The translations of each locale, as i18next would find them.

mod discover;
mod lookup;
mod stubs;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, bail};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::Value;
use view_error::contract::Shape;
use view_error_analysis::files;

use crate::check::declared::Declared;
use crate::document::json;
pub(super) use stubs::add_stubs;

/// The forms that i18next chooses from when the context has a `count`.
const PLURALS: [&str; 6] = ["zero", "one", "two", "few", "many", "other"];

pub(super) struct Locale {
    pub(super) name: String,
    /// Its folder, or its one file.
    pub(super) path: PathBuf,
    /// Those that translate errors.
    files: Vec<File>,
    /// The entries under an error type's first segment, by the key that they seem meant for.
    pub(super) entries: IndexMap<String, Vec<Entry>, FxBuildHasher>,
}

struct File {
    path: PathBuf,
    text: String,
    root: &'static Value,
}

/// A value that is not an object.
pub(super) struct Entry {
    file: usize,
    /// Its keys from the top, joined with `.`.
    pub(super) key: String,
    pub(super) value: &'static Value,
}

/// What i18next gives for an error type.
pub(super) enum Translation<'a> {
    Found(&'a Entry),
    /// An entry is meant for it, and i18next does not find it or cannot show it.
    Unreachable(&'a Entry),
    /// It is `null`, which i18next skips.
    Stub(&'a Entry),
    Absent,
}

/// The key that a frontend asks i18next for.
pub(super) fn key_of(error_type: &str) -> String {
    error_type.replace(':', ".")
}

/// A key or an error type, without the differences that a reader would overlook.
pub(super) fn loosely(key: &str) -> Cow<'_, str> {
    if !key.contains(':') && !key.contains("..") && key.trim_matches('.').len() == key.len() {
        return key.into();
    }
    let segments = key.split(['.', ':']).filter(|segment| !segment.is_empty());
    Vec::from_iter(segments).join(".").into()
}

fn first_segment(key: &str) -> &str {
    key.split(['.', ':']).next().unwrap_or(key)
}

pub(super) fn load(paths: &[PathBuf], declared: &Declared<'_>) -> Result<Vec<Locale>> {
    let types = declared.types.keys().copied();
    let mut roots: BTreeSet<_> = types.map(first_segment).collect();
    roots.extend(Some(first_segment(&declared.prefix)).filter(|root| !root.is_empty()));
    let found = discover::locales(paths, &roots)?;
    found
        .into_iter()
        .map(|found| Locale::parse(found, &roots))
        .collect()
}

impl Locale {
    fn parse(found: discover::Found, roots: &BTreeSet<&str>) -> Result<Self> {
        let mut locale = Self {
            name: found.name,
            path: found.path,
            files: Vec::new(),
            entries: IndexMap::default(),
        };
        for (path, text) in found.files {
            let root = files::parse(&path, &text, json::parse)?;
            // As with the document, freeing it would be wasted time.
            let root: &'static Value = Box::leak(Box::new(root));
            let Value::Object(top) = root else {
                bail!(
                    "{} is no i18next file: it is not a JSON object",
                    path.display()
                );
            };
            for (key, value) in top
                .iter()
                .filter(|(key, _)| roots.contains(first_segment(key)))
            {
                locale.index(key.clone(), value);
            }
            locale.files.push(File { path, text, root });
        }
        Ok(locale)
    }

    fn index(&mut self, key: String, value: &'static Value) {
        if let Value::Object(map) = value {
            return map
                .iter()
                .for_each(|(name, inner)| self.index([&key, ".", name].concat(), inner));
        }
        let (file, loose) = (self.files.len(), loosely(&key).into_owned());
        self.entries
            .entry(loose)
            .or_insert_with(|| Vec::with_capacity(1))
            .push(Entry { file, key, value });
    }

    /// The file that holds most of the errors.
    pub(super) fn main_file(&self) -> Option<&PathBuf> {
        self.main().map(|file| &file.path)
    }

    fn main(&self) -> Option<&File> {
        let mut sizes = vec![0_usize; self.files.len()];
        if sizes.len() > 1 {
            self.entries
                .values()
                .flatten()
                .for_each(|entry| sizes[entry.file] += 1);
        }
        let files = self.files.iter().zip(sizes).rev();
        files.max_by_key(|(_, size)| *size).map(|(file, _)| file)
    }

    pub(super) fn file_of(&self, entry: &Entry) -> &PathBuf {
        &self.files[entry.file].path
    }

    pub(super) fn translate(&self, error_type: &str, context: &Shape<'_>) -> Translation<'_> {
        let key = key_of(error_type);
        // A `count` that is text chooses no form.
        let is_number = |count: Shape<'_>| count.without_null().describe() != "string";
        let is_counted = || context.property("count").is_some_and(is_number);
        let plural = || self.look_up(&format!("{key}_other"));
        match self.look_up(&key) {
            Translation::Found(entry) => Translation::Found(entry),
            plain => match plural() {
                Translation::Found(entry) if is_counted() => Translation::Found(entry),
                Translation::Found(entry) | Translation::Unreachable(entry) => {
                    Translation::Unreachable(entry)
                }
                _ => plain,
            },
        }
    }

    fn look_up(&self, key: &str) -> Translation<'_> {
        let meant = self
            .entries
            .get(&*loosely(key))
            .map_or(&[][..], Vec::as_slice);
        let is_reached = |entry: &&Entry| {
            let reached = lookup::find(self.files[entry.file].root, key);
            reached.is_some_and(|value| std::ptr::eq(value, entry.value)) && !entry.value.is_array()
        };
        let mut written = meant.iter().filter(|entry| !entry.value.is_null());
        let found = written.clone().find(is_reached).map(Translation::Found);
        (found.or_else(|| written.next().map(Translation::Unreachable)))
            .unwrap_or_else(|| meant.first().map_or(Translation::Absent, Translation::Stub))
    }
}

/// The key that `key` accompanies, as its description or as a plural form.
pub(super) fn accompanied(key: &str) -> Option<&str> {
    let (base, suffix) = key.rsplit_once('_')?;
    match suffix {
        "description" => Some(base),
        _ if PLURALS.contains(&suffix) => Some(base.strip_suffix("_description").unwrap_or(base)),
        _ => None,
    }
}
