//! Reads a schema through its references, and tells what a client would notice between two.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde_json::Value;

/// Contexts are compared to this depth.
const DEEPEST: usize = 64;

/// A schema within its document.
#[derive(Debug, Clone, Copy)]
pub struct Shape<'a> {
    document: &'a Value,
    node: &'a Value,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Change {
    /// From the context down, such as `stops[].name`.
    pub path: String,
    pub kind: ChangeKind,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    Added,
    Dropped,
    MadeOptional,
    Retyped { from: String, to: String },
}

impl<'a> Shape<'a> {
    /// Follows `$ref`s. One that does not resolve, or loops, gives a schema that says nothing.
    pub fn new(document: &'a Value, mut node: &'a Value) -> Self {
        for _ in 0..DEEPEST {
            let Some(reference) = node.get("$ref").and_then(Value::as_str) else {
                break;
            };
            node = Self::resolve(document, reference).unwrap_or(&Value::Null);
        }
        Self { document, node }
    }

    /// What a local reference points at.
    pub fn resolve(document: &'a Value, reference: &str) -> Option<&'a Value> {
        let pointer = reference.strip_prefix('#')?;
        let plain = reference.strip_prefix(super::COMPONENTS);
        let plain = plain.and_then(|name| document["components"]["schemas"].get(name));
        plain.or_else(|| document.pointer(&percent_decode(pointer)?))
    }

    pub(super) fn node(self) -> &'a Value {
        self.node
    }

    /// This schema and everything that the given keywords combine it from, each once.
    fn parts(self, keywords: &[&str]) -> Vec<Self> {
        let (mut parts, mut next) = (vec![self], 0);
        let mut seen = HashSet::new();
        while let Some(part) = parts.get(next).copied() {
            next += 1;
            let members = keywords
                .iter()
                .filter_map(|key| part.node.get(key)?.as_array());
            for member in members.flatten() {
                let member = Self::new(self.document, member);
                if seen.insert(std::ptr::from_ref(member.node)) {
                    parts.push(member);
                }
            }
        }
        parts
    }

    /// The first answer of this schema or of what its `allOf` includes. Most have none, and cost
    /// no allocation.
    fn find<T>(self, mut ask: impl FnMut(&'a Value) -> Option<T>) -> Option<T> {
        ask(self.node).or_else(|| {
            self.node.get("allOf")?;
            self.parts(&["allOf"])
                .iter()
                .find_map(|part| ask(part.node))
        })
    }

    pub(super) fn is_union(self) -> bool {
        self.node.get("oneOf").or(self.node.get("anyOf")).is_some()
    }

    /// The members of a union, at any depth; the schema itself if it is no union.
    pub(super) fn alternatives(self) -> Vec<Self> {
        let mut parts = self.parts(&["oneOf", "anyOf"]);
        parts.retain(|part| !part.is_union());
        parts
    }

    pub(super) fn keyword(self, key: &str) -> Option<&'a Value> {
        self.find(|node| node.get(key))
    }

