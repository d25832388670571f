//! The error types that `infer` follows as it does the catch-all.

use std::collections::BTreeSet;

use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::name_of;

use crate::code::Context;
use crate::describe::Evaluator;

pub(super) fn add(context: &mut Context<'_>) {
    let sent = sent_errors(context);
    add_catch_alls(context, sent);
    context.inner_errors = inner_errors(context);
    add_catch_alls(context, context.inner_errors.clone());
}

fn add_catch_alls(context: &mut Context<'_>, errors: Vec<Type>) {
    for error in errors {
        if context.as_catch_all(&error).is_none() {
            context.catch_alls.push(error);
        }
    }
}

/// Whatever handlers, extractors and middleware fail with.
fn sent_errors(context: &Context<'_>) -> Vec<Type> {
    let functions = context
        .routes
        .handlers()
        .chain(context.routes.middleware.iter().copied());
    let errors = functions.flat_map(|id| {
        let rejections = context
            .extractors(id)
            .into_iter()
            .map(|extractor| extractor.rejection);
        rejections
            .chain([error_of(&context.resolver.output(id, &Vec::new()))])
            .flatten()
    });
    errors
        .filter(|error| can_be_followed(context, error))
        .collect()
}

/// The enums that helpers fail with, and whose variants are sent with different statuses once they are
/// converted, at any depth.
fn inner_errors(context: &Context<'_>) -> Vec<Type> {
    let evaluator = Evaluator::new(context);
    let functions = context
        .functions
        .iter()
        .filter_map(|function| function.fact);
    let mut candidates = Vec::new();
    for error in functions.filter_map(|id| error_of(&context.resolver.output(id, &Vec::new()))) {
        if can_be_followed(context, &error) && !candidates.contains(&error) {
            candidates.push(error);
        }
    }
    let differs = |error: &Type, chain: &[Type]| {
        let item = error.local().and_then(|id| context.enum_item(id));
        let sent = item
            .into_iter()
            .flat_map(|item| &item.variants)
            .map(|variant| {
                let answers = evaluator.of_chain(error, Some(&name_of(&variant.ident)), chain);
                (answers.statuses(), answers.is_open)
            });
        !chain.contains(error) && sent.collect::<BTreeSet<_>>().len() > 1
    };
    let mut chains: Vec<_> = context
        .catch_alls
        .iter()
        .map(|ty| vec![ty.clone()])
        .collect();
    let mut inner = Vec::new();
    while let Some(chain) = chains.pop() {
        for error in candidates.extract_if(.., |error| differs(error, &chain)) {
            chains.push([std::slice::from_ref(&error), &chain].concat());
            inner.push(error);
        }
    }
    inner
}

fn can_be_followed(context: &Context<'_>, error: &Type) -> bool {
    match error {
        Type::Local(_, arguments) => arguments.is_empty() && !context.systems.is_view_error(error),
        Type::Tuple(parts) => parts.first().and_then(Type::external_name) == Some("StatusCode"),
        _ => error.external_name() == Some("StatusCode"),
    }
}
