//! Reads a schema by what it means, however references, `allOf` and unions spell it.

mod alternatives;
mod values;

use std::collections::{BTreeMap, HashSet};

use serde_json::Value;
pub use values::Literal;
pub(super) use values::{allows, describe, kinds_of};

use super::references::{follow, step};
use super::{COMPONENTS, Keyword};

/// The schemas that all apply to one value.
#[derive(Debug, Clone)]
pub struct Shape<'a> {
    pub(super) document: &'a Value,
    /// The schema that was asked for, which has the description.
    pub(super) node: &'a Value,
    first: Part<'a>,
    /// Mostly empty, and then not allocated.
    others: Vec<Part<'a>>,
    /// What a `discriminator` of the object around this value says that it is.
    names: Vec<&'a str>,
}

#[derive(Debug, Clone, Copy)]
struct Part<'a> {
    node: &'a Value,
    component: Option<&'a str>,
    /// How many of `oneOf` and `anyOf` have had a member chosen.
    decided: usize,
}

/// The same for two ways to reach the same schemas.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Identity((*const Value, usize), Vec<(*const Value, usize)>);

impl<'a> Shape<'a> {
    /// A reference that does not resolve, or that loops, gives a schema that says nothing.
    pub fn new(document: &'a Value, node: &'a Value) -> Self {
        Self::named(document, node, None)
    }

    pub(super) fn named(document: &'a Value, node: &'a Value, component: Option<&'a str>) -> Self {
        let part = Part::at(document, node, component);
        match part.included().next() {
            None => Self::of(document, part.node, [part]),
            Some(_) => Self::joined(document, part.node, Vec::new(), vec![part]),
        }
    }

    fn of(document: &'a Value, node: &'a Value, parts: impl IntoIterator<Item = Part<'a>>) -> Self {
        let mut parts = parts.into_iter();
        Self {
            document,
            node,
            first: (parts.next()).unwrap_or_else(|| Part::at(document, &Value::Null, None)),
            others: parts.collect(),
            names: Vec::new(),
        }
    }

    /// Adds `waiting` and all that they include to `parts`, and drops those that only wrap others.
    fn joined(
        document: &'a Value,
        node: &'a Value,
        mut parts: Vec<Part<'a>>,
        mut waiting: Vec<Part<'a>>,
    ) -> Self {
        let mut seen: HashSet<_> = parts
            .iter()
            .map(|part| std::ptr::from_ref(part.node))
            .collect();
        waiting.reverse();
        while let Some(part) = waiting.pop() {
            if seen.insert(std::ptr::from_ref(part.node)) {
                parts.push(part);
                let included = part.included().rev();
                waiting.extend(included.map(|inner| Part::include(document, inner)));
            }
        }
        // Under a discriminator, a component's name is its case's even if it only wraps.
        let names_count = (parts.iter()).any(|part| part.node.get("discriminator").is_some());
        parts.retain(|part| {
            constrains(part.node)
                || part.union().is_some()
                || (names_count && part.component.is_some())
        });
        Self::of(document, node, parts)
    }

