//! How much a recording proves. Having compared nothing is no pass.

use std::collections::{BTreeMap, BTreeSet};

use view_error_analysis::text::count;

use super::contradictions::ByOperation;
use crate::findings::{Finding, Input, Rule, Severity};
use crate::recording::api::{Api, placeholders};
use crate::recording::exchange::{Endpoint, Exchange, Planned};

pub(crate) const NOTHING_FAILED: Rule = Rule {
    id: "nothing-failed",
    severity: Severity::Error,
    needs: Input::Answers,
    explanation: "No request failed, so no error was compared. Add requests with `--requests` or \
                  `--all-methods`.",
};

pub(crate) const ALL_ALIKE: Rule = Rule {
    id: "all-alike",
    severity: Severity::Warning,
    needs: Input::Answers,
    explanation: "Every operation gave the same answer, so the requests may not have reached a \
                  handler. Check the URL's path, and the credentials.",
};

pub(crate) const UNSTABLE: Rule = Rule {
    id: "unstable-answer",
    severity: Severity::Warning,
    needs: Input::Answers,
    explanation: "A request got two answers that differ by more than masks can cover, as when it \
                  changes the service's data. Both are recorded, and `replay` accepts either.",
};

pub(crate) const DROPPED: Rule = Rule {
    id: "connection-dropped",
    severity: Severity::Warning,
    needs: Input::Answers,
    explanation: "The service closed the connection without a whole answer and kept running, as \
                  when a handler panics. The lack of an answer is recorded and compared.",
};

pub(crate) const LEFT_OUT: Rule = Rule {
    id: "left-out",
    severity: Severity::Info,
    needs: Input::Answers,
    explanation: "A request, or a part of one, is not sent, so the errors that it would cause are \
                  not compared.",
};

/// With fewer operations, it is no surprise that they agree.
pub(super) const FEWEST_TO_SUSPECT: usize = 3;

pub(in crate::recording) fn nothing_failed(requests: usize) -> Finding {
    NOTHING_FAILED.general(format!(
        "no operation gave an error, in {}",
        count(requests, "request")
    ))
}

pub(in crate::recording) fn all_alike(answers: &ByOperation<'_>) -> Option<Finding> {
    let all = || answers.values().flatten();
    let has_headers = all().any(|(planned, _)| planned.request.given_headers);
    let judged = || all().filter(|(planned, _)| planned.request.given_headers == has_headers);
    let operations = BTreeSet::from_iter(judged().map(|(planned, _)| &planned.endpoint));
    let status = judged().next()?.1.status;
    (operations.len() >= FEWEST_TO_SUSPECT
        && status >= 400
        && judged().all(|(_, answer)| answer.status == status))
    .then(|| {
        ALL_ALIKE.general(format!(
            "{} answered nothing but {status}",
            count(operations.len(), "operation")
        ))
    })
}

pub(in crate::recording) fn unstable(planned: &Planned, exchange: &Exchange) -> Option<Finding> {
    let (first, second) = (&exchange.answer, exchange.second_answer.as_ref()?);
    let how = match first.status == second.status {
        true => format!("{} in two ways", first.status),
        false => format!("{}, and then {}", first.outcome(), second.outcome()),
    };
    let finding = UNSTABLE.general(format!("{planned} answered {how}"));
    Some(finding.on_endpoint(planned.endpoint.to_string()))
}

pub(in crate::recording) fn dropped(planned: &Planned) -> Finding {
    let finding = DROPPED.general(format!("{planned} got no answer"));
    finding.on_endpoint(planned.endpoint.to_string())
}

/// Where each request has a made-up value for an outer parameter, none gets past that.
pub(in crate::recording) fn behind_parameters(
    api: &Api,
    known: &BTreeMap<String, String>,
) -> Vec<Finding> {
    let paths = || {
        api.operations
            .keys()
            .map(|endpoint| Vec::from_iter(placeholders(&endpoint.path)))
    };
    let outer = paths().flat_map(|names| names.into_iter().rev().skip(1));
    let outer = BTreeSet::from_iter(outer.filter(|name| !known.contains_key(*name)));
    let finding = |name: &str| {
        let operations = count(
            paths().filter(|names| names.contains(&name)).count(),
            "operation",
        );
        LEFT_OUT.general(format!(
            "`{{{name}}}` gets a made-up value in {operations}, so no request reaches the errors of \
             what follows it in the path; give a value that exists with --param {name}=VALUE"
        ))
    };
    outer.into_iter().map(finding).collect()
}

pub(in crate::recording) fn not_reached(
    api: &Api,
    is_missed: impl Fn(&Endpoint) -> bool,
    all_methods: bool,
) -> Vec<Finding> {
    let operations = api.operations.keys().filter(|endpoint| is_missed(endpoint));
    let operations = operations.map(|endpoint| {
        let hint = match (endpoint.method.is_safe(), all_methods) {
            (true, _) => "",
            (false, true) => "; write one that should fail, and give it with --requests",
            (false, false) => "; to record it takes --all-methods, and a request that should fail",
        };
        let message = format!("no request reached `{endpoint}`{hint}");
        LEFT_OUT.general(message).on_endpoint(endpoint.to_string())
    });
    let handlers = (api.unplaced.iter())
        .map(|handler| LEFT_OUT.general(format!("`{handler}` has no known method or path")));
    operations.chain(handlers).collect()
}
