//! The status that is sent, against the one that is declared.

use view_error::contract::StatusSet;

use crate::check::declared::Declared;
use crate::check::sent::Source;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const STATUS_DIFFERS: Rule = Rule {
    id: "status-differs",
    severity: Severity::Error,
    needs: Input::Source,
    explanation: "The code sends an error type with a status that the document does not give it.",
};

pub(crate) const COMPUTED_STATUS: Rule = Rule {
    id: "computed-status",
    severity: Severity::Info,
    needs: Input::Source,
    explanation: "An error computes its status at run time, and the shared error list gives it \
                  only one status, which may be wrong.",
};

pub(super) fn find(declared: &Declared<'_>, source: &Source) -> Vec<Finding> {
    let mut found = Vec::new();
    for (error_type, declarations) in &declared.types {
        let allows = |status: &u16| {
            declarations
                .iter()
                .any(|d| d.statuses.0.is_empty() || d.statuses.0.contains(status))
        };
        let stated = &declarations[0].statuses;
        for case in source
            .cases(error_type)
            .iter()
            .filter(|case| case.is_sent())
        {
            let (start, owner) = (format!("`{error_type}` is declared {stated}"), &case.owner);
            let others = StatusSet(
                case.statuses
                    .known
                    .iter()
                    .copied()
                    .filter(|s| !allows(s))
                    .collect(),
            );
            if !others.0.is_empty() {
                let message = format!("{start}, and `{owner}` sends it as {others}");
                found.push(case.place.mark(STATUS_DIFFERS.on(error_type, message)));
            } else if case.statuses.is_computed && declarations[0].is_legacy() {
                let message = format!("{start}, and `{owner}` computes its status");
                found.push(case.place.mark(COMPUTED_STATUS.on(error_type, message)));
            }
        }
    }
    found
}
