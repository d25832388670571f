//! The JSON types and the values that a schema allows.

use std::collections::BTreeSet;
use std::fmt;

use serde_json::Value;

use super::Shape;

/// A value of an `enum` or a `const`, or a name from a `discriminator`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Literal<'a> {
    Text(&'a str),
    /// Tools that rewrite a document turn 404 into 404.0.
    Number(f64),
    Other(&'a Value),
}

impl<'a> From<&'a Value> for Literal<'a> {
    fn from(value: &'a Value) -> Self {
        let text = value.as_str().map(Self::Text);
        (text.or_else(|| value.as_f64().map(Self::Number))).unwrap_or(Self::Other(value))
    }
}

impl<'a> Literal<'a> {
    pub fn text(self) -> Option<&'a str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    fn kind(self) -> &'static str {
        match self {
            Self::Text(_) => "string",
            Self::Number(number) if number.fract() == 0.0 => "integer",
            Self::Number(_) => "number",
            Self::Other(Value::Bool(_)) => "boolean",
            Self::Other(Value::Array(_)) => "array",
            Self::Other(Value::Object(_)) => "object",
            Self::Other(_) => "null",
        }
    }
}

impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Number(number) => number.fmt(f),
            Self::Other(value) => value.fmt(f),
        }
    }
}

impl<'a> Shape<'a> {
    /// The values that every `enum` and `const` allows. Where they have none in common, the last is
    /// taken to replace the others.
    pub(in crate::contract) fn values(&self) -> Option<Vec<Literal<'a>>> {
        if !self.names.is_empty() {
            return Some(self.names.iter().copied().map(Literal::Text).collect());
        }
        let lists = self.nodes().filter_map(|node| {
            let only = node.get("const").map(std::slice::from_ref);
            only.or_else(|| Some(node.get("enum")?.as_array()?))
        });
        let lists = lists.map(|list| Vec::from_iter(list.iter().map(Literal::from)));
        lists.reduce(|mut common, list| {
            common.retain(|value| list.contains(value));
            if common.is_empty() { list } else { common }
        })
    }

    /// The values but `null` of all alternatives. `None` if one of them takes any.
    pub fn listed_values(&self) -> Option<Vec<Literal<'a>>> {
        let mut values = Vec::new();
        for alternative in self.alternatives().iter().filter(|a| !a.is_null()) {
            values.extend(alternative.values()?);
        }
        values.retain(|value| *value != Literal::Other(&Value::Null));
        Some(values)
    }

    /// The listed values of the schema and of its keys, as in `error.code`, each under the keys
    /// that lead to it. They tell the members of a union apart. A list stands for its items.
    pub fn tags(&self) -> Vec<(Vec<&'a str>, Vec<Literal<'a>>)> {
        const LEVELS: usize = 3;
        let (mut found, mut waiting) = (Vec::new(), vec![(Vec::new(), self.clone())]);
        while let Some((path, shape)) = waiting.pop() {
            if let Some(values) = shape.listed_values() {
                found.push((path, values));
            } else if path.len() < LEVELS {
                let shape = shape.without_null();
                let properties = shape.inner("items").unwrap_or(shape).properties();
                let properties = properties.into_iter().rev();
                waiting
                    .extend(properties.map(|(key, inner)| ([&path[..], &[key]].concat(), inner)));
            }
        }
        found
    }

    /// The tags that have one value.
    pub fn constants(&self) -> Vec<(Vec<&'a str>, Literal<'a>)> {
        let tags = self.tags().into_iter();
        tags.filter_map(|(path, values)| (values.len() == 1).then(|| (path, values[0])))
            .collect()
    }

    /// The JSON types that the schema allows. Empty when it allows any.
    pub(in crate::contract) fn kinds(&self) -> BTreeSet<&'a str> {
        kinds_of(&self.alternatives())
    }

    /// `None` for any.
    fn own_kinds(&self) -> Option<BTreeSet<&'a str>> {
        let stated = self.keywords("type").map(|kinds| match kinds {
            Value::Array(list) => list.iter().filter_map(Value::as_str).collect(),
            one => BTreeSet::from_iter(one.as_str()),
        });
        let stated = stated.reduce(|a, b| {
            let both = a.union(&b).copied();
            both.filter(|kind| allows(&a, kind) && allows(&b, kind))
                .collect()
        });
        let mut kinds = stated
            .or_else(|| Some(self.values()?.into_iter().map(Literal::kind).collect()))
            .or_else(|| (!self.keys().is_empty()).then(|| ["object"].into()))?;
        if self.keywords("nullable").any(|nullable| *nullable == true) {
            kinds.insert("null");
        }
        Some(kinds)
    }

    /// False where its parts ask for different types.
    pub(super) fn is_possible(&self) -> bool {
        self.others.is_empty() || self.own_kinds().is_none_or(|kinds| !kinds.is_empty())
    }

    pub(in crate::contract) fn is_null(&self) -> bool {
        match self.single().and_then(|node| node["type"].as_str()) {
            Some(kind) => kind == "null",
            None => {
                (self.own_kinds()).is_some_and(|kinds| kinds.iter().all(|kind| *kind == "null"))
            }
        }
    }

    pub(in crate::contract) fn may_be(&self, kind: &str) -> bool {
        self.own_kinds().is_none_or(|kinds| kinds.contains(kind))
    }

    pub fn is_text(&self) -> bool {
        match self.single().and_then(|node| node["type"].as_str()) {
            Some(kind) => kind == "string",
            None => self.describe() == "string",
        }
    }

    /// The type in a few words, such as `integer or null`.
    pub fn describe(&self) -> String {
        describe(&self.kinds())
    }
}

/// Empty when one of the alternatives allows any type.
pub(in crate::contract) fn kinds_of<'a>(alternatives: &[Shape<'a>]) -> BTreeSet<&'a str> {
    let kinds: Option<Vec<_>> = alternatives.iter().map(Shape::own_kinds).collect();
    kinds.into_iter().flatten().flatten().collect()
}

pub(in crate::contract) fn allows(kinds: &BTreeSet<&str>, kind: &str) -> bool {
    kinds.contains(kind) || (kind == "integer" && kinds.contains("number"))
}

pub(in crate::contract) fn describe(kinds: &BTreeSet<&str>) -> String {
    match Vec::from_iter(kinds.iter().copied()) {
        kinds if kinds.is_empty() => "any".to_owned(),
        kinds => kinds.join(" or "),
    }
}
