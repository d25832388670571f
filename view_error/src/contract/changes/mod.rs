//! What a client would notice between two schemas.
//!
//! Two walks find it. One pairs each new alternative with the old one that it continues, and compares
//! their keys and types. The other pools the alternatives and compares the listed values, so that it
//! does not matter how they are spread over a union.

mod limits;
mod values;

use std::collections::{BTreeSet, HashMap, HashSet};

use serde_json::Value;

use super::references::are_same;
use super::shape::{Identity, allows, describe, kinds_of};
use super::{Keyword, Literal, Shape};

const DEEPEST: usize = 64;
/// For one schema. A type that is used in many places shows its change in each.
const MOST_CHANGES: usize = 200;
/// Of old and new alternatives, in one union.
const MOST_PAIRS: usize = 250_000;
/// The keyword that leads to the members of a list or a map, and what it adds to a path.
const MEMBERS: [(&str, &str, &str); 2] = [
    ("items", "array", "[]"),
    ("additionalProperties", "object", ".*"),
];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Change {
    /// From the schema down, such as `stops[].name`. Empty for the value itself.
    pub path: String,
    pub kind: ChangeKind,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    Added,
    Dropped,
    MadeOptional,
    Retyped {
        from: String,
        to: String,
    },
    /// The listed values differ.
    Values {
        gone: Vec<String>,
        new: Vec<String>,
    },
    /// This bound, `pattern` or `format` no longer rules out all that it did.
    Loosened(String),
    /// It differs in something that is not interpreted, which this names.
    Unread(String),
}

impl Change {
    fn is_harmless(&self) -> bool {
        matches!(self.kind, ChangeKind::Added | ChangeKind::Loosened(_))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Keys and types. One side is a legacy heap, whose guesses prove nothing.
    Guessed,
    /// Keys and types, but not within a union of objects.
    Keys,
    Everything,
}

/// It remembers what it has compared, since many responses share their schemas.
pub struct Comparer {
    detail: Detail,
    /// Paths start with `.` or `[`. An entry is empty while it is worked out, which ends cycles.
    known: HashMap<(Identity, Identity), Vec<Change>>,
}

impl Comparer {
    pub fn new(detail: Detail) -> Self {
        let known = HashMap::new();
        Self { detail, known }
    }

    /// From any of `old` to any of `new`.
    pub fn changes(&mut self, old: &[Shape<'_>], new: &[Shape<'_>]) -> Vec<Change> {
        if matches!((old, new), ([old], [new]) if is_plainly_same(old, new)) {
            return Vec::new();
        }
        let mut changes = self.choices(old, new, 0);
        if self.detail == Detail::Everything {
            values::compare(old, new, "", &mut HashSet::new(), &mut changes);
        }
        for change in &mut changes {
            change.path = change
                .path
                .strip_prefix('.')
                .unwrap_or(&change.path)
                .to_owned();
        }
        changes.sort();
        changes.dedup();
        changes
    }

    /// The same for two contexts, which are objects whatever their schemas say.
    pub fn context_changes(&mut self, old: &Shape<'_>, new: &Shape<'_>) -> Vec<Change> {
        if is_plainly_same(old, new) {
            return Vec::new();
        }
        let mut changes = match self.detail {
            Detail::Everything if !old.kinds().is_empty() && !new.kinds().is_empty() => {
                return self.changes(std::slice::from_ref(old), std::slice::from_ref(new));
            }
            _ => self.properties(old, new, 0),
        };
        for change in &mut changes {
            change.path.remove(0);
        }
        changes
    }

