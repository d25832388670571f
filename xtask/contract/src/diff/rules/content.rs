//! The media types of an error response, and the bodies that are no one error type's.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;
use view_error::contract::{
    Change, ChangeKind, Comparer, Detail, OPEN_ENDED, Payload, Response, Shape, entries, follow,
};

use super::body;
use crate::diff::comparison::Comparison;
use crate::diff::side::Side;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const MEDIA_DROPPED: Rule = Rule {
    id: "media-type-dropped",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "An error response no longer has a body of a media type that its clients parse.",
};

pub(crate) const MEDIA_ADDED: Rule = Rule {
    id: "media-type-added",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An error response that had a body has another media type as well.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let (mut found, mut comparer) = (Vec::new(), Comparer::new(Detail::Everything));
    // Most responses refer to one of a few schemas.
    let mut known = HashMap::new();
    for endpoint in &comparison.endpoints {
        for pair in endpoint.responses() {
            let mut note = |rule, what: String| found.push(pair.finding(rule, &what));
            let (was, is) = (
                bodies(&comparison.old, pair.old),
                bodies(&comparison.new, pair.new),
            );
            for (media, old) in &was {
                let Some((_, new)) = is
                    .get_key_value(media)
                    .or_else(|| is.iter().find(|(new, _)| covers(media, new)))
                else {
                    note(&MEDIA_DROPPED, format!("no longer has a body of `{media}`"));
                    continue;
                };
                let changes = known.entry([
                    identity(&comparison.old, old),
                    identity(&comparison.new, new),
                ]);
                for change in
                    &*changes.or_insert_with(|| compare(comparison, &mut comparer, old, new))
                {
                    note(
                        body::rule_for(&change.kind),
                        format!("has {}", body::describe(change)),
                    );
                }
            }
            let is_new =
                |media: &&String| !was.is_empty() && !was.keys().any(|old| covers(old, media));
            for media in is.keys().filter(is_new) {
                note(&MEDIA_ADDED, format!("now also has a body of `{media}`"));
            }
        }
    }
    found
}

/// The schema of each media type, without its parameters.
fn bodies<'a>(side: &Side<'a>, response: &Response<'a>) -> BTreeMap<String, &'a Value> {
    let document = side.contract.document;
    let bodies =
        entries(document, &follow(document, response.node)["content"]).map(|(name, media)| {
            let name = name
                .split(';')
                .next()
                .unwrap_or(name)
                .trim()
                .to_ascii_lowercase();
            (name, &follow(document, media)["schema"])
        });
    bodies.collect()
}

/// The same for all bare references to one schema.
fn identity(side: &Side<'_>, schema: &Value) -> *const Value {
    match schema.as_object().is_some_and(|keys| keys.len() == 1) {
        true => follow(side.contract.document, schema),
        false => schema,
    }
}

/// As `text/*` covers `text/plain`.
fn covers(old: &str, new: &str) -> bool {
    old == new || (old.ends_with('*') && new.starts_with(old.trim_end_matches(['*', '/'])))
}

/// What one alternative of a body is.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// An error type's own schema, which is compared under that error type.
    Case,
    /// The schema for any error type, in a document that has some.
    AnyCase,
    Other,
}

struct Alternative<'a> {
    shape: Shape<'a>,
    role: Role,
    is_payload: bool,
}

fn alternatives<'a>(side: &Side<'a>, schema: &'a Value) -> Vec<Alternative<'a>> {
    let shapes = Shape::new(side.contract.document, schema).alternatives();
    let read = |shape: Shape<'a>| {
        let payload = Payload::read(&shape);
        Alternative {
            role: match &payload {
                Some(payload) if !payload.error_types.is_empty() => Role::Case,
                _ if payload.is_some() || shape.keyword(OPEN_ENDED).is_some() => Role::AnyCase,
                _ => Role::Other,
            },
            is_payload: payload.is_some_and(|payload| !payload.keys.is_empty()),
            shape,
        }
    };
    shapes.into_iter().map(read).collect()
}

/// Leaves out what the rules on error types and cases report.
fn compare<'a>(
    comparison: &Comparison<'a>,
    comparer: &mut Comparer,
    old: &'a Value,
    new: &'a Value,
) -> Vec<Change> {
    let (mut was, mut is) = (
        alternatives(&comparison.old, old),
        alternatives(&comparison.new, new),
    );
    let had = |role| was.iter().any(|old| old.role == role);
    let had_like = |new: &Alternative<'_>, role| {
        was.iter()
            .any(|old| old.role == role && old.is_payload == new.is_payload)
    };
    is.retain(|new| match new.role {
        Role::Case => {
            let was_covered = new.is_payload && had_like(new, Role::AnyCase);
            !had_like(new, Role::Case) && !was_covered
        }
        Role::AnyCase => had(Role::AnyCase) || !had_like(new, Role::Case),
        Role::Other => true,
    });
    if is.is_empty() {
        return Vec::new();
    } else if was.iter().any(|old| old.role != Role::Case) {
        was.retain(|old| old.role != Role::Case);
    }
    let are_payloads = was
        .iter()
        .chain(&is)
        .all(|alternative| alternative.is_payload);
    let [was, is] =
        [was, is].map(|list| Vec::from_iter(list.into_iter().map(|alternative| alternative.shape)));
    let mut changes = comparer.changes(&was, &is);
    changes.retain_mut(|change| match &mut change.kind {
        ChangeKind::Values { gone, new } => {
            gone.retain(|value| !comparison.old.types.contains_key(value.as_str()));
            new.retain(|value| !comparison.new.types.contains_key(value.as_str()));
            !gone.is_empty() || !new.is_empty()
        }
        ChangeKind::Added | ChangeKind::Dropped => {
            !(are_payloads && ["error_type", "type"].contains(&&*change.path))
        }
        _ => true,
    });
    changes
}
