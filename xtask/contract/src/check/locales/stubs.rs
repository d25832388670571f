//! Adds missing keys to a file by splicing text, so that all that was there stays as it was.
//!
//! A stub is `null`. i18next skips it and falls back, so users never see a placeholder text.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;
use serde_json::value::RawValue;
use view_error_analysis::files;
use view_error_analysis::text;

use super::{Locale, Translation, key_of, lookup};
use crate::check::declared::Declared;

pub(in crate::check) fn add_stubs(
    locales: &[Locale],
    declared: &Declared<'_>,
    on_added: fn(&Path, usize),
) -> Result<()> {
    for locale in locales {
        let absent = declared.types.iter().filter(|(error_type, declarations)| {
            matches!(
                locale.translate(error_type, &declarations[0].context),
                Translation::Absent
            )
        });
        let keys: Vec<_> = absent.map(|(error_type, _)| key_of(error_type)).collect();
        let Some(file) = locale.main().filter(|_| !keys.is_empty()) else {
            continue;
        };
        let shown = text::plain(&file.path.to_string_lossy());
        let mut editor = Editor::new(&file.text);
        (editor.extend(file.text.trim(), keys.iter().map(String::as_str).collect()))
            .with_context(|| format!("cannot add stubs to {shown}"))?;
        if editor.added > 0 {
            let added = editor.added;
            files::rewrite_text(&file.path, &editor.finish())?;
            on_added(&file.path, added);
        }
    }
    Ok(())
}

struct Editor<'a> {
    text: &'a str,
    newline: &'static str,
    /// One level of indentation.
    unit: &'a str,
    /// By their offsets in the text.
    insertions: BTreeMap<usize, String>,
    added: usize,
}

impl<'a> Editor<'a> {
    fn new(text: &'a str) -> Self {
        let mut indents = text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map(indent_of);
        Self {
            text,
            newline: if text.contains("\r\n") { "\r\n" } else { "\n" },
            unit: indents.find(|indent| !indent.is_empty()).unwrap_or("  "),
            insertions: BTreeMap::new(),
            added: 0,
        }
    }

    /// `object` is a slice of the text. Each key goes as deep as i18next would look for it.
    fn extend(&mut self, object: &'a str, keys: Vec<&str>) -> Result<()> {
        let members: BTreeMap<String, &'a RawValue> = serde_json::from_str(object)?;
        let is_object = |name: &str| {
            members
                .get(name)
                .is_some_and(|raw| raw.get().starts_with('{'))
        };
        let (mut deeper, mut own) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for key in keys {
            match lookup::splits(key).find(|(head, _)| is_object(head)) {
                Some((head, tail)) => deeper.entry(head).or_default().push(tail),
                // An object has the key's place, and must not be overwritten.
                None if members.contains_key(key) => {}
                None => own.push(key),
            }
        }
        for (head, tails) in deeper {
            self.extend(members[head].get(), tails)?;
        }
        if own.is_empty() {
            return Ok(());
        }
        let is_flat = members
            .keys()
            .any(|name| name.contains('.') && !name.contains(' '));
        self.added += own.len();
        let stubs = Stub::group(own, &|head| is_flat || members.contains_key(head));
        self.append(object, members.is_empty(), &stubs);
        Ok(())
    }

    fn append(&mut self, object: &str, is_empty: bool, stubs: &[Stub<'_>]) {
        let start = object.as_ptr().addr() - self.text.as_ptr().addr();
        let end = start + object[..object.len() - 1].trim_end().len();
        let line =
            |offset: usize| &self.text[self.text[..offset].rfind('\n').map_or(0, |n| n + 1)..];
        let is_inline = match is_empty {
            true => !self.text.trim().contains('\n') && object.len() < self.text.trim().len(),
            false => !object.contains('\n'),
        };
        let outer = (!is_inline).then(|| indent_of(line(start)));
        let inner = outer.map(|outer| match is_empty {
            true => format!("{outer}{}", self.unit),
            false => indent_of(line(end)).to_owned(),
        });
        let mut text = String::from(if is_empty { "" } else { "," });
        self.write(stubs, inner.as_deref(), &mut text);
        if is_empty && !object.contains('\n') {
            text += &self.gap(outer);
        }
        self.insertions.insert(end, text);
    }

    /// With no `indent`, on one line.
    fn write(&self, stubs: &[Stub<'_>], indent: Option<&str>, out: &mut String) {
        for (index, stub) in stubs.iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            *out += &format!("{comma}{}{}: ", self.gap(indent), Value::from(stub.name));
            if stub.inner.is_empty() {
                *out += "null";
            } else {
                *out += "{";
                let deeper = indent.map(|indent| format!("{indent}{}", self.unit));
                self.write(&stub.inner, deeper.as_deref(), out);
                *out += &format!("{}}}", self.gap(indent));
            }
        }
    }

    fn gap(&self, indent: Option<&str>) -> String {
        indent.map_or(" ".to_owned(), |indent| format!("{}{indent}", self.newline))
    }

    fn finish(self) -> String {
        let (mut out, mut done) = (String::new(), 0);
        for (offset, text) in &self.insertions {
            out.extend([&self.text[done..*offset], text]);
            done = *offset;
        }
        out + &self.text[done..]
    }
}

/// A new member: `null`, or an object of others.
struct Stub<'a> {
    name: &'a str,
    inner: Vec<Stub<'a>>,
}

impl<'a> Stub<'a> {
    /// Nests keys by their first segment, unless `stays_flat` says so of it.
    fn group(mut keys: Vec<&'a str>, stays_flat: &dyn Fn(&str) -> bool) -> Vec<Self> {
        /// Well within what a JSON parser nests.
        const MOST_SEGMENTS: usize = 16;
        keys.sort_unstable();
        keys.dedup();
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for key in &keys {
            let nests = |(head, _): &(&str, &str)| {
                !stays_flat(head)
                    && keys.binary_search(head).is_err()
                    && key.split('.').count() <= MOST_SEGMENTS
            };
            match key.split_once('.').filter(nests) {
                Some((head, tail)) => groups.entry(head).or_default().push(tail),
                None => drop(groups.insert(*key, Vec::new())),
            }
        }
        let stub = |(name, tails)| Self {
            name,
            inner: Self::group(tails, &|_| false),
        };
        groups.into_iter().map(stub).collect()
    }
}

fn indent_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}
