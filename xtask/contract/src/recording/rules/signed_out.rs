//! Credentials that the service no longer accepts, so that its answers show nothing else.

use std::collections::BTreeMap;

use view_error_analysis::text::count;

use super::coverage::FEWEST_TO_SUSPECT;
use crate::findings::{Finding, Input, Rule, Severity};
use crate::recording::credentials::is_credential;
use crate::recording::exchange::{Answer, Exchange, Planned, Request};

pub(crate) const SIGNED_OUT: Rule = Rule {
    id: "signed-out",
    severity: Severity::Error,
    needs: Input::Answers,
    explanation: "The service stopped accepting the credentials, so no answer was stored. Sign in \
                  again, and leave out any operation that signs out with `--skip`.",
};

/// Whether a request of the first round took away what the given headers allowed.
pub(in crate::recording) fn between_rounds(
    plan: &[Planned],
    [first, second]: &[Vec<Answer>; 2],
) -> Option<Finding> {
    let sent = || {
        (plan.iter().zip(first).zip(second))
            .filter(|((planned, _), _)| planned.request.given_headers)
    };
    let refused = sent().filter(|((_, first), second)| first.status != 401 && second.status == 401);
    let ((suspect, _), _) = sent().rfind(|((_, first), _)| !first.is_error())?;
    let works_on = sent().any(|(_, second)| !second.is_error());
    (refused.count() >= FEWEST_TO_SUSPECT && !works_on).then(|| {
        let message =
            format!("the last request for which the credentials were accepted was {suspect}");
        SIGNED_OUT
            .general(message)
            .on_endpoint(suspect.endpoint.to_string())
    })
}

/// Whether requests that once got past the sign-in are refused, and none shows that it still does.
pub(in crate::recording) fn since_recording(
    plan: &[Planned],
    recorded: &[&Exchange],
    answers: &[Answer],
) -> Option<Finding> {
    let all = || plan.iter().zip(recorded).zip(answers);
    let anonymous = all().filter(|((planned, _), _)| !planned.request.given_headers);
    let anonymous = BTreeMap::from_iter(
        anonymous.map(|((planned, old), new)| (&planned.request, [old.answer.status, new.status])),
    );
    let (mut signed, mut refused, mut is_certain) = (0, Vec::new(), false);
    for ((planned, old), new) in all() {
        let request = &planned.request;
        if !request.given_headers && !request.headers.keys().any(|name| is_credential(name)) {
            continue;
        }
        signed += 1;
        let without = Request {
            given_headers: false,
            ..request.clone()
        };
        let without = anonymous.get(&without).filter(|_| request.given_headers);
        // A redirect leads to the page for signing in.
        let is_refusal = matches!(new.status, 401 | 403 | 302 | 303 | 307);
        let is_new = ([&old.answer].into_iter().chain(&old.second_answer))
            .all(|old| old.status != new.status);
        match without {
            Some([_, now]) if *now != new.status && !is_refusal => return None,
            Some([before, now]) if is_new && *now == new.status && *before != old.answer.status => {
                is_certain = true
            }
            _ if is_new && is_refusal => is_certain |= new.status == 401,
            _ => continue,
        }
        refused.push((planned, new.status));
    }
    let (first, status) = refused.first()?;
    (is_certain || refused.len() * 2 >= signed).then(|| {
        SIGNED_OUT.general(format!(
            "the credentials no longer work for {}, such as {first}, which now answers {status}; \
             if that change is meant, run `record` again",
            count(refused.len(), "request")
        ))
    })
}
