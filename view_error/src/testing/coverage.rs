//! Which documented errors no test has produced.

use std::collections::BTreeSet;
use std::fmt;

use http::{Method, Uri};
use serde_json::Value;

use super::Snapshot;
use crate::contract::Contract;
use crate::response::mark;

/// Ticks off a document's error cases as responses are recorded.
///
/// A case that an endpoint lists must come from that endpoint. One that only a legacy heap lists
/// may come from any.
///
/// A body that does not give its error type counts for the only case that its status and its values
/// fit. Where several do, it counts if it was made in this process, after the `Coverage` was.
#[derive(Debug, Clone)]
pub struct Coverage {
    /// The method and the path template of every endpoint.
    endpoints: Vec<(String, String)>,
    missing: BTreeSet<MissingCase>,
    document: Value,
}

/// A documented case that was never recorded.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct MissingCase {
    /// Such as `GET /infras/{id}`. `None` if no endpoint lists the error type.
    pub endpoint: Option<String>,
    /// With its prefix.
    pub error_type: String,
}

impl Coverage {
    /// Starts with every case of an OpenAPI document missing.
    pub fn new(document: &Value) -> Self {
        mark::want();
        let contract = Contract::read(document);
        let mut unlisted: BTreeSet<_> = contract.by_error_type().into_keys().collect();
        let mut cases = Vec::new();
        for endpoint in &contract.endpoints {
            for error_type in contract.listed_by(endpoint) {
                unlisted.remove(error_type);
                cases.push((Some(endpoint.name()), error_type));
            }
        }
        cases.extend(unlisted.into_iter().map(|error_type| (None, error_type)));
        let missing = cases.into_iter().map(|(endpoint, error_type)| MissingCase {
            endpoint,
            error_type: error_type.to_owned(),
        });
        Self {
            endpoints: (contract
                .endpoints
                .iter()
                .map(|e| (e.method.to_owned(), e.path.to_owned())))
            .collect(),
            missing: missing.collect(),
            document: document.clone(),
        }
    }

    /// Records the response to a request for `uri`, such as `/infras/7?full=true`.
    pub fn record(&mut self, method: &Method, uri: &str, response: &Snapshot) {
        let endpoint = (self.template(method, uri)).map(|template| format!("{method} {template}"));
        let told = response.error_type().map(str::to_owned);
        let marked = || Some(response.mark.0.clone()?.0);
        let error_type =
            (told.or_else(marked)).or_else(|| self.only_fit(endpoint.as_ref()?, response));
        self.missing.retain(|case| {
            Some(&case.error_type) != error_type.as_ref()
                || (case.endpoint.is_some() && case.endpoint != endpoint)
        });
    }

    /// The case of a body that is not the payload, if the document leaves no doubt.
    fn only_fit(&self, endpoint: &str, sent: &Snapshot) -> Option<String> {
        if sent.status().as_u16() < 400 {
            return None;
        }
        let contract = Contract::read(&self.document);
        let endpoint = contract.endpoints.iter().find(|e| e.name() == endpoint)?;
        let responses = endpoint.responses.iter();
        let response = responses
            .filter(|r| r.key.covers(sent.status().as_u16()))
            .min_by_key(|r| r.key)?;
        let mut cases = (response
            .cases
            .iter()
            .map(|case| &contract.declarations[*case]))
        .filter(|case| {
            case.keys.is_empty()
                && case
                    .body
                    .as_ref()
                    .is_none_or(|body| body.admits(sent.body()))
        });
        match (cases.next(), cases.next()) {
            (Some(only), None) if !response.open => Some(only.error_type.to_owned()),
            _ => None,
        }
    }

    /// The path of the document that serves a request. As in a router, a literal segment wins over
    /// a parameter, and that over a `{*wildcard}`.
    pub fn template(&self, method: &Method, uri: &str) -> Option<&str> {
        let uri: Uri = uri.parse().ok()?;
        let matches = |template: &&str| {
            let mut segments = uri.path().split('/');
            for part in template.split('/').map(|text| (Part::of(text), text)) {
                match (part, segments.next()) {
                    ((Part::Wildcard, _), Some(_)) => return true,
                    ((Part::Parameter, _), Some(_)) => {}
                    ((Part::Literal, text), Some(segment)) if text == segment => {}
                    _ => return false,
                }
            }
            segments.next().is_none()
        };
        (self.endpoints.iter())
            .filter(|(documented, _)| method.as_str().eq_ignore_ascii_case(documented))
            .map(|(_, template)| template.as_str())
            .filter(matches)
            .min_by_key(|template| template.split('/').map(Part::of).collect::<Vec<_>>())
    }

    /// The cases that were never recorded, sorted.
    pub fn missing(&self) -> Vec<MissingCase> {
        self.missing.iter().cloned().collect()
    }
}

/// What a segment of a path template is, in the order that a router prefers.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Literal,
    Parameter,
    Wildcard,
}

impl Part {
    fn of(segment: &str) -> Self {
        match segment.split_once('{') {
            None => Self::Literal,
            Some((_, name)) if name.starts_with('*') => Self::Wildcard,
            Some(_) => Self::Parameter,
        }
    }
}

impl fmt::Display for MissingCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let endpoint = self.endpoint.as_deref().unwrap_or("any endpoint");
        write!(f, "{} from {endpoint}", self.error_type)
    }
}
