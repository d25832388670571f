//! Finds an endpoint's operation in a document.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::model::{Endpoint, Inference};

pub(super) const METHODS: [&str; 8] = [
    "get", "put", "post", "delete", "options", "head", "patch", "trace",
];

pub(super) struct Paths {
    /// What the document's server puts before each path, such as `/v1`.
    base: String,
    /// The document's spelling of each path, by its shape.
    keys: BTreeMap<String, String>,
}

impl Paths {
    pub(super) fn of(document: &Value, found: &Inference) -> Self {
        let keys = document["paths"]
            .as_object()
            .into_iter()
            .flat_map(|paths| paths.keys());
        let keys: BTreeMap<_, _> = keys
            .filter(|key| key.starts_with('/'))
            .map(|key| (shape(key), key.clone()))
            .collect();
        let urls = document["servers"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|server| server["url"].as_str());
        let bases = urls.map(|url| {
            let path = url
                .split_once("//")
                .map_or(url, |(_, rest)| rest.find('/').map_or("", |at| &rest[at..]));
            path.trim_end_matches('/').to_owned()
        });
        // A proxy may strip the server's path, so the one that explains the most routes is taken.
        let all = bases.chain([String::new()]).map(|base| Self {
            base,
            keys: keys.clone(),
        });
        let known = |paths: &Self| {
            found
                .endpoints
                .iter()
                .filter(|endpoint| paths.known(endpoint).is_some())
                .count()
        };
        all.max_by_key(known).unwrap_or(Self {
            base: String::new(),
            keys,
        })
    }

    /// The key of its path in the document.
    pub(super) fn known(&self, endpoint: &Endpoint) -> Option<&str> {
        self.keys
            .get(&shape(&self.spelled(endpoint)?))
            .map(String::as_str)
    }

    /// The same, or a new one. A path outside the server's has none.
    pub(super) fn key(&mut self, endpoint: &Endpoint) -> Option<String> {
        let path = self.spelled(endpoint)?;
        Some(self.keys.entry(shape(&path)).or_insert(path).clone())
    }

    fn spelled(&self, endpoint: &Endpoint) -> Option<String> {
        let path = endpoint
            .path
            .as_deref()?
            .strip_prefix(&self.base)?
            .replace("{*", "{");
        if path.is_empty() {
            Some("/".to_owned())
        } else {
            path.starts_with('/').then_some(path)
        }
    }
}

/// A handler for any method has them all.
pub(super) fn methods(endpoint: &Endpoint) -> impl Iterator<Item = &'static str> {
    let method = endpoint.method.as_deref().filter(|method| *method != "ANY");
    METHODS
        .into_iter()
        .filter(move |own| method.is_none_or(|method| method.eq_ignore_ascii_case(own)))
}

pub(super) fn parameters(path: &str) -> impl Iterator<Item = &str> {
    path.split('{')
        .skip(1)
        .filter_map(|rest| Some(rest.split_once('}')?.0))
}

/// Follows the references to other parts of the document.
pub(super) fn resolve<'a>(document: &'a Value, mut value: &'a Value) -> &'a Value {
    /// It ends a circle.
    const MOST: usize = 20;
    for _ in 0..MOST {
        let pointer = value["$ref"]
            .as_str()
            .and_then(|reference| reference.strip_prefix('#'));
        let pointer = pointer.map(|pointer| pointer.replace("%7B", "{").replace("%7D", "}"));
        match pointer.and_then(|pointer| document.pointer(&pointer)) {
            Some(target) => value = target,
            None => break,
        }
    }
    value
}

/// Paths that differ only in the names of their parameters are one path.
fn shape(path: &str) -> String {
    parameters(path).fold(path.to_owned(), |shape, name| {
        shape.replace(&format!("{{{name}}}"), "{}")
    })
}
