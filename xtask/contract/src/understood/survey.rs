//! Goes through every key on the way to an error's body. One that is not listed here, or among the
//! keywords of a schema, is not understood.

use std::collections::{BTreeMap, HashSet};

use serde_json::Value;
use view_error::contract::{
    Contract, Keyword, METHODS, Shape, StatusKey, entries, follow, operations, reference_chain,
    resolve,
};

use super::{Obstacle, Place};

// For each kind of object: the keys that are compared, and those that say nothing of an error.
const PATH_ITEM: [&str; 4] = ["$ref", "additionalOperations", "parameters", "servers"];
const OPERATION: [&str; 9] = [
    "responses",
    "callbacks",
    "parameters",
    "requestBody",
    "operationId",
    "tags",
    "externalDocs",
    "security",
    "servers",
];
const RESPONSE: [&str; 3] = ["content", "headers", "links"];
const MEDIA_TYPE: [&str; 1] = ["schema"];
const HEADER: [&str; 5] = ["schema", "content", "required", "style", "allowEmptyValue"];
const ANYWHERE: [&str; 5] = [
    "description",
    "summary",
    "deprecated",
    "example",
    "examples",
];

/// What was found in one response, or in something that may hide one.
#[derive(Default)]
pub(crate) struct Surveyed<'a> {
    /// The gravest.
    pub(crate) obstacle: Option<Obstacle>,
    /// The keys outside its schemas that are not understood, with their values.
    pub(crate) unknown: Vec<(&'a str, &'a Value)>,
}

/// Every error response, and whatever may hide one.
pub(crate) fn survey<'a>(contract: &Contract<'a>) -> BTreeMap<Place, Surveyed<'a>> {
    let document = contract.document;
    let mut surveyor = Surveyor {
        document,
        clear: HashSet::new(),
        found: BTreeMap::new(),
    };
    for (path, item) in named(document, &document["paths"]) {
        surveyor.path(path, item);
    }
    for (name, item) in entries(document, &document["webhooks"]) {
        surveyor.received(&format!("webhook {name}"), item);
    }
    surveyor.found
}

struct Surveyor<'a> {
    document: &'a Value,
    /// The schemas that are known to lead to no obstacle.
    clear: HashSet<*const Value>,
    found: BTreeMap<Place, Surveyed<'a>>,
}

impl<'a> Surveyed<'a> {
    fn note(&mut self, obstacle: Obstacle) {
        self.obstacle = self.obstacle.take().into_iter().chain([obstacle]).min();
    }

    fn note_keys(&mut self, node: &'a Value, known: &[&str]) {
        for (key, value) in node.as_object().into_iter().flatten() {
            if !known.contains(&&**key) && !ANYWHERE.contains(&&**key) && !key.starts_with("x-") {
                self.note(uninterpreted(key));
                self.unknown.push((key, value));
            }
        }
    }

    /// The mapping at the end of any references, or `null`. Its keys must be `known`, unless they
    /// are names.
    fn open(
        &mut self,
        document: &'a Value,
        mut node: &'a Value,
        what: &str,
        known: Option<&[&str]>,
    ) -> &'a Value {
        let obstacle = loop {
            let Some(to) = node["$ref"].as_str() else {
                if !node.is_object() && !node.is_null() {
                    break malformed(what);
                }
                if let Some(known) = known {
                    self.note_keys(node, known);
                }
                return node;
            };
            self.note_keys(node, &["$ref"]);
            match target(document, to) {
                Ok(target) if loops(document, target) => {
                    break Obstacle::Malformed(LOOP.to_owned());
                }
                Ok(target) => node = target,
                Err(obstacle) => break obstacle,
            }
        };
        self.note(obstacle);
        &Value::Null
    }
}

