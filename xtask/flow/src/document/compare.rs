//! What the service's documentation lacks, and what it lists in vain.

use std::collections::BTreeSet;

use serde_json::Value;

use super::paths::{METHODS, Paths, methods, resolve};
use crate::model::{Inference, Sent};

pub struct Comparison {
    /// One for each endpoint, in their order.
    pub endpoints: Vec<Faults>,
    /// The operations that no route serves.
    pub only_documented: Vec<String>,
    pub has_documentation: bool,
    /// The document, as it is shown.
    pub file: String,
}

#[derive(Default)]
pub struct Faults {
    /// The document has no operation for it.
    pub is_absent: bool,
    /// An error that is only `perhaps` sent is not among these, and nor is one of axum's own.
    pub undocumented: BTreeSet<u16>,
    /// Only a complete list has any.
    pub never_sent: BTreeSet<u16>,
}

impl Comparison {
    /// With each handler's `#[utoipa::path]`.
    pub fn with_attributes(found: &Inference) -> Self {
        let faults = |endpoint: &crate::model::Endpoint| {
            Some(Faults::of(
                &endpoint.sent,
                endpoint.documented.as_ref()?,
                |_| false,
            ))
        };
        Self {
            endpoints: found
                .endpoints
                .iter()
                .map(|endpoint| faults(endpoint).unwrap_or_default())
                .collect(),
            only_documented: Vec::new(),
            has_documentation: found
                .endpoints
                .iter()
                .any(|endpoint| endpoint.documented.is_some()),
            file: String::new(),
        }
    }

    pub fn with_document(found: &Inference, document: &Value, file: String) -> Self {
        let (paths, mut served) = (Paths::of(document, found), BTreeSet::new());
        let operation = |path: &str, method: &str| {
            let item = &document["paths"][path];
            item.get(method)
                .or_else(|| resolve(document, item).get(method))
                .map(|operation| resolve(document, operation))
        };
        let mut endpoints = Vec::new();
        for endpoint in &found.endpoints {
            let known = paths
                .known(endpoint)
                .into_iter()
                .flat_map(|path| methods(endpoint).map(move |method| (path, method)));
            let known: Vec<_> = known
                .filter_map(|(path, method)| Some(((path, method), operation(path, method)?)))
                .collect();
            let keys = known
                .iter()
                .filter_map(|(_, operation)| operation["responses"].as_object())
                .flat_map(|all| all.keys());
            let keys: BTreeSet<_> = keys.map(|key| key.to_uppercase()).collect();
            let statuses = keys.iter().filter_map(|key| key.parse().ok()).collect();
            endpoints.push(match known.is_empty() {
                true => Faults {
                    is_absent: endpoint.path.is_some(),
                    ..Faults::default()
                },
                false => Faults::of(&endpoint.sent, &statuses, |status| {
                    keys.contains("DEFAULT") || keys.contains(&format!("{}XX", status / 100))
                }),
            });
            // axum answers `HEAD` with the handler of `GET`.
            served.extend(known.iter().flat_map(|((path, method), _)| {
                [
                    (*path, *method),
                    (*path, if *method == "get" { "head" } else { method }),
                ]
            }));
        }
        let all = document["paths"]
            .as_object()
            .into_iter()
            .flat_map(|paths| paths.keys())
            .filter(|path| path.starts_with('/'));
        let all = all.flat_map(|path| METHODS.map(|method| (path.as_str(), method)));
        let others = all.filter(|(path, method)| {
            operation(path, method).is_some() && !served.contains(&(*path, *method))
        });
        let only_documented = others
            .map(|(path, method)| format!("{} {path}", method.to_uppercase()))
            .collect();
        Self {
            endpoints,
            only_documented,
            has_documentation: true,
            file,
        }
    }
}

impl Faults {
    fn of(sent: &Sent, documented: &BTreeSet<u16>, is_in_range: impl Fn(u16) -> bool) -> Self {
        let certain = sent
            .errors
            .iter()
            .filter(|error| !error.perhaps)
            .map(|error| error.status);
        let is_sent = |status: u16| {
            sent.errors
                .iter()
                .chain(&sent.rejections)
                .any(|error| error.status == status)
        };
        Self {
            is_absent: false,
            undocumented: certain
                .filter(|status| !documented.contains(status) && !is_in_range(*status))
                .collect(),
            never_sent: documented
                .iter()
                .copied()
                .filter(|status| *status >= 400 && !sent.is_open_ended() && !is_sent(*status))
                .collect(),
        }
    }
}
