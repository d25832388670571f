//! The rules that the errors of any document must follow.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;

use super::references::each_reference;
use super::{COMPONENTS, Contract, Declaration, Origin, resolve};

/// One way in which a document's errors contradict each other.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Inconsistency {
    /// The rule that is broken.
    pub kind: InconsistencyKind,
    /// The error type concerned, if it is about one.
    pub error_type: Option<String>,
    /// Names the places, and says what to do.
    pub message: String,
}

/// The rule that an [`Inconsistency`] breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum InconsistencyKind {
    /// One error type has two contexts.
    TwoShapes,
    /// One error type has two statuses.
    TwoStatuses,
    /// A schema's status disagrees with the response that it sits under.
    StatusMismatch,
    /// Two different errors, or two different context types, have one name.
    NameClash,
    /// A `$ref` points at nothing.
    UnresolvedReference,
}

impl Inconsistency {
    pub(crate) fn new(kind: InconsistencyKind, error_type: Option<&str>, message: String) -> Self {
        Self {
            kind,
            error_type: error_type.map(str::to_owned),
            message,
        }
    }
}

impl fmt::Display for Inconsistency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Contract<'_> {
    /// Sorted.
    pub fn inconsistencies(&self) -> Vec<Inconsistency> {
        self.inconsistencies_among(&self.by_error_type())
    }

    /// The same, for a caller that already has the declarations by error type.
    pub fn inconsistencies_among(
        &self,
        types: &BTreeMap<&str, Vec<&Declaration<'_>>>,
    ) -> Vec<Inconsistency> {
        let mut found = BTreeSet::new();
        for declarations in types.values() {
            found.extend(
                declarations[1..]
                    .iter()
                    .filter(|b| b.origin != Origin::Guessed)
                    .filter_map(|b| conflict(declarations[0], b)),
            );
        }
        found.extend(self.status_mismatches());
        let schemas = self.document["components"]["schemas"]
            .as_object()
            .into_iter()
            .flatten();
        let names: HashSet<_> = schemas.map(|(name, _)| name.as_str()).collect();
        each_reference(self.document, &mut |reference, place| {
            let is_component = reference
                .strip_prefix(COMPONENTS)
                .is_some_and(|name| names.contains(name));
            if !is_component
                && reference.starts_with('#')
                && resolve(self.document, reference).is_none()
            {
                let place = place.join(" > ");
                let message =
                    format!("`{reference}` does not resolve, at {place}; add that component");
                let kind = InconsistencyKind::UnresolvedReference;
                found.insert(Inconsistency::new(kind, None, message));
            }
        });
        found.into_iter().collect()
    }

    fn status_mismatches(&self) -> Vec<Inconsistency> {
        let mut found = Vec::new();
        for endpoint in &self.endpoints {
            // A success body may hold an error as data.
            for response in endpoint.responses.iter().filter(|r| r.key.is_error()) {
                for case in response.cases.iter().map(|case| &self.declarations[*case]) {
                    let (error_type, statuses, key) =
                        (case.error_type, &case.statuses, response.key);
                    if !statuses.0.is_empty() && !statuses.0.iter().any(|s| key.covers(*s)) {
                        let message = format!(
                            "`{error_type}` has status {statuses} but sits under the {key} of {}; \
                             move it, or correct its status",
                            endpoint.name()
                        );
                        let kind = InconsistencyKind::StatusMismatch;
                        found.push(Inconsistency::new(kind, Some(error_type), message));
                    }
                }
            }
        }
        found
    }
}

fn conflict(a: &Declaration<'_>, b: &Declaration<'_>) -> Option<Inconsistency> {
    let (kind, what) = if !a.agrees_on_status(b) {
        let what = format!(
            "status {} in {}, and {} in {}",
            a.statuses, a.place, b.statuses, b.place
        );
        (InconsistencyKind::TwoStatuses, what)
    } else {
        let change = a
            .context_changes(b)
            .into_iter()
            .chain(b.context_changes(a))
            .min()?;
        let what = format!(
            "contexts that differ at `{}`, in {} and {}",
            change.path, a.place, b.place
        );
        (InconsistencyKind::TwoShapes, what)
    };
    let message = format!(
        "`{}` has {what}; make them agree, or give one another error type",
        a.error_type
    );
    Some(Inconsistency::new(kind, Some(a.error_type), message))
}