impl<'a> Surveyor<'a> {
    fn path(&mut self, path: &str, item: &'a Value) {
        let (document, mut whole) = (self.document, Surveyed::default());
        let known = [&PATH_ITEM[..], &METHODS].concat();
        for layer in reference_chain(document, item) {
            whole.note_keys(layer, &known);
            whole.open(
                document,
                &layer["additionalOperations"],
                "`additionalOperations`",
                None,
            );
            match layer["$ref"].as_str().map(|to| target(document, to)) {
                Some(Err(obstacle)) => whole.note(obstacle),
                Some(Ok(next)) if loops(document, next) => {
                    whole.note(Obstacle::Malformed(LOOP.to_owned()))
                }
                None if !layer.is_object() && !layer.is_null() => {
                    whole.note(malformed("path item"))
                }
                _ => {}
            }
            // Gateways keep operations in extensions.
            for (key, value) in layer.as_object().into_iter().flatten() {
                if key.starts_with("x-") && value.get("responses").is_some() {
                    whole.note(uninterpreted(key));
                    whole.unknown.push((key, value));
                }
            }
        }
        let mut methods = HashSet::new();
        for (method, operation) in operations(document, item) {
            let method = method.to_uppercase();
            match methods.insert(method.clone()) {
                true => self.operation(format!("{method} {path}"), operation),
                false => whole.note(Obstacle::Malformed(format!(
                    "has two operations for {method}"
                ))),
            }
        }
        self.keep_if_hidden(path.to_owned(), whole);
    }

    fn operation(&mut self, name: String, operation: &'a Value) {
        let (document, mut whole) = (self.document, Surveyed::default());
        let operation = whole.open(document, operation, "operation", Some(&OPERATION));
        let responses = whole.open(document, &operation["responses"], "`responses`", None);
        for (key, response) in named(document, responses) {
            let mut surveyed = Surveyed::default();
            let status = match StatusKey::parse(key) {
                Some(status) if !status.is_error() => continue,
                Some(status) => {
                    self.response(response, &mut surveyed);
                    status.to_string()
                }
                None => {
                    surveyed.note(Obstacle::Malformed("is under no status".to_owned()));
                    key.to_owned()
                }
            };
            let place = (name.clone(), Some(status));
            if self.found.contains_key(&place) {
                surveyed.note(Obstacle::Malformed("is there twice".to_owned()));
            }
            self.found.insert(place, surveyed);
        }
        for (callback, items) in entries(document, &operation["callbacks"]) {
            for (_, item) in named(document, items) {
                self.received(&format!("callback {callback} of {name}"), item);
            }
        }
        self.keep_if_hidden(name, whole);
    }

    /// The responses to a request that the service itself sends.
    fn received(&mut self, name: &str, item: &'a Value) {
        let document = self.document;
        for (method, operation) in operations(document, item) {
            let responses = entries(document, &follow(document, operation)["responses"]);
            let statuses = responses.filter_map(|(key, _)| StatusKey::parse(key));
            for status in statuses.filter(|status| status.is_error()) {
                let place = (
                    format!("{} {name}", method.to_uppercase()),
                    Some(status.to_string()),
                );
                let reason = "is an answer that the service receives, and is not compared";
                (self.found.entry(place).or_default())
                    .note(Obstacle::Uninterpreted(reason.to_owned()));
            }
        }
    }

    fn keep_if_hidden(&mut self, name: String, surveyed: Surveyed<'a>) {
        if surveyed.obstacle.is_some() {
            self.found.insert((name, None), surveyed);
        }
    }

    fn response(&mut self, response: &'a Value, surveyed: &mut Surveyed<'a>) {
        let document = self.document;
        let response = surveyed.open(document, response, "response", Some(&RESPONSE));
        if response.get("schema").is_some() {
            surveyed.note(Obstacle::Malformed(
                "has its `schema` outside `content`".to_owned(),
            ));
        }
        self.content(response, surveyed);
        let (headers, mut names) = (
            surveyed.open(document, &response["headers"], "`headers`", None),
            HashSet::new(),
        );
        for (name, header) in entries(document, headers) {
            if !names.insert(name.to_ascii_lowercase()) {
                surveyed.note(Obstacle::Malformed(format!(
                    "has the header `{name}` twice"
                )));
            }
            let header = surveyed.open(document, header, "header", Some(&HEADER));
            if self.content(header, surveyed) + usize::from(header.get("schema").is_some()) > 1 {
                surveyed.note(Obstacle::Malformed(format!(
                    "has two schemas for the header `{name}`"
                )));
            }
            self.schema(&header["schema"])
                .unwrap_or_else(|obstacle| surveyed.note(obstacle));
        }
    }

