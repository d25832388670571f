//! Turns marked inline schemas into named components.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::clash::{Claim, clash, drop_restatements};
use super::marker::Marker;
use super::{dialect, schema};
use crate::Settings;
use crate::cases::Listed;
use crate::contract::{
    COMPONENTS, Contract, Inconsistency, InconsistencyKind, OPEN_ENDED, pascal_case, reference,
};

const LEGACY_UNION: &str = "EditoastError";

/// Returns the name clashes; with any, the document is left half done.
pub(super) fn lift(document: &mut Value, unattached: &[Listed]) -> Vec<Inconsistency> {
    let mut unattached = Value::from_iter(unattached.iter().map(schema::of_case));
    let mut known: BTreeSet<String> = (document["components"]["schemas"].as_object().iter())
        .flat_map(|schemas| schemas.keys().cloned())
        .collect();
    // Errors that share an error type share the first of their names.
    let mut case_names: BTreeMap<String, (bool, String)> = BTreeMap::new();
    for root in [&*document, &unattached] {
        for_each_marker(
            root,
            &mut |marker| match (marker.is_only_stated(), marker) {
                (
                    is_stated,
                    Marker::Case {
                        name,
                        error_type: Some(error_type),
                        ..
                    },
                ) => {
                    let own = (is_stated, name);
                    let first = case_names.entry(error_type).or_insert_with(|| own.clone());
                    *first = own.min(first.clone());
                }
                (_, Marker::Type { name }) => drop(known.insert(name)),
                _ => {}
            },
        );
    }
    let case_names = case_names
        .into_iter()
        .map(|(error_type, (_, name))| (error_type, name));
    let case_names: BTreeMap<_, _> = case_names.collect();

    // A document that was finished before has cases among its components already.
    let components = document["components"]["schemas"].as_object();
    let mut error_types: BTreeMap<String, String> = (components.into_iter().flatten())
        .filter_map(
            |(name, schema)| match Contract::error_types_of(document, schema)[..] {
                [only] => Some((name.clone(), only.to_owned())),
                _ => None,
            },
        )
        .collect();
    error_types.extend((case_names.iter()).map(|(t, name)| (name.clone(), t.clone())));

    let open_ended = components
        .into_iter()
        .flatten()
        .filter(|(_, schema)| schema.get(OPEN_ENDED).is_some());
    let mut lifter = Lifter {
        is_3_0: document["openapi"]
            .as_str()
            .is_some_and(|version| version.starts_with("3.0")),
        open_ended: open_ended.map(|(name, _)| reference(name)).collect(),
        known,
        error_types,
        case_names,
        claims: BTreeMap::new(),
    };
    lifter.replace(document, "");
    lifter.replace(&mut unattached, "");

    let mut clashes = Vec::new();
    for (name, mut claims) in lifter.claims {
        drop_restatements(&mut claims);
        claims.sort_by(|a, b| (&a.marker, &a.origin).cmp(&(&b.marker, &b.origin)));
        let component = &mut document["components"]["schemas"][&name];
        if !component.is_null() {
            // It goes first, to be the one that is kept.
            claims.insert(
                0,
                Claim {
                    marker: Marker::Type { name: name.clone() },
                    schema: component.take(),
                    origin: "the document's own component".to_owned(),
                },
            );
        }
        clashes.extend(claims[1..].iter().find_map(|b| clash(&name, &claims[0], b)));
        *component = claims.swap_remove(0).schema;
    }
    clashes.extend(keep_union(document, &lifter.case_names));
    clashes.sort();
    clashes
}

fn for_each_marker(value: &Value, visit: &mut dyn FnMut(Marker)) {
    Marker::of(value).into_iter().for_each(&mut *visit);
    let members = value.as_object().into_iter().flat_map(|map| map.values());
    for child in members.chain(value.as_array().into_iter().flatten()) {
        for_each_marker(child, visit);
    }
}

fn children(value: &mut Value) -> Box<dyn Iterator<Item = &mut Value> + '_> {
    match value {
        Value::Object(map) => Box::new(map.values_mut()),
        Value::Array(items) => Box::new(items.iter_mut()),
        _ => Box::new(std::iter::empty()),
    }
}