    fn choices(&mut self, old: &[Shape<'_>], new: &[Shape<'_>], depth: usize) -> Vec<Change> {
        let guessed = |shapes: &[Shape<'_>]| shapes.iter().any(is_legacy_guess);
        if self.detail == Detail::Guessed && (guessed(old) || guessed(new)) {
            return Vec::new();
        }
        let opened = alternatives(old).zip(alternatives(new));
        let fits = |(was, is): &(Vec<_>, Vec<_>)| was.len() * is.len() <= MOST_PAIRS;
        let Some((mut was, mut is)) = opened.filter(|pair| fits(pair) && depth <= DEEPEST) else {
            let (Some(first_old), Some(first_new)) = (old.first(), new.first()) else {
                return Vec::new();
            };
            let (before, after) = (
                old.iter().flat_map(Shape::nodes),
                new.iter().flat_map(Shape::nodes),
            );
            let what = "a schema that is too deep or too wide";
            return Vec::from_iter(self.unread(
                (first_old, before.collect()),
                (first_new, after.collect()),
                what,
            ));
        };
        // A client copes with fewer types than before, never with more.
        let (from, to) = (kinds_of(&was), kinds_of(&is));
        // An exact schema allows anything for a type without `ToSchema`, which a heap may know.
        if self.detail == Detail::Guessed && to.is_empty() {
            return Vec::new();
        } else if !from.is_empty()
            && !is.is_empty()
            && (to.is_empty() || !to.iter().all(|kind| allows(&from, kind)))
        {
            let (from, to) = (describe(&from), describe(&to));
            return vec![here(ChangeKind::Retyped { from, to })];
        }
        was.retain(|shape| !shape.is_null());
        is.retain(|shape| !shape.is_null());
        match (&was[..], &is[..]) {
            ([old], [new]) => self.pair(old, new, depth),
            _ if self.detail != Detail::Everything => Vec::new(),
            _ => self.unions(&was, &is, depth),
        }
    }

    /// An alternative whose listed values match no old one is new, which the other walk reports.
    fn unions(&mut self, was: &[Shape<'_>], is: &[Shape<'_>], depth: usize) -> Vec<Change> {
        let olds: Vec<_> = was.iter().map(|old| (old, old.tags())).collect();
        let mut changes = Vec::new();
        for new in is {
            let (kinds, tagged) = (new.kinds(), new.tags());
            let continued = olds.iter().filter(|(old, tags)| {
                let shares_a_kind = kinds.is_empty() || kinds.iter().any(|kind| old.may_be(kind));
                shares_a_kind && (was.len() == 1 || agree(tags, &tagged))
            });
            let compared = continued.map(|(old, _)| self.pair(old, new, depth));
            let closest = compared.min_by_key(|changes| {
                let breaking = changes.iter().filter(|change| !change.is_harmless());
                (breaking.count(), changes.len())
            });
            changes.extend(closest.unwrap_or_default());
        }
        changes
    }

    fn pair(&mut self, old: &Shape<'_>, new: &Shape<'_>, depth: usize) -> Vec<Change> {
        let key = (old.identity(), new.identity());
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        self.known.insert(key.clone(), Vec::new());
        let mut changes = self.properties(old, new, depth);
        for (keyword, kind, step) in MEMBERS {
            let is_unbounded = self.detail == Detail::Everything
                && new.may_be(kind)
                && new.keyword(keyword).is_none_or(|members| *members == true)
                && new.keys().is_empty();
            let anything = is_unbounded.then(|| Shape::new(new.document, &Value::Null));
            if let (Some(old), Some(new)) = (old.inner(keyword), new.inner(keyword).or(anything)) {
                changes.extend(below(step, self.choices(&[old], &[new], depth + 1)));
            }
        }
        if self.detail == Detail::Everything {
            let loosened = limits::loosened(old, new).into_iter();
            changes.extend(loosened.map(|keyword| here(ChangeKind::Loosened(keyword.to_owned()))));
        }
        let unknown = [old, new].map(|shape| shape.keywords_of(Keyword::Unknown));
        for keyword in BTreeSet::from_iter(unknown.into_iter().flatten().map(|(key, _)| key)) {
            let (before, after) = (
                old.keywords(keyword).collect(),
                new.keywords(keyword).collect(),
            );
            changes.extend(self.unread((old, before), (new, after), keyword));
        }
        changes.sort_by_key(|change| (change.is_harmless(), change.path.len()));
        changes.truncate(MOST_CHANGES);
        self.known.insert(key, changes.clone());
        changes
    }

    fn properties(&mut self, old: &Shape<'_>, new: &Shape<'_>, depth: usize) -> Vec<Change> {
        let mut changes = Vec::new();
        for key in BTreeSet::from_iter([old.keys(), new.keys()].concat()) {
            let mut found = Vec::new();
            match (old.property(key), new.property(key)) {
                (Some(before), Some(after)) => {
                    if old.requires(key) && !new.requires(key) {
                        found.push(here(ChangeKind::MadeOptional));
                    }
                    found.extend(self.choices(&[before], &[after], depth + 1));
                }
                (Some(_), None) => found.push(here(ChangeKind::Dropped)),
                (None, Some(_)) if old.requires(key) && !new.requires(key) => {
                    found.push(here(ChangeKind::MadeOptional));
                }
                (None, Some(_)) => found.push(here(ChangeKind::Added)),
                (None, None) => {}
            }
            changes.extend(below(&format!(".{key}"), found));
        }
        // A key may be required without having a schema.
        let required = old.keywords("required").filter_map(Value::as_array);
        for key in required.flatten().filter_map(Value::as_str) {
            let has_schema = |shape: &Shape<'_>| {
                shape
                    .keywords("properties")
                    .any(|map| map.get(key).is_some())
            };
            if !new.requires(key) && !has_schema(old) && !has_schema(new) {
                changes.extend(below(
                    &format!(".{key}"),
                    vec![here(ChangeKind::MadeOptional)],
                ));
            }
        }
        changes
    }

