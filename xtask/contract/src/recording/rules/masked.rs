//! What masks keep from being compared.

use crate::findings::{Finding, Input, Rule, Severity};
use crate::recording::exchange::{Answer, Exchange, Planned};
use crate::recording::mask::extent;
use crate::summary::NotCompared;

pub(crate) const BODY_NOT_COMPARED: Rule = Rule {
    id: "body-not-compared",
    severity: Severity::Warning,
    needs: Input::Answers,
    explanation: "All or most of an error's body is under a mask, so a change in it would pass. \
                  Record it again; if it stays masked, cover that error with a test.",
};

/// Takes one exchange and one answer for each request of the plan.
pub(in crate::recording) fn find<'a>(
    plan: &[Planned],
    exchanges: impl IntoIterator<Item = &'a Exchange>,
    answers: &[Answer],
    counts: &mut NotCompared,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for ((planned, exchange), sent) in plan.iter().zip(exchanges).zip(answers) {
        let recorded = || {
            [&exchange.answer]
                .into_iter()
                .chain(&exchange.second_answer)
        };
        counts.masked_values += recorded().map(extent::masked_values).sum::<usize>();
        if let Some(hidden) = recorded().find(|answer| extent::hides_most(&answer.body, &sent.body))
        {
            counts.bodies += 1;
            if hidden.is_error() {
                let message = format!(
                    "the body of the {} to {planned} is not compared",
                    hidden.status
                );
                findings.push(
                    BODY_NOT_COMPARED
                        .general(message)
                        .on_endpoint(planned.endpoint.to_string()),
                );
            }
        }
    }
    findings
}
