//! Compares an endpoint's errors with its hand-written `responses(...)`.

use std::collections::BTreeSet;

use view_error_analysis::resolve::Type;

use super::model::{Middleware, Raised};
use crate::code::Function;
use crate::code::operation::{Operation, Response};
use crate::plan::Plan;

/// The statuses that it leaves out, and those that it lists in vain. `None` where the list is not all
/// written out: a type or a range may stand for any status.
pub(super) fn faults(
    plan: &Plan<'_>,
    handler: &Function<'_>,
    raised: &Raised,
    middleware: &[Middleware],
) -> Option<(BTreeSet<u16>, BTreeSet<u16>)> {
    let (context, mut documented) = (plan.context, BTreeSet::new());
    for response in Operation::of(handler)?.documented() {
        let Response::Written {
            status: Some(status),
            ..
        } = response
        else {
            return None;
        };
        let answers = plan.evaluator.of_documented(&handler.scope, &status);
        let text = context.sources.text(handler.extent.source.of(&status));
        if answers.is_open && ["4XX", "5XX", "default"].contains(&text.trim_matches('"')) {
            return None;
        }
        documented.extend(answers.statuses());
    }
    let mut possible = raised.statuses();
    let certain = raised.errors.iter().filter(|error| !error.perhaps);
    let undocumented = &certain.map(|error| error.status).collect() - &documented;
    let fact = &context.program[handler.fact?];
    let parameters = fact.parameters.iter().map(|ty| {
        context
            .resolver
            .ty(fact.module, ty, &handler.scope.bindings)
    });
    possible.extend(parameters.flat_map(|ty| rejections(&ty)));
    possible.extend(middleware.iter().flat_map(|own| own.raised.statuses()));
    documented.retain(|status| !raised.open_ended && !possible.contains(status));
    Some((undocumented, documented))
}

/// What another crate's extractor can answer.
fn rejections(ty: &Type) -> Vec<u16> {
    match ty.external_name() {
        Some(
            "State" | "HeaderMap" | "Method" | "Uri" | "OriginalUri" | "Request" | "Body"
            | "CookieJar" | "Option" | "Result",
        ) => Vec::new(),
        Some("Extension" | "ConnectInfo") => vec![500],
        Some("Path" | "Query" | "TypedHeader") => vec![400],
        Some("Bytes" | "String" | "Multipart") => vec![400, 413],
        Some("Json" | "Form") => vec![400, 413, 415, 422],
        Some(_) => (400..600).collect(),
        None => Vec::new(),
    }
}
