//! What a document says of its errors.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{Change, Comparer, Detail, Shape, StatusKey, StatusSet};

pub struct Contract<'a> {
    pub document: &'a Value,
    pub declarations: Vec<Declaration<'a>>,
    pub endpoints: Vec<Endpoint<'a>>,
    /// The payload keys that hold the error type, in the schemas that take any error.
    pub catch_all_keys: BTreeSet<&'static str>,
}

/// One schema's account of one error type.
pub struct Declaration<'a> {
    pub error_type: &'a str,
    /// The payload keys that hold the error type.
    pub keys: Vec<&'static str>,
    pub statuses: StatusSet,
    pub context: Shape<'a>,
    /// The schema of the whole body, if the case has one to itself.
    pub body: Option<Shape<'a>>,
    /// Sorted.
    pub context_keys: Vec<&'a str>,
    pub description: Option<&'a str>,
    pub component: Option<&'a str>,
    /// The component, or else the response, for messages.
    pub place: String,
    pub origin: Origin,
}

/// How a schema gives its error type. The most exact comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    Payload,
    /// `view_error` notes it beside a body that is not the payload.
    Annotated,
    /// The payload, as loose as in a legacy heap: `context` is optional, and its types are guesses.
    Legacy,
    /// It is a value of the property that seems to name the case, in any other body.
    Guessed,
}

pub struct Endpoint<'a> {
    /// As the document spells it.
    pub method: &'a str,
    pub path: &'a str,
    /// Whether it sends no other error status, if the document says.
    pub is_complete: Option<bool>,
    pub responses: Vec<Response<'a>>,
}

pub struct Response<'a> {
    pub key: StatusKey,
    /// As written, so it may be a reference.
    pub node: &'a Value,
    /// Indexes into the declarations.
    pub cases: Vec<usize>,
    /// It allows errors that it does not list.
    pub open: bool,
}

impl<'a> Contract<'a> {
    /// The declarations of each error type, exact ones before those of a legacy heap.
    pub fn by_error_type(&self) -> BTreeMap<&'a str, Vec<&Declaration<'a>>> {
        let mut types: BTreeMap<_, Vec<&Declaration<'a>>> = BTreeMap::new();
        for declaration in &self.declarations {
            types
                .entry(declaration.error_type)
                .or_default()
                .push(declaration);
        }
        for declarations in types.values_mut() {
            declarations.sort_by_key(|declaration| declaration.origin);
        }
        types
    }

    /// The error types that an endpoint lists.
    pub fn listed_by(&self, endpoint: &Endpoint<'_>) -> BTreeSet<&'a str> {
        let cases = endpoint
            .responses
            .iter()
            .flat_map(|response| &response.cases);
        cases
            .map(|case| self.declarations[*case].error_type)
            .collect()
    }
}

impl Declaration<'_> {
    /// Whether it is as loose as the schemas of a legacy heap.
    pub fn is_legacy(&self) -> bool {
        self.origin == Origin::Legacy
    }

    /// A legacy heap declares one status for a case that computes its own.
    pub fn agrees_on_status(&self, other: &Declaration<'_>) -> bool {
        let within = |one: &Declaration<'_>, many: &Declaration<'_>| {
            one.is_legacy() && !many.is_legacy() && many.statuses.0.len() > 1
        };
        let unspecified = self.statuses.0.is_empty() || other.statuses.0.is_empty();
        unspecified || self.statuses == other.statuses || within(self, other) || within(other, self)
    }

    /// What a client of this declaration would notice of the keys and types in the context of `new`.
    pub fn context_changes(&self, new: &Declaration<'_>) -> Vec<Change> {
        let detail = match self.is_legacy() == new.is_legacy() {
            true => Detail::Keys,
            false => Detail::Guessed,
        };
        Comparer::new(detail).context_changes(&self.context, &new.context)
    }
}

impl Endpoint<'_> {
    pub fn name(&self) -> String {
        format!("{} {}", self.method.to_uppercase(), self.path)
    }
}
