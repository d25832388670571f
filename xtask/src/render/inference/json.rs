//! Version 1 of the JSON. Fields may be added, and none is removed or renamed.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use view_error_flow::baseline::Finding;
use view_error_flow::body::Body;
use view_error_flow::document::{Dialect, schema};
use view_error_flow::model::{Error, Place, Step};

use super::Listing;

#[derive(Serialize)]
struct Output<'a> {
    version: u32,
    legacy_types: &'a [String],
    handlers: Vec<Handler<'a>>,
    middleware: Vec<Middleware<'a>>,
    unknown_layers: Vec<&'a str>,
    only_documented: &'a [String],
    gaps: &'a [String],
    /// Only with `--check`.
    #[serde(skip_serializing_if = "Option::is_none")]
    findings: Option<&'a [Finding]>,
}

#[derive(Serialize)]
struct Handler<'a> {
    path: &'a Option<String>,
    method: &'a Option<String>,
    handler: &'a str,
    #[serde(flatten)]
    place: &'a Place,
    open_ended: bool,
    reasons: Vec<String>,
    errors: Vec<Entry<'a>>,
    axum_rejections: Vec<Entry<'a>>,
    undocumented: &'a BTreeSet<u16>,
    never_sent: &'a BTreeSet<u16>,
    absent_from_document: bool,
}

#[derive(Serialize)]
struct Middleware<'a> {
    function: &'a str,
    open_ended: bool,
    reasons: BTreeSet<String>,
    errors: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    status: u16,
    case: &'a str,
    perhaps: bool,
    extractor: &'a Option<String>,
    layer: &'a Option<String>,
    #[serde(flatten)]
    place: &'a Place,
    body: Option<BodyEntry<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    calls: &'a [Step],
}

#[derive(Serialize)]
struct BodyEntry<'a> {
    /// An empty body has neither.
    media_type: Option<&'a str>,
    schema: Option<serde_json::Value>,
}

pub(crate) fn json(
    listing: &Listing<'_>,
    findings: Option<&[Finding]>,
) -> serde_json::Result<String> {
    let endpoints = &listing.found.endpoints;
    let handlers = endpoints
        .iter()
        .zip(&listing.comparison.endpoints)
        .map(|(endpoint, faults)| Handler {
            path: &endpoint.path,
            method: &endpoint.method,
            handler: &endpoint.handler,
            place: &endpoint.place,
            open_ended: endpoint.sent.is_open_ended(),
            reasons: endpoint
                .sent
                .reasons
                .iter()
                .map(ToString::to_string)
                .collect(),
            errors: endpoint.sent.errors.iter().map(entry).collect(),
            axum_rejections: endpoint.sent.rejections.iter().map(entry).collect(),
            undocumented: &faults.undocumented,
            never_sent: &faults.never_sent,
            absent_from_document: faults.is_absent,
        });
    let mut layers = BTreeMap::<&str, (BTreeMap<_, _>, BTreeSet<_>)>::new();
    for sent in endpoints.iter().map(|endpoint| &endpoint.sent) {
        for (layer, error) in sent
            .errors
            .iter()
            .filter_map(|error| Some((error.layer.as_deref()?, error)))
        {
            layers
                .entry(layer)
                .or_default()
                .0
                .entry((error.status, &error.case))
                .or_insert(error);
        }
        for (layer, reason) in sent
            .reasons
            .iter()
            .filter_map(|reason| Some((reason.within.as_deref()?, reason)))
        {
            layers
                .entry(layer)
                .or_default()
                .1
                .insert(reason.to_string());
        }
    }
    let middleware = layers
        .into_iter()
        .map(|(function, (errors, reasons))| Middleware {
            function,
            open_ended: !reasons.is_empty(),
            reasons,
            errors: errors.into_values().map(entry).collect(),
        });
    let output = Output {
        version: 1,
        legacy_types: &listing.found.legacy_types,
        handlers: handlers.collect(),
        middleware: middleware.collect(),
        unknown_layers: listing.unknown_layers().into_keys().collect(),
        only_documented: &listing.comparison.only_documented,
        gaps: &listing.found.gaps,
        findings,
    };
    Ok(serde_json::to_string_pretty(&output)? + "\n")
}

fn entry(error: &Error) -> Entry<'_> {
    Entry {
        status: error.status,
        case: &error.case,
        perhaps: error.perhaps,
        extractor: &error.extractor,
        layer: &error.layer,
        place: &error.place,
        body: error.body.as_ref().map(|body| match body {
            Body::Empty => BodyEntry {
                media_type: None,
                schema: None,
            },
            Body::Content {
                media_type,
                content,
            } => BodyEntry {
                media_type: Some(media_type),
                schema: Some(schema(content, Dialect::Modern)),
            },
        }),
        calls: &error.calls,
    }
}
