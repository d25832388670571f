//! Checks on the finished model.

use super::{Case, Context, Kind, Model, Own};
use crate::mistakes::{Mistakes, suggest};

const CODES: [&str; 16] = [
    "CANCELLED",
    "UNKNOWN",
    "INVALID_ARGUMENT",
    "DEADLINE_EXCEEDED",
    "NOT_FOUND",
    "ALREADY_EXISTS",
    "PERMISSION_DENIED",
    "RESOURCE_EXHAUSTED",
    "FAILED_PRECONDITION",
    "ABORTED",
    "OUT_OF_RANGE",
    "UNIMPLEMENTED",
    "INTERNAL",
    "UNAVAILABLE",
    "DATA_LOSS",
    "UNAUTHENTICATED",
];

/// Headers that describe the body, which the runtime writes.
const BODY_HEADERS: [&str; 4] = [
    "content-type",
    "content-length",
    "content-encoding",
    "transfer-encoding",
];

pub(crate) fn validate(model: &Model<'_>, mistakes: &mut Mistakes) {
    for (index, case) in model.cases.iter().enumerate() {
        if let Some(earlier) = model.cases[..index].iter().find(|e| clash(e, case)) {
            let earlier = earlier.variant.map(ToString::to_string).unwrap_or_default();
            let error_type = &case.label.error_type;
            mistakes.add(
                case.label.span,
                format!(
                    "`{earlier}` already has the error type `{error_type}`; give one of them \
                     another `name` or `error_type`"
                ),
            );
        }
        if let Kind::Own(own) = &case.kind {
            if model.client_only && !own.status.is_client() {
                mistakes.add(
                    own.status.span,
                    "a `client_only` type cannot hold a server error; \
                     give this case `user` or a 4xx status, or move it to another type",
                );
            }
            check_code(own, mistakes);
            check_headers(own, mistakes);
        }
    }
}

/// Variants may share an error type on purpose, as long as a client cannot tell them apart.
fn clash(a: &Case<'_>, b: &Case<'_>) -> bool {
    let labelled = |case: &Case<'_>| !matches!(case.kind, Kind::Forward { relabel: false, .. });
    if !labelled(a) || !labelled(b) || a.label.error_type != b.label.error_type {
        return false;
    }
    let on_purpose = a.label.explicit && b.label.explicit;
    let alike = match (&a.kind, &b.kind) {
        (Kind::Own(a), Kind::Own(b)) => a.status.ranges == b.status.ranges && keys(a) == keys(b),
        _ => true,
    };
    !(on_purpose && alike && a.label.variant_name != b.label.variant_name)
}

fn keys(own: &Own) -> Option<Vec<&str>> {
    let Context::Fields(fields) = &own.context else {
        return None;
    };
    let mut keys: Vec<_> = fields.iter().map(|(key, _)| key.as_str()).collect();
    keys.sort_unstable();
    Some(keys)
}

fn check_code(own: &Own, mistakes: &mut Mistakes) {
    if let Some(code) = own.code.as_ref().filter(|c| CODES.iter().all(|k| *c != k)) {
        let all = format!("the codes are {}", CODES.join(", "));
        let advice = suggest(&code.to_string(), CODES, &all);
        mistakes.add(
            code.span(),
            format!("`{code}` is not a gRPC error code; {advice}"),
        );
    }
}

fn check_headers(own: &Own, mistakes: &mut Mistakes) {
    for (name, _) in &own.headers {
        let lower = name.value().to_ascii_lowercase();
        let legal = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
        if lower.is_empty() || !lower.chars().all(legal) {
            let message = "not a header name; write one such as \"Retry-After\"";
            mistakes.add(name.span(), message);
        } else if BODY_HEADERS.contains(&lower.as_str()) {
            let message = "this header describes the body and is set for you; remove it";
            mistakes.add(name.span(), message);
        }
    }
}