    /// How many media types there are.
    fn content(&mut self, holder: &'a Value, surveyed: &mut Surveyed<'a>) -> usize {
        let document = self.document;
        let content = surveyed.open(document, &holder["content"], "`content`", None);
        for (_, media) in entries(document, content) {
            let media = surveyed.open(document, media, "media type", Some(&MEDIA_TYPE));
            self.schema(&media["schema"])
                .unwrap_or_else(|obstacle| surveyed.note(obstacle));
        }
        entries(document, content).count()
    }

    fn schema(&mut self, root: &'a Value) -> Result<(), Obstacle> {
        let document = self.document;
        let (mut waiting, mut seen, mut unread) = (vec![root], HashSet::new(), None);
        while let Some(node) = waiting.pop() {
            let identity = std::ptr::from_ref(node);
            let Value::Object(map) = node else {
                match node {
                    Value::Null | Value::Bool(_) => continue,
                    _ => return Err(malformed("schema")),
                }
            };
            if self.clear.contains(&identity) || !seen.insert(identity) {
                continue;
            }
            let mut note = |obstacle| _ = unread.get_or_insert(obstacle);
            for (key, value) in map {
                match (key.as_str(), value) {
                    ("$ref", Value::String(to)) => {
                        let target = target(document, to)?;
                        if loops(document, target) {
                            note(Obstacle::Uninterpreted(LOOP.to_owned()));
                        }
                        waiting.push(target);
                    }
                    ("properties", Value::Object(inner)) => waiting.extend(inner.values()),
                    ("allOf" | "oneOf" | "anyOf", Value::Array(inner)) => {
                        if key == "allOf"
                            && inner.len() > 1
                            && Shape::new(document, node).try_alternatives().is_none()
                        {
                            note(Obstacle::Uninterpreted(
                                "has too many alternatives".to_owned(),
                            ));
                        }
                        waiting.extend(inner);
                    }
                    ("items" | "additionalProperties", _) => waiting.push(value),
                    ("$ref" | "properties" | "allOf" | "oneOf" | "anyOf", _)
                        if !value.is_null() =>
                    {
                        return Err(Obstacle::Malformed(format!("has a malformed `{key}`")));
                    }
                    _ if Keyword::of(key, value) == Keyword::Unknown => note(uninterpreted(key)),
                    ("discriminator", _) => {
                        let heirs =
                            entries(document, &value["mapping"]).filter_map(|(_, to)| to.as_str());
                        let components = &document["components"]["schemas"];
                        waiting.extend(
                            heirs.filter_map(|to| {
                                components.get(to).or_else(|| resolve(document, to))
                            }),
                        );
                    }
                    _ => {}
                }
            }
        }
        unread.map_or(Ok(()), Err)?;
        self.clear.extend(seen);
        Ok(())
    }
}

const LOOP: &str = "has references that loop";

/// The members of a mapping that may also hold extensions.
fn named<'a>(document: &'a Value, node: &'a Value) -> impl Iterator<Item = (&'a str, &'a Value)> {
    entries(document, node).filter(|(key, _)| !key.starts_with("x-"))
}

/// Whether a chain of references has no end.
fn loops(document: &Value, node: &Value) -> bool {
    let last = reference_chain(document, node).last();
    last.and_then(|last| resolve(document, last["$ref"].as_str()?))
        .is_some()
}

fn target<'a>(document: &'a Value, to: &str) -> Result<&'a Value, Obstacle> {
    resolve(document, to).ok_or_else(|| match to.starts_with('#') {
        true => Obstacle::Unresolved(to.to_owned()),
        false => Obstacle::Remote(to.to_owned()),
    })
}

fn malformed(what: &str) -> Obstacle {
    Obstacle::Malformed(format!("has a {what} that is no mapping"))
}

fn uninterpreted(key: &str) -> Obstacle {
    Obstacle::Uninterpreted(format!("uses `{key}`, which is not interpreted"))
}
