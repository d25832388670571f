//! A table, for a job's summary or a wiki.

use view_error_flow::model::Error;

use super::{Listing, SETTING_ADVICE, own_errors, remarks, setting};
use crate::escape::{markdown as words, markdown_code as code};
use crate::terminal::put;

pub(crate) fn markdown(listing: &Listing<'_>) -> String {
    let mut out = format!(
        "{}\n\n| Endpoint | Handler | Errors | Notes |\n|---|---|---|---|\n",
        listing.totals()
    );
    let cell = |errors: &[&Error], with_layer| {
        let line = |error: &&Error| {
            format!(
                "{} {}{}",
                error.status,
                code(&error.case),
                words(&remarks(error, with_layer))
            )
        };
        Vec::from_iter(errors.iter().map(line))
    };
    let shared = listing.shared();
    for (endpoint, faults) in listing.rows() {
        let (errors, layers) = own_errors(endpoint, &shared);
        let mut errors = cell(&errors, true);
        errors.extend(
            layers
                .iter()
                .map(|layer| format!("those of {}", code(layer))),
        );
        let reasons = endpoint
            .sent
            .reasons
            .iter()
            .map(|reason| format!("open-ended: {reason}"));
        let notes: Vec<_> = reasons.chain(faults).map(|note| words(&note)).collect();
        put!(
            out,
            "| {} | {} | {} | {} |",
            code(&endpoint.route()),
            code(&endpoint.handler),
            errors.join("<br>"),
            notes.join("<br>")
        );
    }
    for (layer, shared) in &shared {
        put!(
            out,
            "| a layer | {} | {} | around {} endpoints |",
            code(layer),
            cell(&shared.errors, false).join("<br>"),
            shared.endpoints
        );
    }
    let mut list = |title: &str, items: Vec<String>| {
        if !items.is_empty() {
            put!(out, "\n{title}\n");
            items.iter().for_each(|item| put!(out, "- {item}"));
        }
    };
    list(
        "Only in the document:",
        listing
            .comparison
            .only_documented
            .iter()
            .map(|route| code(route))
            .collect(),
    );
    list(
        "May hide a route:",
        listing.found.gaps.iter().map(|gap| words(gap)).collect(),
    );
    list(
        &format!("Some layers are not known. {SETTING_ADVICE}"),
        listing
            .unknown_layers()
            .keys()
            .map(|layer| code(&setting(layer)))
            .collect(),
    );
    out
}