    fn unread(
        &self,
        (old, before): (&Shape<'_>, Vec<&Value>),
        (new, after): (&Shape<'_>, Vec<&Value>),
        what: &str,
    ) -> Option<Change> {
        let same = |(a, b): (&&Value, &&Value)| are_same((old.document, a), (new.document, b));
        let differs = || before.len() != after.len() || !before.iter().zip(&after).all(same);
        (self.detail == Detail::Everything && differs())
            .then(|| here(ChangeKind::Unread(what.to_owned())))
    }
}

type Tags<'a> = Vec<(Vec<&'a str>, Vec<Literal<'a>>)>;

fn agree<'a>(old: &Tags<'a>, new: &Tags<'a>) -> bool {
    // The values of a text or a number are left to the other walk.
    old.iter()
        .filter(|(key, _)| !key.is_empty())
        .all(|(key, was)| {
            let is = new.iter().find(|(other, _)| other == key);
            is.is_none_or(|(_, is)| is.iter().any(|value| was.contains(value)))
        })
}

fn alternatives<'a>(shapes: &[Shape<'a>]) -> Option<Vec<Shape<'a>>> {
    let lists: Option<Vec<_>> = shapes.iter().map(Shape::try_alternatives).collect();
    Some(lists?.into_iter().flatten().collect())
}

fn here(kind: ChangeKind) -> Change {
    let path = String::new();
    Change { path, kind }
}

fn below(step: &str, mut changes: Vec<Change>) -> Vec<Change> {
    for change in &mut changes {
        change.path.insert_str(0, step);
    }
    changes
}

/// A legacy heap writes a bare `object` for every type that it does not know.
fn is_legacy_guess(shape: &Shape<'_>) -> bool {
    let node = shape.single().and_then(Value::as_object);
    node.is_some_and(|node| {
        node.len() == 1 && node.get("type").is_some_and(|kind| kind == "object")
    })
}

/// Equal, with no reference that could hide a difference. Most schemas are, between two versions.
fn is_plainly_same(old: &Shape<'_>, new: &Shape<'_>) -> bool {
    fn same(a: &Value, b: &Value) -> bool {
        match (a, b) {
            (Value::Object(a), Value::Object(b)) => {
                let is_plain = |key: &str| key != "$ref" && key != "discriminator";
                a.len() == b.len()
                    && (a.iter().zip(b)).all(|((i, a), (j, b))| i == j && is_plain(i) && same(a, b))
            }
            (Value::Array(a), Value::Array(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
            }
            _ => a == b,
        }
    }
    (old.single().zip(new.single())).is_some_and(|(a, b)| same(a, b))
}
