//! Errors that the code sends and the document lacks.

use crate::check::declared::Declared;
use crate::check::sent::Source;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const UNDECLARED: Rule = Rule {
    id: "undeclared-error",
    severity: Severity::Warning,
    needs: Input::Source,
    explanation: "The code can send an error type that the document lacks, so no client or \
                  translator knows of it.",
};

pub(super) fn find(declared: &Declared<'_>, source: &Source) -> Vec<Finding> {
    let undeclared = (source.by_error_type.iter())
        .filter(|(name, _)| !declared.types.contains_key(name.as_str()));
    let findings = undeclared.filter_map(|(error_type, cases)| {
        let case = cases.iter().find(|case| case.is_sent())?;
        let message = format!(
            "`{error_type}` is sent by `{}`, and the document does not declare it",
            case.owner
        );
        Some(case.place.mark(UNDECLARED.on(error_type, message)))
    });
    findings.collect()
}
