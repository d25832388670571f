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
