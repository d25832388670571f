//! An answer that the document does not allow.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use view_error::contract::{Shape, StatusKey};

use crate::findings::{Finding, Input, Rule, Severity};
use crate::recording::api::schema::{self, Fault};
use crate::recording::api::{self, Api, Document, Operation};
use crate::recording::exchange::{Answer, Body, Endpoint, Planned};
use crate::recording::number;

pub(crate) const STATUS_NOT_LISTED: Rule = Rule {
    id: "status-not-listed",
    severity: Severity::Warning,
    needs: Input::Answers,
    explanation: "An operation answered with a status that the document does not list for it.",
};

pub(crate) const STATUS_RULED_OUT: Rule = Rule {
    id: "status-ruled-out",
    severity: Severity::Error,
    needs: Input::Answers,
    explanation: "An operation answered with an error status that is not in its list, though the \
                  document says that the list is complete. Write the document again; if the \
                  status is still missing, the list is wrong.",
};

pub(crate) const BODY_DOES_NOT_FIT: Rule = Rule {
    id: "body-does-not-fit",
    severity: Severity::Warning,
    needs: Input::Answers,
    explanation: "An answer's body or media type is not what the document says for its status.",
};

pub(crate) const NOT_CHECKED: Rule = Rule {
    id: "answers-not-checked",
    severity: Severity::Warning,
    needs: Input::Answers,
    explanation: "Some answers could not be checked against the document, because the document is \
                  gone or one of its schemas cannot be used.",
};

/// The answers that each operation itself gave, with their requests.
pub(in crate::recording) type ByOperation<'a> =
    BTreeMap<&'a Endpoint, Vec<(&'a Planned, &'a Answer)>>;

pub(in crate::recording) fn find(api: &Api, answers: &ByOperation<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (endpoint, answers) in answers {
        let Some(operation) = api.operations.get(endpoint) else {
            continue;
        };
        let mut found = |rule: &'static Rule, message| {
            findings.push(rule.general(message).on_endpoint(endpoint.to_string()));
        };
        let mut keys =
            api::entries(operation.responses).filter_map(|(key, _)| StatusKey::parse(key));
        let lists_a_success = keys.any(|key| !key.is_error());
        let (mut unlisted, mut said) = (BTreeSet::new(), BTreeSet::new());
        for (planned, answer) in answers
            .iter()
            .filter(|(_, answer)| answer.body != Body::Dropped)
        {
            let status = answer.status;
            if !answer.is_error() && !lists_a_success {
                continue;
            }
            // An open-ended list rules nothing out.
            let is_complete = operation.is_complete.filter(|_| answer.is_error());
            let Some((_, response)) = response_for(operation, status) else {
                match is_complete {
                    Some(true) if said.insert((status, String::new())) => found(
                        &STATUS_RULED_OUT,
                        format!(
                            "{planned} answered {status}, which is not among the errors of `{endpoint}`"
                        ),
                    ),
                    Some(_) => {}
                    None => _ = unlisted.insert(status.to_string()),
                }
                continue;
            };
            // A response cannot say that only some of its cases have a body.
            let may_be_empty = is_complete.is_some() && answer.body == Body::Empty;
            match fit(api.document, response, answer) {
                _ if endpoint.method.as_str() == "HEAD" || may_be_empty => {}
                Err(Fault::Body(_)) if is_complete == Some(false) => {}
                Err(Fault::Body(why)) if said.insert((status, why.clone())) => {
                    found(
                        &BODY_DOES_NOT_FIT,
                        format!("{planned} answered {status}, and {why}"),
                    );
                }
                Err(Fault::Schema(why)) => found(
                    &NOT_CHECKED,
                    format!("the schema of the {status} of `{endpoint}` cannot be used: {why}"),
                ),
                _ => {}
            }
        }
        if !unlisted.is_empty() {
            let statuses = Vec::from_iter(unlisted).join(", ");
            found(
                &STATUS_NOT_LISTED,
                format!("`{endpoint}` answered {statuses}"),
            );
        }
    }
    findings
}

/// The most exact of an operation's responses that covers a status, with its key.
pub(super) fn response_for(
    operation: &Operation,
    status: u16,
) -> Option<(&'static str, &'static Value)> {
    let keys = [
        status.to_string(),
        format!("{}XX", status / 100),
        "default".to_owned(),
    ];
    keys.iter().find_map(|wanted| {
        api::entries(operation.responses).find(|(key, _)| key.eq_ignore_ascii_case(wanted))
    })
}

fn fit(document: Document, response: &'static Value, answer: &Answer) -> Result<(), Fault> {
    let listed = document.bodies(response);
    let media = answer.media_type().unwrap_or("*");
    let fitting = listed
        .iter()
        .filter(|(key, _)| api::covers(key, answer.media_type()));
    let entry = fitting.min_by_key(|(key, _)| key.matches('*').count());
    match (entry, &answer.body) {
        // Many documents describe an error in words alone.
        (None, _) if listed.is_empty() => Ok(()),
        (None, _) => Err(Fault::Body(format!(
            "its media type is {}, not {}",
            answer.media_type().unwrap_or("missing"),
            Vec::from_iter(listed.iter().map(|(key, _)| *key)).join(" or ")
        ))),
        (Some(_), Body::Digest(_)) => Ok(()),
        (Some((_, schema)), Body::Text(text))
            if media == "text/plain" && Shape::new(document.0, schema).is_text() =>
        {
            schema::check(document, schema, &text.as_str().into())
        }
        (Some(_), _) if !media.contains("json") => Ok(()),
        (Some((_, schema)), Body::Json(body)) => {
            schema::check(document, schema, &number::rounded(body))
        }
        (Some(_), _) => Err(Fault::Body("the body is not JSON".to_owned())),
    }
}
