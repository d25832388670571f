//! Opens unions, at any depth of `allOf`, and reads the `discriminator` that names their members.

use std::collections::HashSet;

use serde_json::Value;

use super::{Literal, Part, Shape};

/// Unions within an `allOf` multiply. This bounds the schemas in all the alternatives of one.
const MOST_PARTS: usize = 200_000;

impl<'a> Shape<'a> {
    /// The members of a union; the schema itself if it is none, or if they are too many.
    pub fn alternatives(&self) -> Vec<Self> {
        (self.try_alternatives()).unwrap_or_else(|| vec![self.clone()])
    }

    /// `None` if they are too many.
    pub fn try_alternatives(&self) -> Option<Vec<Self>> {
        let sizes = self.parts().filter_map(Part::union).map(<[_]>::len);
        if sizes.fold(1, usize::saturating_mul) > MOST_PARTS {
            return None;
        }
        let Some(mut waiting) = self.branches() else {
            return Some(vec![self.clone()]);
        };
        waiting.reverse();
        let (mut found, mut seen) = (Vec::new(), HashSet::from([self.identity()]));
        let mut parts = 0;
        while let Some(shape) = waiting.pop() {
            parts += 1 + shape.others.len();
            if parts + waiting.len() > MOST_PARTS {
                return None;
            } else if seen.insert(shape.identity()) {
                match shape.branches() {
                    Some(branches) => waiting.extend(branches.into_iter().rev()),
                    None if shape.is_possible() => found.push(shape),
                    None => {}
                }
            }
        }
        Some(found)
    }

    pub(in crate::contract) fn is_union(&self) -> bool {
        self.parts().any(|part| part.union().is_some())
    }

    /// An optional value's schema without the `null`.
    pub fn without_null(&self) -> Self {
        let mut alternatives = self.alternatives();
        alternatives.retain(|alternative| !alternative.is_null());
        match alternatives.len() {
            1 => alternatives.remove(0),
            _ => self.clone(),
        }
    }

    /// One shape for each member of the first open union.
    fn branches(&self) -> Option<Vec<Self>> {
        let document = self.document;
        let mut parts = self.parts().enumerate();
        let (index, mut members): (_, Vec<_>) = parts.find_map(|(index, part)| {
            let members = match part.union() {
                Some(members) => {
                    (members.iter().map(|node| Part::at(document, node, None))).collect()
                }
                None => self.heirs(part)?,
            };
            Some((index, members))
        })?;
        let mut parts: Vec<_> = self.parts().copied().collect();
        parts[index].decided += 1;
        // A member that includes its own union, to inherit from it, is the one that is meant.
        let is_present = |member: &Part<'_>| {
            member.union().is_none() && self.nodes().any(|node| std::ptr::eq(node, member.node))
        };
        if let Some(present) = members.iter().copied().find(is_present) {
            members = vec![present];
        }
        let branch = |member: Part<'a>| Self {
            names: self.names.clone(),
            ..Self::joined(document, member.node, parts.clone(), vec![member])
        };
        Some(members.into_iter().map(branch).collect())
    }

    /// A base schema with a `mapping` stands for any of its heirs, unless this shape is one of them.
    fn heirs(&self, base: &Part<'a>) -> Option<Vec<Part<'a>>> {
        let mapping = base.node.get("discriminator")?["mapping"].as_object()?;
        let is_heir =
            |part: &Part<'_>| part.component.is_some() && !std::ptr::eq(part.node, base.node);
        let mut before = self
            .parts()
            .take_while(|part| !std::ptr::eq(part.node, base.node));
        let targets = mapping.values().filter_map(|target| self.target(target));
        (base.decided == 0 && !mapping.is_empty() && !before.any(is_heir))
            .then(|| targets.collect())
    }

    /// A `mapping` gives a reference, or the bare name of a component.
    fn target(&self, target: &'a Value) -> Option<Part<'a>> {
        let (document, target) = (self.document, target.as_str()?);
        Some(match document["components"]["schemas"].get(target) {
            Some(node) => Part::at(document, node, Some(target)),
            None => Part::behind(document, target),
        })
    }

    /// The property that a `discriminator` names.
    pub fn discriminator(&self) -> Option<&'a str> {
        self.keyword("discriminator")?["propertyName"].as_str()
    }

    /// The values that the discriminator gives its property in this alternative. What the property
    /// itself pins comes first, and a component's name last.
    pub(super) fn discriminated(&self, property: &Self) -> Vec<&'a str> {
        let own = property.values();
        let is_base = |part: &&Part<'_>| part.node.get("discriminator").is_some();
        let Some(base) = self.parts().find(is_base) else {
            return Vec::new();
        };
        if matches!(own.as_deref(), Some([Literal::Text(_)])) {
            return Vec::new();
        }
        let heirs = || {
            self.parts()
                .filter(|part| !std::ptr::eq(part.node, base.node))
        };
        let mapping = base.node["discriminator"]["mapping"].as_object();
        let mapped = mapping.into_iter().flatten().filter(|(_, target)| {
            let target = self.target(target);
            target.is_some_and(|target| heirs().any(|part| std::ptr::eq(part.node, target.node)))
        });
        let mapped: Vec<_> = mapped.map(|(name, _)| name.as_str()).collect();
        match mapped.is_empty() && own.is_none() {
            true => Vec::from_iter(heirs().find_map(|part| part.component)),
            false => mapped,
        }
    }
}
