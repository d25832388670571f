//! Which error responses are understood in full, so that no silence passes for an all-clear.

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use serde_json::Value;
use view_error::contract::{
    Contract, METHODS, Shape, StatusKey, UNREAD_KEYWORDS, entries, follow, resolve,
};

/// What a command ends with.
#[derive(Default, Serialize)]
pub struct Tally {
    pub total: usize,
    pub understood: usize,
    pub not_understood: Vec<NotUnderstood>,
}

#[derive(Serialize)]
pub struct NotUnderstood {
    pub endpoint: String,
    /// `None` where the responses cannot even be listed.
    pub status: Option<String>,
    pub reason: String,
}

/// An endpoint, and the key of one of its responses.
pub(crate) type Place = (String, Option<String>);

/// What keeps a response from being understood. The gravest comes first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    Malformed(String),
    Remote(String),
    Unresolved(String),
    /// It can still be compared with another version, for equality.
    Uninterpreted(String),
}

impl Tally {
    pub(crate) fn add(&mut self, (endpoint, status): Place, problem: Option<String>) {
        self.total += 1;
        match problem {
            None => self.understood += 1,
            Some(reason) => self.not_understood.push(NotUnderstood {
                endpoint,
                status,
                reason,
            }),
        }
    }
}

/// Such as `GET /a (404)`.
pub fn name(endpoint: &str, status: Option<&str>) -> String {
    status.map_or_else(
        || endpoint.to_owned(),
        |status| format!("{endpoint} ({status})"),
    )
}

impl Obstacle {
    /// It follows the name of the response.
    pub(crate) fn reason(&self) -> String {
        match self {
            Self::Malformed(what) | Self::Uninterpreted(what) => what.clone(),
            Self::Remote(to) => format!("refers to `{to}`, and only relative paths are followed"),
            Self::Unresolved(to) => format!("refers to `{to}`, which does not resolve"),
        }
    }
}

/// Every error response, and whatever may hide one.
pub(crate) fn survey(contract: &Contract<'_>) -> BTreeMap<Place, Option<Obstacle>> {
    let document = contract.document;
    let mut surveyor = Surveyor {
        document,
        clear: HashSet::new(),
    };
    let mut found = BTreeMap::new();
    for (path, item) in
        entries(document, &document["paths"]).filter(|(key, _)| !key.starts_with("x-"))
    {
        let mut hides = |name: &str, node, what| {
            let obstacle = mapping(document, node, what).err();
            found.extend(obstacle.map(|obstacle| ((name.to_owned(), None), Some(obstacle))));
        };
        hides(path, item, "path item");
        let mut responses = Vec::new();
        for method in METHODS {
            let operation = &follow(document, item)[method];
            if !operation.is_null() {
                let name = format!("{} {path}", method.to_uppercase());
                let listed = &follow(document, operation)["responses"];
                hides(&name, operation, "operation");
                hides(&name, listed, "`responses`");
                responses.extend(entries(document, listed).map(|entry| (name.clone(), entry)));
            }
        }
        for (name, (key, response)) in responses {
            let (key, obstacle) = match StatusKey::parse(key) {
                Some(key) if key.is_error() => (key.to_string(), surveyor.response(response).err()),
                None if !key.starts_with("x-") => (
                    key.to_owned(),
                    Some(Obstacle::Malformed("is under no status".to_owned())),
                ),
                _ => continue,
            };
            found.insert((name, Some(key)), obstacle);
        }
    }
    found
}

struct Surveyor<'a> {
    document: &'a Value,
    /// The schemas that are known to lead to no obstacle.
    clear: HashSet<*const Value>,
}

impl<'a> Surveyor<'a> {
    fn response(&mut self, response: &'a Value) -> Result<(), Obstacle> {
        let (document, mut obstacles) = (self.document, Vec::new());
        let response = mapping(document, response, "response")?;
        if response.get("schema").is_some() {
            return Err(Obstacle::Malformed(
                "has its `schema` outside `content`".to_owned(),
            ));
        }
        for section in ["content", "headers"] {
            for (_, holder) in entries(document, mapping(document, &response[section], section)?) {
                let schema = &mapping(document, holder, "media type or header")?["schema"];
                obstacles.extend(self.schema(schema).err());
            }
        }
        obstacles.into_iter().min().map_or(Ok(()), Err)
    }

    fn schema(&mut self, root: &'a Value) -> Result<(), Obstacle> {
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
            let mut note = |what: String| _ = unread.get_or_insert(Obstacle::Uninterpreted(what));
            for (key, value) in map {
                match (key.as_str(), value) {
                    ("$ref", Value::String(to)) => {
                        let target = target(self.document, to)?;
                        if target.get("$ref").is_some() && follow(self.document, target).is_null() {
                            note("has references that loop".to_owned());
                        }
                        waiting.push(target);
                    }
                    ("properties", Value::Object(inner)) => waiting.extend(inner.values()),
                    ("allOf" | "oneOf" | "anyOf", Value::Array(inner)) => {
                        if key == "allOf"
                            && inner.len() > 1
                            && Shape::new(self.document, node).try_alternatives().is_none()
                        {
                            note("has too many alternatives".to_owned());
                        }
                        waiting.extend(inner);
                    }
                    ("items" | "additionalProperties", _) => waiting.push(value),
                    ("$ref" | "properties" | "allOf" | "oneOf" | "anyOf", _)
                        if !value.is_null() =>
                    {
                        return Err(Obstacle::Malformed(format!("has a malformed `{key}`")));
                    }
                    _ if UNREAD_KEYWORDS.contains(&key.as_str()) => {
                        note(format!("uses `{key}`, which is not interpreted"));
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

/// The mapping at the end of any references. It may be absent.
fn mapping<'a>(document: &'a Value, node: &'a Value, what: &str) -> Result<&'a Value, Obstacle> {
    let (mut node, mut seen) = (node, HashSet::new());
    while let Some(to) = node["$ref"].as_str() {
        if !seen.insert(to) {
            return Err(Obstacle::Malformed("has references that loop".to_owned()));
        }
        node = target(document, to)?;
    }
    match node {
        Value::Object(_) | Value::Null => Ok(node),
        _ => Err(malformed(what)),
    }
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
