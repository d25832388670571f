//! What `infer` finds.

use std::collections::BTreeSet;

use serde::Serialize;

#[derive(Serialize)]
pub struct Inference {
    pub version: u32,
    pub legacy_types: Vec<String>,
    pub handlers: Vec<Endpoint>,
    /// Functions given to `axum::middleware`. Which routes they cover is not followed.
    pub middleware: Vec<Middleware>,
    /// What may hide a route.
    pub gaps: Vec<String>,
    /// Whether `migrate fn` has anything left to move.
    #[serde(skip)]
    pub can_migrate: bool,
}

#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Endpoint {
    pub path: Option<String>,
    pub method: Option<String>,
    pub handler: String,
    pub file: String,
    pub line: usize,
    #[serde(flatten)]
    pub raised: Raised,
    /// Statuses that it can send, and that its hand-written `responses(...)` leaves out.
    pub undocumented: BTreeSet<u16>,
    /// Statuses that `responses(...)` lists, and that nothing of the service's raises for it.
    pub never_sent: BTreeSet<u16>,
}

#[derive(Serialize)]
pub struct Middleware {
    pub function: String,
    #[serde(flatten)]
    pub raised: Raised,
}

#[derive(Serialize, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Raised {
    pub open_ended: bool,
    /// What could not be followed.
    pub reasons: BTreeSet<String>,
    /// Sorted, with each status and case once.
    pub errors: Vec<Error>,
}

#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Error {
    pub status: u16,
    pub case: String,
    /// It is one status of a whole type that arrives here, and may never come this way.
    pub perhaps: bool,
    /// The extractor that raises it, unless the handler does too.
    pub extractor: Option<String>,
    /// One place that raises it.
    pub file: String,
    pub line: usize,
}

impl Raised {
    pub fn statuses(&self) -> BTreeSet<u16> {
        self.errors.iter().map(|error| error.status).collect()
    }

    pub(super) fn doubt(&mut self, reason: String) {
        self.open_ended = true;
        self.reasons.insert(reason);
    }

    pub(super) fn sorted(mut self) -> Self {
        self.errors.sort();
        self.errors
            .dedup_by(|a, b| (a.status, &a.case) == (b.status, &b.case));
        self
    }
}
