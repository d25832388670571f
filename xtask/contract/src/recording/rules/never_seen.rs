//! A documented error that no request caused, and that is therefore not compared.

use std::collections::BTreeSet;

use serde_json::Value;

use super::contradictions::{ByOperation, response_for};
use crate::findings::{Finding, Input, Rule, Severity};
use crate::recording::api::{self, Api, Document};
use crate::recording::exchange::{Answer, Body};

pub(crate) const NEVER_SEEN: Rule = Rule {
    id: "never-seen",
    severity: Severity::Info,
    needs: Input::Answers,
    explanation: "No request caused a documented error, so nothing compares it. Add a request with \
                  `--requests`, or pin it with a `Snapshot`.",
};

/// The keys that may name an error, the likeliest first.
const NAMING_KEYS: [&str; 5] = ["error_type", "type", "code", "kind", "error"];

/// An error that a schema tells from the others by one fixed value.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Case {
    name: &'static str,
    key: &'static str,
}

/// `rounds` also has the answers that belong to no operation.
pub(in crate::recording) fn find(
    api: &Api,
    answers: &ByOperation<'_>,
    rounds: &[Vec<Answer>],
) -> Vec<Finding> {
    let (document, mut findings, mut listed) = (api.document, Vec::new(), BTreeSet::new());
    for (endpoint, operation) in &api.operations {
        let mut unseen = Vec::new();
        for (key, response) in api::entries(operation.responses) {
            if !key.starts_with(['4', '5']) && key != "default" {
                continue;
            }
            let all = answers
                .get(endpoint)
                .into_iter()
                .flatten()
                .map(|(_, answer)| *answer);
            let seen = Vec::from_iter(all.filter(|answer| {
                answer.is_error()
                    && response_for(operation, answer.status).is_some_and(|(used, _)| used == key)
            }));
            let bodies = document.bodies(response);
            // The other media types spell the same errors in another way.
            let body = bodies
                .iter()
                .min_by_key(|(media, _)| *media != "application/json");
            let cases = body.map_or_else(BTreeSet::new, |(_, schema)| cases(document, schema));
            let missing = cases
                .iter()
                .filter(|case| !seen.iter().any(|answer| case.is(answer)));
            match Vec::from_iter(missing.map(|case| format!("`{}`", case.name))) {
                names if !names.is_empty() => unseen.push(format!("{key} {}", names.join(", "))),
                _ if seen.is_empty() => unseen.push(key.to_owned()),
                _ => {}
            }
            listed.extend(cases);
        }
        if !unseen.is_empty() {
            let message = format!("`{endpoint}` never answered {}", unseen.join("; "));
            findings.push(
                NEVER_SEEN
                    .general(message)
                    .on_endpoint(endpoint.to_string()),
            );
        }
    }
    let heap = api::entries(&document.0["components"]["schemas"])
        .filter(|(_, schema)| is_payload(schema))
        .flat_map(|(_, schema)| cases(document, schema));
    let unseen = BTreeSet::from_iter(heap.filter(|case| !listed.contains(case)))
        .into_iter()
        .filter(|case| !rounds.iter().flatten().any(|answer| case.is(answer)));
    findings.extend(
        unseen.map(|Case { name, .. }| {
            NEVER_SEEN.on(name, format!("no operation answered `{name}`"))
        }),
    );
    findings
}

impl Case {
    fn is(&self, answer: &Answer) -> bool {
        matches!(&answer.body, Body::Json(body) if body[self.key] == self.name)
    }
}

/// A legacy document declares its errors as components that no operation lists.
fn is_payload(schema: &Value) -> bool {
    (["status", "message"].iter()).all(|key| schema["properties"].get(key).is_some())
        && schema["properties"]["status"]["type"] != "string"
}

fn cases(document: Document, schema: &'static Value) -> BTreeSet<Case> {
    let (mut cases, mut visited, mut left) = (BTreeSet::new(), BTreeSet::new(), vec![schema]);
    while let Some(schema) = left.pop().map(|schema| document.follow(schema)) {
        if !visited.insert(std::ptr::from_ref(schema)) {
            continue;
        }
        let lists = ["oneOf", "anyOf", "allOf"].map(|key| schema[key].as_array());
        left.extend(lists.into_iter().flatten().flatten());
        cases.extend(NAMING_KEYS.into_iter().find_map(|key| {
            let property = document.follow(schema["properties"].get(key)?);
            let name = match property["enum"].as_array().map(Vec::as_slice) {
                Some([only]) => only.as_str(),
                _ => property["const"].as_str(),
            };
            Some(Case { name: name?, key })
        }));
    }
    cases
}
