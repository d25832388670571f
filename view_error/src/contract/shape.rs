//! Reads a schema through its references.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde_json::Value;

/// Ends a chain of references that loops.
const MOST_REFERENCES: usize = 64;

/// A schema within its document.
#[derive(Debug, Clone, Copy)]
pub struct Shape<'a> {
    pub(super) document: &'a Value,
    pub(super) node: &'a Value,
}

impl<'a> Shape<'a> {
    /// Follows `$ref`s. One that does not resolve, or loops, gives a schema that says nothing.
    pub fn new(document: &'a Value, mut node: &'a Value) -> Self {
        for _ in 0..MOST_REFERENCES {
            let Some(reference) = node.get("$ref").and_then(Value::as_str) else {
                break;
            };
            node = Self::resolve(document, reference).unwrap_or(&Value::Null);
        }
        Self { document, node }
    }

    pub(crate) fn node(self) -> &'a Value {
        self.node
    }

    /// What a local reference points at.
    pub fn resolve(document: &'a Value, reference: &str) -> Option<&'a Value> {
        let pointer = reference.strip_prefix('#')?;
        let plain = reference.strip_prefix(super::COMPONENTS);
        let plain = plain.and_then(|name| document["components"]["schemas"].get(name));
        plain.or_else(|| document.pointer(&percent_decode(pointer)?))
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

    /// Whether a value has the keys that the schema requires, and the values that it pins.
    pub fn admits(self, value: &Value) -> bool {
        let member = |(key, shape): (&str, Self)| match value.get(key) {
            Some(inner) => shape.admits(inner),
            None => !self.requires(key),
        };
        let item = self
            .keyword("items")
            .map(|items| Self::new(self.document, items));
        let mut items = value.as_array().into_iter().flatten();
        self.values().is_none_or(|values| values.contains(value))
            && self.properties().into_iter().all(member)
            && items.all(|inner| item.is_none_or(|item| item.admits(inner)))
    }

    /// Whether an object may hold keys that its schema does not name.
    pub fn is_open_map(self) -> bool {
        let extra = self.keyword("additionalProperties");
        extra.is_some_and(|extra| *extra != false)
            || (self.keyword("type").is_none() && self.properties().is_empty())
    }

    /// The JSON types that the schema allows. Empty when it allows any.
    pub(super) fn kinds(self) -> BTreeSet<&'a str> {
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
