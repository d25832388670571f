//! What each endpoint can send, in each format.

mod gate;
mod html;
mod json;
mod markdown;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use view_error_flow::document::Comparison;
use view_error_flow::model::{Endpoint, Error, Inference};

use crate::terminal::count;
pub(crate) use gate::{gate_github, gate_markdown, gate_text, github};
pub(crate) use html::html;
pub(crate) use json::json;
pub(crate) use markdown::markdown;
pub(crate) use text::{text, why};

/// What is found, and how it compares with the service's documentation.
pub(crate) struct Listing<'a> {
    pub(crate) found: &'a Inference,
    pub(crate) comparison: &'a Comparison,
}

/// The errors that a layer gives to each of several endpoints.
struct Shared<'a> {
    endpoints: usize,
    errors: Vec<&'a Error>,
}

impl<'a> Listing<'a> {
    /// Each endpoint, with what is wrong in its documentation.
    fn rows(&self) -> impl Iterator<Item = (&'a Endpoint, Vec<String>)> {
        self.found
            .endpoints
            .iter()
            .zip(&self.comparison.endpoints)
            .map(|(endpoint, faults)| {
                let fault = |statuses: &BTreeSet<u16>, words: &str| {
                    let statuses: Vec<_> = statuses.iter().map(u16::to_string).collect();
                    (!statuses.is_empty()).then(|| format!("{words}: {}", statuses.join(", ")))
                };
                let faults = [
                    faults.is_absent.then(|| "not in the document".to_owned()),
                    fault(&faults.undocumented, "not documented"),
                    fault(&faults.never_sent, "documented, but never sent"),
                ];
                (endpoint, faults.into_iter().flatten().collect())
            })
    }

    /// By the layer's name.
    fn shared(&self) -> BTreeMap<&'a str, Shared<'a>> {
        let mut all = BTreeMap::<_, Shared<'_>>::new();
        for endpoint in &self.found.endpoints {
            for layer in layers(endpoint) {
                let own = || {
                    endpoint
                        .sent
                        .errors
                        .iter()
                        .filter(|error| error.layer.as_deref() == Some(layer))
                };
                let shared = all.entry(layer).or_insert_with(|| Shared {
                    endpoints: 0,
                    errors: own().collect(),
                });
                shared.endpoints += 1;
                shared
                    .errors
                    .retain(|error| own().any(|other| is_same(error, other)));
            }
        }
        all.retain(|_, shared| shared.endpoints > 1 && !shared.errors.is_empty());
        all
    }

    /// The layers that are not known, each with the number of its endpoints.
    fn unknown_layers(&self) -> BTreeMap<&'a str, usize> {
        let mut all = BTreeMap::new();
        for endpoint in &self.found.endpoints {
            let layers: BTreeSet<_> = endpoint
                .sent
                .reasons
                .iter()
                .filter_map(|reason| reason.layer.as_deref())
                .collect();
            layers
                .into_iter()
                .for_each(|layer| *all.entry(layer).or_default() += 1);
        }
        all
    }

    fn totals(&self) -> String {
        let all = self.found.endpoints.len();
        let open = self
            .found
            .endpoints
            .iter()
            .filter(|endpoint| endpoint.sent.is_open_ended())
            .count();
        let documented = match (
            self.comparison.has_documentation,
            self.rows().filter(|(_, faults)| !faults.is_empty()).count(),
        ) {
            (false, _) => String::new(),
            (true, 0) => " The documentation agrees with each.".to_owned(),
            (true, wrong) => format!(" The documentation is wrong for {wrong}."),
        };
        format!(
            "{}: {} with a complete list, and {open} open-ended.{documented}",
            count(all, "endpoint"),
            all - open
        )
    }
}

/// The errors that are not printed with their layer, and the layers that have the rest.
fn own_errors<'a>(
    endpoint: &'a Endpoint,
    shared: &BTreeMap<&str, Shared<'_>>,
) -> (Vec<&'a Error>, Vec<&'a str>) {
    let is_shared = |error: &Error| {
        let shared = error.layer.as_deref().and_then(|layer| shared.get(layer));
        shared.is_some_and(|shared| shared.errors.iter().any(|other| is_same(error, other)))
    };
    let errors = endpoint
        .sent
        .errors
        .iter()
        .filter(|error| !is_shared(error));
    (
        errors.collect(),
        layers(endpoint)
            .into_iter()
            .filter(|layer| shared.contains_key(layer))
            .collect(),
    )
}

fn layers(endpoint: &Endpoint) -> BTreeSet<&str> {
    endpoint
        .sent
        .errors
        .iter()
        .filter_map(|error| error.layer.as_deref())
        .collect()
}

fn is_same(a: &Error, b: &Error) -> bool {
    (a.status, &a.case, a.perhaps, &a.place) == (b.status, &b.case, b.perhaps, &b.place)
}

/// What is said of an error beside its status and its case.
fn remarks(error: &Error, with_layer: bool) -> String {
    let remarks = [
        error
            .layer
            .as_ref()
            .filter(|_| with_layer)
            .map(|layer| format!("layer {layer}")),
        error
            .extractor
            .as_ref()
            .map(|extractor| format!("extractor {extractor}")),
        error.perhaps.then(|| "perhaps".to_owned()),
    ];
    match Vec::from_iter(remarks.into_iter().flatten()).join(", ") {
        none if none.is_empty() => none,
        remarks => format!(" ({remarks})"),
    }
}

/// The line of settings that says that a layer sends no error of its own.
fn setting(layer: &str) -> String {
    format!("layers.{} = []", serde_json::Value::from(layer))
}

const SETTING_ADVICE: &str = "Say which error statuses each sends, as in `[401, 429]`, under \
    `[workspace.metadata.view_error]` in Cargo.toml, or under `[package.metadata.view_error]`:";
