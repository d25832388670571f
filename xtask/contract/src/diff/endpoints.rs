//! Matches the endpoints of two documents, and their error responses.

use std::collections::{BTreeSet, HashMap};

use view_error::contract::{Contract, Endpoint, Response, StatusKey};

use crate::findings::{Finding, Rule};

pub(super) struct EndpointPair<'a> {
    pub(super) old: &'a Endpoint<'a>,
    pub(super) new: &'a Endpoint<'a>,
}

/// The responses that one status key leads to, before and after.
pub(super) struct ResponsePair<'a> {
    endpoint: &'a Endpoint<'a>,
    key: StatusKey,
    pub(super) old: &'a Response<'a>,
    pub(super) new: &'a Response<'a>,
}

pub(super) fn pairs<'a>(old: &'a Contract<'a>, new: &'a Contract<'a>) -> Vec<EndpointPair<'a>> {
    let by_path: HashMap<_, _> = (new.endpoints.iter())
        .map(|e| ((e.method, e.path), e))
        .collect();
    let mut by_route = None;
    let index = || HashMap::<_, _>::from_iter(new.endpoints.iter().map(|e| (route(e), e)));
    let pair = |old: &'a Endpoint<'a>| {
        let new = (by_path.get(&(old.method, old.path)).copied())
            .or_else(|| by_route.get_or_insert_with(index).get(&route(old)).copied())?;
        Some(EndpointPair { old, new })
    };
    old.endpoints.iter().filter_map(pair).collect()
}

/// Clients do not see the names of path parameters.
fn route<'a>(endpoint: &Endpoint<'a>) -> (&'a str, Vec<&'a str>) {
    (
        endpoint.method,
        endpoint.path.split(['{', '}']).step_by(2).collect(),
    )
}

pub(super) fn errors<'a>(endpoint: &'a Endpoint<'a>) -> impl Iterator<Item = &'a Response<'a>> {
    endpoint.responses.iter().filter(|r| r.key.is_error())
}

/// The response under that key, or else under its range, or else the default.
pub(super) fn response_for<'a>(
    endpoint: &'a Endpoint<'a>,
    key: StatusKey,
) -> Option<&'a Response<'a>> {
    (errors(endpoint).filter(|response| response.key.includes(key)))
        .min_by_key(|response| response.key)
}

impl<'a> EndpointPair<'a> {
    /// The keys of both sides.
    fn keys(&self) -> BTreeSet<StatusKey> {
        (errors(self.old).chain(errors(self.new)))
            .map(|response| response.key)
            .collect()
    }

    pub(super) fn responses(&self) -> impl Iterator<Item = ResponsePair<'a>> {
        self.keys().into_iter().filter_map(|key| {
            let (old, new) = (response_for(self.old, key)?, response_for(self.new, key)?);
            Some(ResponsePair {
                endpoint: self.new,
                key,
                old,
                new,
            })
        })
    }
}

impl ResponsePair<'_> {
    pub(super) fn finding(&self, rule: &'static Rule, predicate: &str) -> Finding {
        rule.on_response(
            &self.endpoint.name(),
            Some(&self.key.to_string()),
            predicate,
        )
    }
}
