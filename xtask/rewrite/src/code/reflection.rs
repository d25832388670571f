//! The code that can tell an error's type while it runs, which no type error would show.

use std::collections::BTreeSet;

use syn::Item;

use super::syntax::mentions;
use super::{Context, FunctionIndex};

/// A union is no `std::error::Error`, so every way to its type starts with one of these.
const WORDS: [&str; 5] = [
    "Any",
    "TypeId",
    "panic_any",
    "type_name",
    "type_name_of_val",
];

/// The functions that name one of those, or a macro or a generic function that does.
pub(crate) fn find(context: &Context<'_>) -> BTreeSet<FunctionIndex> {
    let mut users = Vec::new();
    for function in &context.functions {
        let (signature, mut words) = (mentions(function.signature), mentions(&function.block));
        let takes_any = function.signature.generics.type_params().next().is_some()
            || signature.contains_key("impl")
            || signature.contains_key("Any");
        words.extend(signature);
        let name = takes_any.then(|| function.name());
        users.push((Some(function.index), name, words));
    }
    for item in context.sources.editable().flat_map(|source| source.items()) {
        if let Item::Macro(definition) = item
            && let Some(name) = &definition.ident
        {
            users.push((None, Some(name.to_string()), mentions(&definition.mac)));
        }
    }
    let (mut pending, mut found) = (WORDS.map(str::to_owned).to_vec(), BTreeSet::new());
    while let Some(word) = pending.pop() {
        for (index, name, _) in users.extract_if(.., |(.., words)| words.contains_key(&word)) {
            found.extend(index);
            pending.extend(name);
        }
    }
    found
}
