//! Errors that the document declares and the code does not send.

use view_error::contract;

use crate::check::declared::Declared;
use crate::check::sent::{Origin, Source};
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const NEVER_SENT: Rule = Rule {
    id: "never-sent",
    severity: Severity::Warning,
    needs: Input::Source,
    explanation: "The document declares an error type that nothing in the source has.",
};

pub(crate) const FORWARD_DECLARED: Rule = Rule {
    id: "forward-declared",
    severity: Severity::Info,
    needs: Input::Source,
    explanation: "The shared error list has an entry for a `forward` variant. Such a variant sends \
                  the error inside it, and never the error type of its own entry.",
};

pub(crate) const NOT_READ: Rule = Rule {
    id: "source-not-read",
    severity: Severity::Info,
    needs: Input::Source,
    explanation: "The error types of some code cannot be read from its source. An error type that \
                  seems never to be sent may come from there.",
};

pub(crate) const FILE_NOT_READ: Rule = Rule {
    id: "file-not-read",
    severity: Severity::Warning,
    needs: Input::Source,
    explanation: "A source file is missing or does not parse, so none of its errors is checked.",
};

/// What follows the prefix in the errors that the `view_error` crate sends for a service.
const LIBRARY: [&str; 3] = ["http:", "request:", "upstream:"];

pub(super) fn find(declared: &Declared<'_>, source: &Source) -> Vec<Finding> {
    let spots = source.blind_spots.iter();
    let mut found: Vec<_> = spots
        .map(|(place, why)| place.mark(NOT_READ.general(why.clone())))
        .collect();
    let files = source.unread_files.iter();
    found.extend(files.map(|(place, why)| place.mark(FILE_NOT_READ.general(why.clone()))));
    for (error_type, declarations) in &declared.types {
        let rest = error_type
            .strip_prefix(&declared.prefix)
            .unwrap_or(error_type);
        let is_librarys =
            !declarations[0].is_legacy() && LIBRARY.iter().any(|start| rest.starts_with(start));
        match source.cases(error_type) {
            // The source is read for the two derives, and a guessed name comes from neither.
            [] if is_librarys || declarations[0].origin == contract::Origin::Guessed => {}
            [] => {
                let lacks = format!(
                    "`{error_type}` is declared in {}, and",
                    declarations[0].place
                );
                found.push(match source.may_hide(error_type, &declared.prefix) {
                    false => NEVER_SENT.on(
                        error_type,
                        format!(
                            "{lacks} nothing sends it{}",
                            hint(declared, source, error_type)
                        ),
                    ),
                    true => NOT_READ.on(
                        error_type,
                        format!("{lacks} nothing that could be read sends it"),
                    ),
                });
            }
            cases @ [case, ..]
                if cases
                    .iter()
                    .all(|case| case.origin == Origin::LegacyForward) =>
            {
                let message = format!(
                    "`{error_type}` is declared, and `{}` only forwards",
                    case.owner
                );
                found.push(case.place.mark(FORWARD_DECLARED.on(error_type, message)));
            }
            _ => {}
        }
    }
    found
}

/// Names an undeclared error type that ends in the same way.
fn hint(declared: &Declared<'_>, source: &Source, error_type: &str) -> String {
    let mut sent = source.by_error_type.keys();
    let twin = sent.find(|sent| {
        sent.rsplit(':').next() == error_type.rsplit(':').next()
            && !declared.types.contains_key(sent.as_str())
    });
    twin.map(|twin| format!("; the code has `{twin}`"))
        .unwrap_or_default()
}