    fn parts(&self) -> impl DoubleEndedIterator<Item = &Part<'a>> {
        std::iter::once(&self.first).chain(&self.others)
    }

    pub(super) fn identity(&self) -> Identity {
        let of = |part: &Part<'_>| (std::ptr::from_ref(part.node), part.decided);
        Identity(of(&self.first), self.others.iter().map(of).collect())
    }

    /// The one schema that this is, if it is not put together from several.
    pub(super) fn single(&self) -> Option<&'a Value> {
        let is_plain = self.others.is_empty() && self.names.is_empty() && self.first.decided == 0;
        is_plain.then_some(self.first.node)
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = &'a Value> {
        self.parts().map(|part| part.node)
    }

    /// What each part says under a keyword.
    pub(super) fn keywords(&self, key: &str) -> impl Iterator<Item = &'a Value> {
        self.nodes().filter_map(move |node| node.get(key))
    }

    pub fn keyword(&self, key: &str) -> Option<&'a Value> {
        self.keywords(key).next()
    }

    /// The keywords of one class in any part, with their values.
    pub(super) fn keywords_of(&self, class: Keyword) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let entries = self.nodes().filter_map(Value::as_object).flatten();
        (entries.map(|(key, value)| (key.as_str(), value)))
            .filter(move |(key, value)| Keyword::of(key, value) == class)
    }

    /// The name of the component that it is, if it is one.
    pub fn component(&self) -> Option<&'a str> {
        self.parts().find_map(|part| part.component)
    }

    /// `None` if there are no schemas.
    fn all_of(&self, mut schemas: impl Iterator<Item = &'a Value>) -> Option<Self> {
        let (document, first) = (self.document, schemas.next()?);
        let Some(second) = schemas.next() else {
            return Some(Self::new(document, first));
        };
        let schemas = [first, second].into_iter().chain(schemas);
        let parts = schemas.map(|schema| Part::at(document, schema, None));
        Some(Self::joined(
            document,
            follow(document, first),
            Vec::new(),
            parts.collect(),
        ))
    }

    /// The schema under `items` or `additionalProperties`.
    pub fn inner(&self, key: &str) -> Option<Self> {
        self.all_of(self.keywords(key).filter(|node| node.is_object()))
    }

    /// Sorted.
    pub fn keys(&self) -> Vec<&'a str> {
        let maps = self.keywords("properties").filter_map(Value::as_object);
        let mut keys = Vec::from_iter(maps.flat_map(|map| map.keys()).map(String::as_str));
        keys.sort_unstable();
        keys.dedup();
        keys
    }

    pub fn properties(&self) -> BTreeMap<&'a str, Self> {
        let keys = self.keys().into_iter();
        keys.filter_map(|key| Some((key, self.property(key)?)))
            .collect()
    }

    /// `None` also for one that no response has.
    pub fn property(&self, key: &str) -> Option<Self> {
        let schemas = self.keywords("properties").filter_map(|map| map.get(key));
        let mut property = self.all_of(schemas)?;
        if property
            .nodes()
            .any(|node| *node == false || node["writeOnly"] == true)
        {
            return None;
        }
        if self.discriminator() == Some(key) {
            property.names = self.discriminated(&property);
        }
        Some(property)
    }

    pub fn requires(&self, key: &str) -> bool {
        let lists = self.keywords("required").filter_map(Value::as_array);
        lists.flatten().any(|name| name == key)
    }

    /// Whether a value has the keys that the schema requires, and the values that it pins.
    pub fn admits(&self, value: &Value) -> bool {
        let member = |(key, shape): (&str, Self)| match value.get(key) {
            Some(inner) => shape.admits(inner),
            None => !self.requires(key),
        };
        let item = self.inner("items");
        let mut items = value.as_array().into_iter().flatten();
        (self.values()).is_none_or(|values| values.contains(&value.into()))
            && self.properties().into_iter().all(member)
            && items.all(|inner| item.as_ref().is_none_or(|item| item.admits(inner)))
    }

    /// Whether an object may hold keys that its schema does not name.
    pub fn is_open_map(&self) -> bool {
        let extra = self.keyword("additionalProperties");
        extra.is_some_and(|extra| *extra != false)
            || (self.keyword("type").is_none() && self.keys().is_empty())
    }
}

/// What a schema includes: a member of its `allOf`, or the target of a `$ref` beside other keywords.
enum Included<'a> {
    Member(&'a Value),
    Target(&'a str),
}

impl<'a> Part<'a> {
    /// Passes the references that add nothing.
    fn at(document: &'a Value, node: &'a Value, mut component: Option<&'a str>) -> Self {
        let node = step(document, node, |node, reference| {
            let combines = ["allOf", "oneOf", "anyOf"].map(|key| node.get(key));
            let alone = node.as_object().is_some_and(|map| map.len() == 1);
            let passes = alone || !(constrains(node) || combines.iter().any(Option::is_some));
            if passes {
                // A component that is kept in another file has the name that it has here.
                component = component_of(reference).or(component);
            }
            passes
        });
        Self {
            node,
            component,
            decided: 0,
        }
    }

    fn included(&self) -> impl DoubleEndedIterator<Item = Included<'a>> + use<'a> {
        let members = self.node["allOf"].as_array().into_iter().flatten();
        let target = self.node["$ref"].as_str().map(Included::Target);
        target.into_iter().chain(members.map(Included::Member))
    }

    fn include(document: &'a Value, included: Included<'a>) -> Self {
        match included {
            Included::Member(node) => Self::at(document, node, None),
            Included::Target(reference) => Self::behind(document, reference),
        }
    }

    fn behind(document: &'a Value, reference: &'a str) -> Self {
        let target = super::references::resolve(document, reference);
        Self::at(
            document,
            target.unwrap_or(&Value::Null),
            component_of(reference),
        )
    }

    /// The members of its first union that is still open.
    fn union(&self) -> Option<&'a [Value]> {
        let lists = ["oneOf", "anyOf"].into_iter();
        let mut lists = lists.filter_map(|key| self.node.get(key)?.as_array());
        lists.nth(self.decided).map(Vec::as_slice)
    }
}

fn component_of(reference: &str) -> Option<&str> {
    (reference.strip_prefix(COMPONENTS)).filter(|name| !name.contains('/'))
}

fn constrains(node: &Value) -> bool {
    let mut entries = node.as_object().into_iter().flatten();
    let says_nothing = |keyword| matches!(keyword, Keyword::Annotation | Keyword::Combinator);
    entries.any(|(key, value)| !says_nothing(Keyword::of(key, value)))
}
