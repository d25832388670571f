//! What is found.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::body::Body;

pub struct Inference {
    /// That of the package, or else of the workspace's folder.
    pub name: String,
    pub endpoints: Vec<Endpoint>,
    pub legacy_types: Vec<String>,
    /// What may hide a route.
    pub gaps: Vec<String>,
    /// Whether a handler still returns the catch-all.
    pub can_migrate: bool,
}

pub struct Endpoint {
    pub path: Option<String>,
    pub method: Option<String>,
    pub handler: String,
    pub place: Place,
    pub sent: Sent,
    /// The statuses in its `#[utoipa::path]`, where those are all written out.
    pub documented: Option<BTreeSet<u16>>,
}

#[derive(Serialize, Deserialize, Default, Clone)]
pub struct Sent {
    /// Sorted, with each status and case once for the route itself and once for each layer.
    pub errors: Vec<Error>,
    /// The rejections of axum's own extractors, in the same form.
    pub rejections: Vec<Error>,
    /// What could not be followed. With none, the list is complete.
    pub reasons: BTreeSet<Reason>,
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Error {
    pub status: u16,
    pub case: String,
    pub layer: Option<String>,
    /// It is one of all the things that some value's type can be, and may never come this way.
    pub perhaps: bool,
    /// The extractor that raises it, unless the handler does too.
    pub extractor: Option<String>,
    /// One place that raises it.
    pub place: Place,
    /// Where its status is written.
    pub decided: Option<Place>,
    pub body: Option<Body>,
    /// If they were asked for, the calls that lead to that place, the outermost first.
    pub calls: Vec<Step>,
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub function: String,
    pub place: Place,
}

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reason {
    pub text: String,
    /// Where the trail ended.
    pub place: Place,
    /// A layer that the settings can describe.
    pub layer: Option<String>,
    /// The service's own layer, if it is there that the trail ended.
    pub within: Option<String>,
    /// The body that goes with a status which is not known.
    pub body: Option<Body>,
}

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// Relative to the workspace's root, with `/`.
    pub file: String,
    pub line: usize,
}

impl Endpoint {
    /// Such as `GET /books/{id}`. Where the path is not known, the handler stands in its place.
    pub fn route(&self) -> String {
        let method = self.method.as_deref().unwrap_or("ANY");
        match &self.path {
            Some(path) => format!("{method} {path}"),
            None => format!("{method} (the path of {})", self.handler),
        }
    }
}

impl Sent {
    pub fn is_open_ended(&self) -> bool {
        !self.reasons.is_empty()
    }

    /// Adds what another way to the same route sends.
    pub(crate) fn add(&mut self, other: Self) {
        for mut reason in other.reasons {
            for same in Vec::from_iter(self.reasons.extract_if(.., |own| {
                (&own.text, &own.place) == (&reason.text, &reason.place)
            })) {
                reason.body = same.body.zip(reason.body).and_then(|(a, b)| a.or(b));
            }
            self.reasons.insert(reason);
        }
        for (all, more) in [
            (&mut self.errors, other.errors),
            (&mut self.rejections, other.rejections),
        ] {
            all.extend(more);
            all.sort();
            all.dedup_by(|later, kept| {
                let is_same = (later.status, &later.case, &later.layer)
                    == (kept.status, &kept.case, &kept.layer);
                if is_same {
                    kept.body = kept
                        .body
                        .take()
                        .zip(later.body.take())
                        .and_then(|(a, b)| a.or(b));
                }
                is_same
            });
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.text, self.place)
    }
}