struct Lifter {
    is_3_0: bool,
    /// The references to the open-ended cases met so far.
    open_ended: Vec<Value>,
    known: BTreeSet<String>,
    /// The error type of each component that is one case.
    error_types: BTreeMap<String, String>,
    case_names: BTreeMap<String, String>,
    claims: BTreeMap<String, Vec<Claim>>,
}

impl Lifter {
    /// Works from the inside out, so that a claimed schema holds references only.
    fn replace(&mut self, value: &mut Value, within: &str) {
        let marker = Marker::take_from(value);
        let origin = match &marker {
            Some(Marker::Case { name, owner, .. }) => format!("`{name}` of `{owner}`"),
            _ => within.to_owned(),
        };
        children(value).for_each(|child| self.replace(child, &origin));
        self.merge_repeated_cases(value);
        let (name, origin) = match &marker {
            None => return,
            Some(Marker::Reference { name }) => {
                if self.known.contains(name) {
                    *value = reference(name);
                }
                return;
            }
            Some(Marker::Type { name }) => (name, format!("a type in the context of {origin}")),
            Some(Marker::Case {
                name, error_type, ..
            }) => {
                let shared = error_type.as_ref().and_then(|t| self.case_names.get(t));
                (shared.unwrap_or(name), origin)
            }
        };
        let name = name.clone();
        let mut schema = std::mem::replace(value, reference(&name));
        if self.is_3_0 {
            dialect::to_3_0(&mut schema);
        }
        if schema.get(OPEN_ENDED).is_some() && !self.open_ended.contains(value) {
            self.open_ended.push(value.clone());
        }
        self.claims
            .entry(name)
            .or_default()
            .extend(marker.map(|marker| Claim {
                marker,
                schema,
                origin,
            }));
    }

    /// Errors that share an error type have just become the same reference.
    fn merge_repeated_cases(&self, value: &mut Value) {
        let Some(Value::Array(members)) = value.get_mut("anyOf") else {
            return;
        };
        let mut seen = BTreeSet::new();
        members.retain(|member| {
            member
                .get("$ref")
                .is_none_or(|to| seen.insert(to.to_string()))
        });
        // Generated clients take the first that fits.
        members.sort_by_key(|member| self.open_ended.contains(member));
        let mut error_types = BTreeSet::new();
        let is_distinct_case = |member: &Value| {
            let name = (member["$ref"].as_str()).and_then(|to| to.strip_prefix(COMPONENTS));
            name.and_then(|name| self.error_types.get(name))
                .is_some_and(|error_type| error_types.insert(error_type))
        };
        let is_exclusive = Settings::current().body_names_error_type();
        if members.iter().all(is_distinct_case) && (is_exclusive || members.len() == 1) {
            let Value::Object(merged) = (match members.as_slice() {
                [only] => only.clone(),
                members => json!({ "oneOf": members }),
            }) else {
                return;
            };
            // What stands beside the union, such as its description, stays.
            if let Some(schema) = value.as_object_mut() {
                schema.remove("anyOf");
                schema.extend(merged);
            }
        }
    }
}

/// Adds the lifted cases to the union, in place of a legacy member with the same error type.
fn keep_union(document: &mut Value, lifted: &BTreeMap<String, String>) -> Option<Inconsistency> {
    if lifted.is_empty() || !Settings::current().body_names_error_type() {
        return None;
    }
    let name = match document["components"]["schemas"][LEGACY_UNION].get("oneOf") {
        Some(_) => LEGACY_UNION.to_owned(),
        None => pascal_case(&format!("{} Error", Settings::current().prefix())),
    };
    let existing = &document["components"]["schemas"][&name];
    let mut members = match existing.get("oneOf").and_then(Value::as_array) {
        Some(members) => members.clone(),
        None if existing.is_null() => Vec::new(),
        None => {
            let message =
                format!("`{name}` is the name of the union of all errors; rename that schema");
            return Some(Inconsistency::new(
                InconsistencyKind::NameClash,
                None,
                message,
            ));
        }
    };
    members.retain(|member| {
        let error_types = Contract::error_types_of(document, member);
        !error_types.iter().any(|t| lifted.contains_key(*t))
    });
    members.extend(lifted.values().map(|name| reference(name)));
    members.sort_by_key(ToString::to_string);
    document["components"]["schemas"][&name] =
        json!({ "description": "Any error that this service declares.", "oneOf": members });
    None
}
