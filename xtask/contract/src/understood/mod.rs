//! Which error responses are understood in full, so that no silence passes for an all-clear.

mod survey;

use serde::Serialize;

pub(crate) use survey::{Surveyed, survey};

/// What a command ends with.
#[derive(Default, Serialize)]
pub struct Tally {
    pub total: usize,
    pub understood: usize,
    pub not_understood: Vec<NotUnderstood>,
}

#[derive(Serialize)]
pub struct NotUnderstood {
    pub endpoint: String,
    /// `None` where the responses cannot even be listed.
    pub status: Option<String>,
    pub reason: String,
}

/// An endpoint, and the key of one of its responses.
pub(crate) type Place = (String, Option<String>);

/// What keeps a response from being understood. The gravest comes first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    Malformed(String),
    Remote(String),
    Unresolved(String),
    /// It can still be compared with another version, for equality.
    Uninterpreted(String),
}

impl Tally {
    pub(crate) fn add(&mut self, (endpoint, status): Place, problem: Option<String>) {
        self.total += 1;
        match problem {
            None => self.understood += 1,
            Some(reason) => self.not_understood.push(NotUnderstood {
                endpoint,
                status,
                reason,
            }),
        }
    }
}

/// Such as `GET /a (404)`.
pub fn name(endpoint: &str, status: Option<&str>) -> String {
    status.map_or_else(
        || endpoint.to_owned(),
        |status| format!("{endpoint} ({status})"),
    )
}

impl Obstacle {
    /// It follows the name of the response.
    pub(crate) fn reason(&self) -> String {
        match self {
            Self::Malformed(what) | Self::Uninterpreted(what) => what.clone(),
            Self::Remote(to) => format!("refers to `{to}`, and only relative paths are followed"),
            Self::Unresolved(to) => format!("refers to `{to}`, which does not resolve"),
        }
    }
}
