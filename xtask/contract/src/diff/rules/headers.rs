//! The headers of an error response.

use std::collections::BTreeMap;

use serde_json::Value;
use view_error::contract::{ChangeKind, Comparer, Detail, Response, Shape, entries, follow};

use crate::diff::comparison::Comparison;
use crate::diff::side::Side;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const DROPPED: Rule = Rule {
    id: "header-dropped",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "An error response lost a header. Clients retry and sign in by headers.",
};

pub(crate) const CHANGED: Rule = Rule {
    id: "header-changed",
    severity: Severity::Error,
    needs: Input::TwoDocuments,
    explanation: "A header that was always there can now be absent, or can hold what it could not.",
};

pub(crate) const ADDED: Rule = Rule {
    id: "header-added",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An error response has a new header, which clients may ignore.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let (mut found, mut comparer) = (Vec::new(), Comparer::new(Detail::Everything));
    for endpoint in &comparison.endpoints {
        for pair in endpoint.responses() {
            let mut note = |rule, what: String| found.push(pair.finding(rule, &what));
            let mut is = headers(&comparison.new, pair.new);
            for (name, old) in headers(&comparison.old, pair.old) {
                let Some(new) = is.remove(&name) else {
                    note(&DROPPED, format!("no longer has the header `{name}`"));
                    continue;
                };
                if old["required"] == true && new["required"] != true {
                    note(&CHANGED, format!("may now lack the header `{name}`"));
                }
                let (was, is) = (schema(&comparison.old, old), schema(&comparison.new, new));
                for change in comparer.changes(&[was], &[is]) {
                    match &change.kind {
                        ChangeKind::Added => {}
                        ChangeKind::Values { new, .. } if new.is_empty() => {}
                        kind => note(
                            match kind {
                                ChangeKind::Loosened(_) => &super::body::LOOSENED,
                                _ => &CHANGED,
                            },
                            format!("has a header `{name}` that {}", super::body::wording(kind)),
                        ),
                    }
                }
            }
            for name in is.keys() {
                note(&ADDED, format!("has the new header `{name}`"));
            }
        }
    }
    found
}

/// By their names in lower case.
fn headers<'a>(side: &Side<'a>, response: &Response<'a>) -> BTreeMap<String, &'a Value> {
    let document = side.contract.document;
    entries(document, &follow(document, response.node)["headers"])
        .map(|(name, header)| (name.to_ascii_lowercase(), follow(document, header)))
        .collect()
}

/// A header has its schema beside it, or under one media type.
fn schema<'a>(side: &Side<'a>, header: &'a Value) -> Shape<'a> {
    let document = side.contract.document;
    let holder = entries(document, &header["content"])
        .next()
        .map_or(header, |(_, media)| media);
    Shape::new(document, &follow(document, holder)["schema"])
}
