//! A documented error that no request caused, and that is therefore not compared.

use std::collections::BTreeSet;

use view_error::contract::{Payload, Shape, StatusKey};

use super::contradictions::{ByOperation, response_for};
use crate::findings::{Finding, Input, Rule, Severity};
use crate::recording::api::{self, Api, cases};
use crate::recording::exchange::Answer;
use crate::summary::{DocumentedError, Provoked, Summary};

pub(crate) const NEVER_SEEN: Rule = Rule {
    id: "never-seen",
    severity: Severity::Info,
    needs: Input::Answers,
    explanation: "No request caused this documented error, so a change in it would not be seen. \
                  Give a request that causes it with `--requests`, or cover it with a test.",
};

/// `rounds` also has the answers that belong to no operation.
pub(in crate::recording) fn find(
    api: &Api,
    answers: &ByOperation<'_>,
    rounds: &[Vec<Answer>],
    summary: &mut Summary,
) -> Vec<Finding> {
    let (mut own, mut rejections) = (Provoked::default(), Provoked::default());
    let mut listed = BTreeSet::new();
    for (endpoint, operation) in &api.operations {
        for (key, response) in api::entries(operation.responses) {
            if !StatusKey::parse(key).is_some_and(StatusKey::is_error) {
                continue;
            }
            let cases = cases::of(api.document, operation, response);
            let sent = answers.get(endpoint).into_iter().flatten();
            let sent = sent.filter(|(_, answer)| {
                answer.is_error()
                    && response_for(operation, answer.status).is_some_and(|(used, _)| used == key)
            });
            let fits =
                BTreeSet::from_iter(sent.map(|(_, answer)| cases::best_fits(&cases, answer)));
            for (index, case) in cases.iter().enumerate() {
                // Of cases that look alike, only one is sure to have been sent.
                let alike = fits
                    .iter()
                    .filter(|alike| alike.contains(&index))
                    .min_by_key(|alike| alike[0] != index);
                let names = alike
                    .into_iter()
                    .flatten()
                    .filter_map(|other| cases[*other].name.as_deref());
                let error = DocumentedError {
                    endpoint: Some(endpoint.to_string()),
                    status: Some(key.to_owned()),
                    case: alike
                        .map(|_| Vec::from_iter(names).join(" or "))
                        .or(case.name.clone()),
                };
                let tally = if case.is_axum_rejection {
                    &mut rejections
                } else {
                    &mut own
                };
                tally.add(error, alike.is_some_and(|alike| alike[0] == index));
                listed.extend(case.error_types.iter().copied());
            }
        }
    }
    let sent = BTreeSet::from_iter(rounds.iter().flatten().filter_map(Answer::error_type));
    for name in declared(api).difference(&listed) {
        let error = DocumentedError {
            endpoint: None,
            status: None,
            case: Some((*name).to_owned()),
        };
        own.add(error, sent.contains(name));
    }
    let by_endpoint = own
        .not_provoked
        .chunk_by(|a, b| a.endpoint.is_some() && a.endpoint == b.endpoint);
    let findings = by_endpoint.map(finding).collect();
    summary.documented_errors = Some(own);
    summary.axum_rejections = Some(rejections).filter(|rejections| rejections.total > 0);
    findings
}

/// A document may declare errors as components that no operation lists.
fn declared(api: &Api) -> BTreeSet<&'static str> {
    let schemas = api::entries(&api.document.0["components"]["schemas"]);
    let payloads =
        schemas.filter_map(|(_, schema)| Payload::read(&Shape::new(api.document.0, schema)));
    (payloads.filter(|payload| !payload.keys.is_empty()))
        .flat_map(|payload| payload.error_types)
        .collect()
}

/// For the errors of one operation, or one that has none.
fn finding(errors: &[DocumentedError]) -> Finding {
    let Some(endpoint) = &errors[0].endpoint else {
        let name = errors[0].case.as_deref().unwrap_or_default();
        return NEVER_SEEN.on(name, format!("no operation answered `{name}`"));
    };
    let of_status = |errors: &[DocumentedError]| {
        let names = errors
            .iter()
            .filter_map(|error| Some(format!("`{}`", error.case.as_ref()?)));
        let status = errors[0].status.as_deref().unwrap_or_default();
        format!("{status} {}", Vec::from_iter(names).join(", "))
            .trim_end()
            .to_owned()
    };
    let statuses = Vec::from_iter(errors.chunk_by(|a, b| a.status == b.status).map(of_status));
    let message = format!("`{endpoint}` never answered {}", statuses.join("; "));
    NEVER_SEEN.general(message).on_endpoint(endpoint.clone())
}
