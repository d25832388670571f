//! The rules that `view_error::openapi::finish` applies too.

use view_error::contract::InconsistencyKind as Kind;

use super::name_clash::NAME_CLASH;
use crate::check::declared::Declared;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const TWO_SHAPES: Rule = Rule {
    id: "two-shapes",
    severity: Severity::Error,
    needs: Input::Document,
    explanation: "One error type is declared with two contexts, so a client cannot know which it \
                  gets.",
};

pub(crate) const TWO_STATUSES: Rule = Rule {
    id: "two-statuses",
    severity: Severity::Error,
    needs: Input::Document,
    explanation: "One error type is declared with two statuses.",
};

pub(crate) const STATUS_MISMATCH: Rule = Rule {
    id: "status-mismatch",
    severity: Severity::Error,
    needs: Input::Document,
    explanation: "An error's status disagrees with the response that it sits under.",
};

pub(crate) const UNRESOLVED_REFERENCE: Rule = Rule {
    id: "unresolved-reference",
    severity: Severity::Error,
    needs: Input::Document,
    explanation: "A `$ref` points at nothing. Client generators fail on it, and an error behind \
                  it goes unchecked.",
};

pub(super) fn find(declared: &Declared<'_>) -> Vec<Finding> {
    let findings = declared
        .contract
        .inconsistencies_among(&declared.types)
        .into_iter()
        .filter(|found| {
            let is_conflict = matches!(found.kind, Kind::TwoStatuses | Kind::TwoShapes);
            !(is_conflict
                && found
                    .error_type
                    .as_ref()
                    .is_some_and(|name| is_inferred(declared, name)))
        })
        .map(|found| {
            let rule = match found.kind {
                Kind::TwoStatuses => &TWO_STATUSES,
                Kind::StatusMismatch => &STATUS_MISMATCH,
                Kind::UnresolvedReference => &UNRESOLVED_REFERENCE,
                Kind::NameClash => &NAME_CLASH,
                _ => &TWO_SHAPES,
            };
            match &found.error_type {
                Some(error_type) => rule.on(error_type, found.message),
                None => rule.general(found.message),
            }
        });
    findings.collect()
}

/// `infer` gives each status and each body of an error type a schema of its own. Those describe
/// what is sent, and cannot contradict each other.
fn is_inferred(declared: &Declared<'_>, error_type: &str) -> bool {
    let contract = declared.contract;
    let inferred = contract
        .endpoints
        .iter()
        .filter(|endpoint| endpoint.is_complete.is_some());
    let cases = inferred
        .flat_map(|endpoint| &endpoint.responses)
        .flat_map(|response| &response.cases);
    (declared.types[error_type].iter()).all(|declaration| {
        cases
            .clone()
            .any(|case| std::ptr::eq(*declaration, &contract.declarations[*case]))
    })
}
