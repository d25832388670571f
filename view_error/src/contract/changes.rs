//! What a client would notice between two contexts.

use std::collections::{BTreeSet, HashSet};

use serde_json::Value;

use super::Shape;

/// Contexts are compared to this depth.
const DEEPEST: usize = 64;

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

impl Shape<'_> {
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