    /// The values of `enum` or `const`.
    pub(super) fn values(self) -> Option<&'a [Value]> {
        let listed = self.keyword("enum").and_then(Value::as_array);
        (listed.map(Vec::as_slice)).or_else(|| self.keyword("const").map(std::slice::from_ref))
    }

    /// Where `allOf` gives a property twice, the later part refines the earlier.
    pub fn properties(self) -> BTreeMap<&'a str, Self> {
        let mut parts = self.parts(&["allOf"]);
        parts.rotate_left(1);
        let maps = parts
            .iter()
            .filter_map(|p| p.node.get("properties")?.as_object());
        (maps.flatten())
            .map(|(key, node)| (key.as_str(), Self::new(self.document, node)))
            .collect()
    }

    pub(super) fn keys(self) -> Vec<&'a str> {
        match self.node["properties"].as_object() {
            Some(map) if self.node.get("allOf").is_none() => {
                // With serde_json's `preserve_order`, a map is not sorted.
                let mut keys = Vec::from_iter(map.keys().map(String::as_str));
                keys.sort_unstable();
                keys
            }
            _ => self.properties().into_keys().collect(),
        }
    }

    pub fn property(self, key: &str) -> Option<Self> {
        if self.node.get("allOf").is_some() {
            return self.properties().remove(key);
        }
        Some(Self::new(
            self.document,
            self.node.get("properties")?.get(key)?,
        ))
    }

    pub fn requires(self, key: &str) -> bool {
        self.find(|node| {
            node.get("required")?
                .as_array()?
                .iter()
                .find(|name| *name == key)
        })
        .is_some()
    }

    /// Whether an object may hold keys that its schema does not name.
    pub fn is_open_map(self) -> bool {
        let extra = self.keyword("additionalProperties");
        extra.is_some_and(|extra| *extra != false)
            || (self.keyword("type").is_none() && self.properties().is_empty())
    }

    /// The JSON types that the schema allows. Empty when it allows any.
    fn kinds(self) -> BTreeSet<&'a str> {
        let mut kinds = BTreeSet::new();
        for alternative in self.alternatives() {
            match alternative.keyword("type") {
                Some(Value::String(kind)) => kinds.extend([kind.as_str()]),
                Some(Value::Array(list)) => kinds.extend(list.iter().filter_map(Value::as_str)),
                _ if !alternative.properties().is_empty() => kinds.extend(["object"]),
                _ => return BTreeSet::new(),
            }
        }
        if self.keyword("nullable") == Some(&Value::Bool(true)) {
            kinds.insert("null");
        }
        kinds
    }

    pub(super) fn is_text(self) -> bool {
        match self.node["type"].as_str() {
            Some(kind) => kind == "string",
            None => self.describe() == "string",
        }
    }

    /// The type in a few words, such as `integer or null`.
    pub fn describe(self) -> String {
        match Vec::from_iter(self.kinds()) {
            kinds if kinds.is_empty() => "any".to_owned(),
            kinds => kinds.join(" or "),
        }
    }

    /// An optional value's schema without the `null`.
    pub fn without_null(self) -> Self {
        let mut alternatives = self.alternatives();
        alternatives.retain(|alternative| alternative.node["type"] != "null");
        match alternatives.as_slice() {
            [only] => *only,
            _ => self,
        }
    }

    fn inner(self, key: &str) -> Option<Self> {
        let node = self.keyword(key).filter(|node| node.is_object())?;
        Some(Self::new(self.document, node))
    }

    /// A legacy heap writes a bare `object` for every type that it does not know.
    fn is_legacy_guess(self) -> bool {
        self.node["type"] == "object" && self.node.as_object().is_some_and(|n| n.len() == 1)
    }

    /// What changes from this context to `new`. With `guesses`, one side comes from a legacy heap
    /// and the other does not, so the heap's guesses prove nothing.
    pub(super) fn changes(self, new: Self, guesses: bool) -> Vec<Change> {
        if is_same_and_closed(self.node, new.node) {
            return Vec::new();
        }
        let mut comparison = Comparison {
            guesses,
            seen: HashSet::new(),
            changes: Vec::new(),
        };
        comparison.properties(self, new, "", 0);
        comparison.changes
    }
}

/// Equal, with no reference that could hide a difference. Most contexts are, between two versions.
fn is_same_and_closed(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Object(a), Value::Object(b)) => {
            let mut pairs = a.iter().zip(b);
            a.len() == b.len()
                && pairs.all(|((i, a), (j, b))| i == j && i != "$ref" && is_same_and_closed(a, b))
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_and_closed(a, b))
        }
        _ => a == b,
    }
}

struct Comparison {
    guesses: bool,
    seen: HashSet<(*const Value, *const Value)>,
    changes: Vec<Change>,
}

impl Comparison {
    fn note(&mut self, path: &str, kind: ChangeKind) {
        let path = path.to_owned();
        self.changes.push(Change { path, kind });
    }

    fn values(&mut self, old: Shape<'_>, new: Shape<'_>, path: &str, depth: usize) {
        let pair = (std::ptr::from_ref(old.node), std::ptr::from_ref(new.node));
        let guessed = self.guesses && (old.is_legacy_guess() || new.is_legacy_guess());
        // An exact schema allows anything for a type without `ToSchema`, which a heap may know.
        let guessed = guessed || (self.guesses && new.kinds().is_empty());
        if depth > DEEPEST || guessed || !self.seen.insert(pair) {
            return;
        }
        // A client copes with fewer types than before, never with more.
        let (was, is) = (old.kinds(), new.kinds());
        let known =
            |kind: &&str| was.contains(kind) || (*kind == "integer" && was.contains("number"));
        if !was.is_empty() && (is.is_empty() || !is.iter().all(known)) {
            let (from, to) = (old.describe(), new.describe());
            return self.note(path, ChangeKind::Retyped { from, to });
        }
        let (old, new) = (old.without_null(), new.without_null());
        self.properties(old, new, path, depth);
        for (key, suffix) in [("items", "[]"), ("additionalProperties", ".*")] {
            if let (Some(old), Some(new)) = (old.inner(key), new.inner(key)) {
                self.values(old, new, &format!("{path}{suffix}"), depth + 1);
            }
        }
    }

    fn properties(&mut self, old: Shape<'_>, new: Shape<'_>, path: &str, depth: usize) {
        let (was, is) = (old.properties(), new.properties());
        for key in was.keys().chain(is.keys()).collect::<BTreeSet<_>>() {
            let path = format!("{path}{}{key}", if path.is_empty() { "" } else { "." });
            match (was.get(key), is.get(key)) {
                (Some(before), Some(after)) => {
                    if old.requires(key) && !new.requires(key) {
                        self.note(&path, ChangeKind::MadeOptional);
                    }
                    self.values(*before, *after, &path, depth + 1);
                }
                (Some(_), None) => self.note(&path, ChangeKind::Dropped),
                (None, _) => self.note(&path, ChangeKind::Added),
            }
        }
    }
}

fn percent_decode(text: &str) -> Option<String> {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (hex, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(hex, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}
