//! The code that can tell an error's type while it runs, which no type error would show.

use std::collections::BTreeSet;
use std::path::Path;

use syn::Item;

use super::syntax::mentions;
use super::{Context, Function, FunctionIndex};

/// A union is no `std::error::Error`, so every way to its type starts with one of these.
const WORDS: [&str; 5] = [
    "Any",
    "TypeId",
    "panic_any",
    "type_name",
    "type_name_of_val",
];

/// The functions of these packages that may pass a caller's value on to one of those, by their spelling.
/// rustc is asked who really calls them.
pub(crate) fn candidates(
    context: &Context<'_>,
    packages: &BTreeSet<&Path>,
) -> BTreeSet<FunctionIndex> {
    let mut found = find(context, |_, _| None);
    found.retain(|index| {
        let function = &context[*index];
        takes_any_type(function)
            && packages.contains(&*context.program.crate_of(function.scope.module).folder)
    });
    found
}

/// The functions that name one of those, or use a macro or a generic function that does.
///
/// `calls` says whether a function calls another. Where it cannot, the other's name decides.
pub(crate) fn find(
    context: &Context<'_>,
    calls: impl Fn(&Function<'_>, &Function<'_>) -> Option<bool>,
) -> BTreeSet<FunctionIndex> {
    let mut users = Vec::new();
    for function in &context.functions {
        let mut words = mentions(&function.block);
        words.extend(mentions(function.signature));
        users.push((Some(function), function.name(), words));
    }
    for item in context.sources.editable().flat_map(|source| source.items()) {
        if let Item::Macro(definition) = item
            && let Some(name) = &definition.ident
        {
            users.push((None, name.to_string(), mentions(&definition.mac)));
        }
    }
    let mut pending = WORDS.map(|word| (None, word.to_owned())).to_vec();
    let mut found = BTreeSet::new();
    while let Some((used, word)) = pending.pop() {
        let more = users.extract_if(.., |(user, _, words)| {
            let by_rustc = user.zip(used).and_then(|(user, used)| calls(user, used));
            by_rustc.unwrap_or_else(|| words.contains_key(&word))
        });
        for (user, name, _) in more {
            found.extend(user.map(|function| function.index));
            pending.extend(user.is_none_or(takes_any_type).then_some((user, name)));
        }
    }
    found
}

fn takes_any_type(function: &Function<'_>) -> bool {
    let words = mentions(function.signature);
    function.signature.generics.type_params().next().is_some()
        || words.contains_key("impl")
        || words.contains_key("Any")
}
