//! Sorts JSON files into locales, and keeps those that translate errors.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde_json::Value;
use view_error_analysis::files;

/// ISO 639-1. It tells `en/ui.json` from `ui/en.json`.
const LANGUAGES: &str = "\
    aa ab ae af ak am an ar as av ay az ba be bg bi bm bn bo br bs ca ce ch co cr cs cu cv cy da \
    de dv dz ee el en eo es et eu fa ff fi fj fo fr fy ga gd gl gn gu gv ha he hi ho hr ht hu hy \
    hz ia id ie ig ii ik io is it iu ja jv ka kg ki kj kk kl km kn ko kr ks ku kv kw ky la lb lg \
    li ln lo lt lu lv mg mh mi mk ml mn mr ms mt my na nb nd ne ng nl nn no nr nv ny oc oj om or \
    os pa pi pl ps pt qu rm rn ro ru rw sa sc sd se sg si sk sl sm sn so sq sr ss st su sv sw ta \
    te tg th ti tk tl tn to tr ts tt tw ty ug uk ur uz ve vi vo wa wo xh yi yo za zh zu";

/// What the JSON files of a frontend's tools are called, up to the first dot.
const TOOLS: [&str; 6] = [
    "package",
    "package-lock",
    "tsconfig",
    "jsconfig",
    "composer",
    "deno",
];

pub(super) struct Found {
    pub(super) name: String,
    pub(super) path: PathBuf,
    /// Each with its text.
    pub(super) files: Vec<(PathBuf, String)>,
}

/// `roots` are the first segments of the error types.
pub(super) fn locales(paths: &[PathBuf], roots: &BTreeSet<&str>) -> Result<Vec<Found>> {
    let mut locales: BTreeMap<(String, PathBuf), BTreeMap<PathBuf, String>> = BTreeMap::new();
    for given in paths {
        let mut found = Vec::new();
        match given.is_dir() {
            true => walk(given, &mut BTreeSet::new(), &mut found)?,
            false => found.push(given.clone()),
        }
        if found.is_empty() {
            bail!(
                "there is no .json file in {}; give i18next's files or their folder",
                given.display()
            );
        }
        let mut any = false;
        for file in found {
            let text = files::read_text(&file)?;
            let (name, path) = locale_of(&file, given);
            let is_locale = || is_language_tag(&name) || seems_translated(&file, &text, roots);
            if file == *given || (!is_a_tools(&file) && is_locale()) {
                locales.entry((name, path)).or_default().insert(file, text);
                any = true;
            }
        }
        if !any {
            bail!(
                "no .json file in {} is named after a language or translates an error; give \
                 i18next's folder, or name each file",
                given.display()
            );
        }
    }
    // A namespace that holds errors in one locale should in all, even where it is still empty.
    let mut namespaces = BTreeSet::from([OsStr::new("errors.json").to_owned()]);
    for (file, text) in locales.values().flatten() {
        namespaces.extend(
            file.file_name()
                .filter(|_| mentions(text, roots))
                .map(OsStr::to_owned),
        );
    }
    let is_known = |file: &Path| {
        file.file_name()
            .is_some_and(|name| namespaces.contains(name))
    };
    let is_fresh = !locales.values().flatten().any(|(file, _)| is_known(file));
    let found = locales.into_iter().map(|((name, path), files)| {
        let is_only_choice = files.len() == 1 && (is_fresh || files.contains_key(&path));
        let files = files.into_iter();
        let files =
            files.filter(|(file, _)| is_only_choice || is_known(file) || paths.contains(file));
        Found {
            name,
            files: files.collect(),
            path,
        }
    });
    Ok(found.collect())
}

/// For a file that is under no language's name: a folder may hold other JSON too.
fn seems_translated(file: &Path, text: &str, roots: &BTreeSet<&str>) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let is_text = |value: &Value| value.is_string() || value.is_null();
    let has_texts = |top: Value| {
        let mut waiting = Vec::from_iter(
            (top.as_object().into_iter().flatten())
                .filter(|(key, _)| roots.contains(super::first_segment(key)))
                .map(|(_, value)| value),
        );
        let mut any = false;
        while let Some(value) = waiting.pop() {
            match value.as_object() {
                Some(inner) => waiting.extend(inner.values()),
                None => any |= is_text(value),
            }
        }
        any
    };
    // A broken file that mentions the errors is kept, to be refused.
    name == "errors.json"
        || (mentions(text, roots) && serde_json::from_str(text).map_or(true, has_texts))
}

/// Such as `package.json`, or `tsconfig.it.json`.
fn is_a_tools(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    TOOLS.contains(&name.split('.').next().unwrap_or_default())
}

/// Spares parsing the other namespaces, whose faults are not this command's business.
fn mentions(text: &str, roots: &BTreeSet<&str>) -> bool {
    let pieces = || text.split('"');
    let mut keys = pieces()
        .zip(pieces().skip(1))
        .filter(|(_, next)| next.trim_start().starts_with(':'));
    keys.any(|(key, _)| roots.contains(super::first_segment(key)))
}

fn walk(folder: &Path, seen: &mut BTreeSet<PathBuf>, found: &mut Vec<PathBuf>) -> Result<()> {
    let list = || -> std::io::Result<(PathBuf, BTreeSet<PathBuf>)> {
        let entries = folder.read_dir()?.map(|entry| Ok(entry?.path()));
        Ok((
            folder.canonicalize()?,
            entries.collect::<std::io::Result<_>>()?,
        ))
    };
    let (real, entries) = list().with_context(|| format!("cannot list {}", folder.display()))?;
    if !seen.insert(real) {
        return Ok(());
    }
    for path in entries {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.starts_with('.') || name == "node_modules" {
            continue;
        } else if path.is_dir() {
            walk(&path, seen, found)?;
        } else if path
            .extension()
            .is_some_and(|e| e.eq_ignore_ascii_case("json"))
        {
            found.push(path);
        }
    }
    Ok(())
}

/// The name of a file's locale, and the folder or file that stands for it.
fn locale_of(file: &Path, given: &Path) -> (String, PathBuf) {
    let base = if file == given {
        file.parent().unwrap_or(file)
    } else {
        given
    };
    let mut steps: Vec<_> = file
        .ancestors()
        .take_while(|step| step.starts_with(base))
        .collect();
    steps.reverse();
    let name = |step: &Path| {
        step.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    for step in &steps {
        if let Some(tag) = name(step).split('.').find(|part| is_language_tag(part)) {
            return (tag.to_owned(), step.to_path_buf());
        }
    }
    match steps.get(1).filter(|_| file != given) {
        Some(child) => (
            name(child).trim_end_matches(".json").to_owned(),
            child.to_path_buf(),
        ),
        None => (files::shown(file), file.to_owned()),
    }
}

/// Such as `fr`, `pt-BR` or `zh_Hant`.
fn is_language_tag(text: &str) -> bool {
    let mut parts = text.split(['-', '_']);
    let language = parts.next().unwrap_or_default();
    LANGUAGES.split(' ').any(|known| known == language)
        && parts.all(|part| (2..=4).contains(&part.len()))
}
