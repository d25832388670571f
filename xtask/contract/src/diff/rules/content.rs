//! The media types of an error response, and the bodies that are no one error type's.

use std::collections::HashMap;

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
            let has = |bodies: &[Body<'_>], name: &str| bodies.iter().any(|body| body.name == name);
            let continues = |old: &Body<'_>, new: &Body<'_>| {
                old.name == new.name
                    || old.covers(new) && !(has(&is, old.name) && has(&was, new.name))
            };
            for old in &was {
                let mut successors = is.iter().filter(|new| continues(old, new)).peekable();
                if successors.peek().is_none() && !is.iter().any(|new| old.covers(new)) {
                    note(
                        &MEDIA_DROPPED,
                        format!("no longer has a body of `{}`", old.name),
                    );
                }
                for (old, new) in successors.map(|new| (old.schema, new.schema)) {
                    let key = [
                        identity(&comparison.old, old),
                        identity(&comparison.new, new),
                    ];
                    let changes = known.entry(key);
                    for change in
                        &*changes.or_insert_with(|| compare(comparison, &mut comparer, old, new))
                    {
                        note(
                            body::rule_for(&change.kind),
                            format!("has {}", body::describe(change)),
                        );
                    }
                }
            }
            let is_new =
                |new: &&Body<'_>| !was.is_empty() && !was.iter().any(|old| old.covers(new));
            for new in is.iter().filter(is_new) {
                note(
                    &MEDIA_ADDED,
                    format!("now also has a body of `{}`", new.name),
                );
            }
        }
    }
    found
}

/// One media type of a response.
struct Body<'a> {
    name: &'a str,
    schema: &'a Value,
}

fn bodies<'a>(side: &Side<'a>, response: &Response<'a>) -> Vec<Body<'a>> {
    let document = side.contract.document;
    let content = entries(document, &follow(document, response.node)["content"]);
    let body = |(name, media)| Body {
        name,
        schema: &follow(document, media)["schema"],
    };
    content.map(body).collect()
}

impl Body<'_> {
    /// As `text/*` covers `text/plain`, and that covers `text/plain; version=2`.
    fn covers(&self, new: &Body<'_>) -> bool {
        let [old, new] =
            [self.name, new.name].map(|name| name.replace([' ', '"'], "").to_ascii_lowercase());
        let (mut was, mut is) = (old.split(';'), new.split(';'));
        let (old, new) = (
            was.next().unwrap_or_default(),
            is.next().unwrap_or_default(),
        );
        (old == new || (old.ends_with('*') && new.starts_with(old.trim_end_matches(['*', '/']))))
            && was.all(|parameter| {
                ["", "charset=utf-8"].contains(&parameter)
                    || is.clone().any(|other| other == parameter)
            })
    }
}

/// The same for all bare references to one schema.
fn identity(side: &Side<'_>, schema: &Value) -> *const Value {
    match schema.as_object().is_some_and(|keys| keys.len() == 1) {
        true => follow(side.contract.document, schema),
        false => schema,
    }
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
