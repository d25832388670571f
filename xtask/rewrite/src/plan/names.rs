//! Names a union after its function: `get_infra` gives `GetInfraError`.

use std::collections::BTreeSet;

use view_error_analysis::source::ModuleId;

use super::group::FunctionGroup;
use crate::code::Context;
use crate::code::syntax::mentions;
use crate::code::text::pascal_case;

pub(super) fn assign(context: &Context<'_>, groups: &mut [FunctionGroup]) {
    let (program, joined) = (context.program, joined_by_globs(context));
    let types = program.types.iter().map(|ty| (ty.name.clone(), ty.module));
    let mut taken: BTreeSet<_> = types.collect();
    for group in groups.iter_mut().filter(|group| group.declared.is_none()) {
        let source = &context.sources[group.at.source];
        let circles = joined
            .iter()
            .filter(|circle| circle.contains(&group.module));
        let neighbours: BTreeSet<_> = circles.flatten().chain([&group.module]).collect();
        let is_free = |name: &String| {
            // It may come from a glob of another crate.
            let is_mentioned = || {
                source
                    .tree()
                    .is_some_and(|tree| mentions(tree).contains_key(name))
            };
            name != "Error"
                && !neighbours
                    .iter()
                    .any(|module| taken.contains(&(name.clone(), **module)))
                && context.lookup(group.module, name).is_none()
                && !(source.text.contains(name) && is_mentioned())
        };
        let choices = choices(context, group);
        let numbered = (2..).map(|number| format!("{}{number}", choices[0]));
        group.name = (choices.iter().cloned().chain(numbered))
            .find(is_free)
            .unwrap_or_default();
        taken.insert((group.name.clone(), group.module));
    }
}

/// For each module with a glob import, those whose names meet in it.
fn joined_by_globs(context: &Context<'_>) -> Vec<BTreeSet<ModuleId>> {
    let edges: BTreeSet<_> = context
        .globs()
        .map(|(glob, from)| (glob.module, from))
        .collect();
    let starts: BTreeSet<_> = edges.iter().map(|(module, _)| *module).collect();
    let circle = |start| {
        let (mut circle, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(next) = pending.pop() {
            if circle.insert(next) {
                pending.extend(
                    edges
                        .iter()
                        .filter(|(module, _)| *module == next)
                        .map(|(_, from)| *from),
                );
            }
        }
        circle
    };
    starts.into_iter().map(circle).collect()
}

fn choices(context: &Context<'_>, group: &FunctionGroup) -> Vec<String> {
    let module = pascal_case(
        context.program[group.module]
            .name
            .as_deref()
            .unwrap_or_default(),
    );
    let function = group.functions.first().map(|index| &context[*index]);
    let (true, Some(function)) = (group.name.is_empty(), function) else {
        return vec![group.name.clone(), format!("{module}{}", group.name)];
    };
    let own = pascal_case(&function.name());
    let stem = own.strip_suffix("Error").unwrap_or(&own);
    let path = function
        .fact
        .map(|id| context.program.function_path(id))
        .unwrap_or_default();
    let owner = pascal_case(path.rsplit("::").nth(1).unwrap_or_default());
    let mut choices = vec![
        format!("{stem}Error"),
        format!("{owner}{stem}Error"),
        format!("{stem}Failure"),
    ];
    let has_owner = !owner.ends_with("Error") && owner != stem;
    if !has_owner {
        choices.remove(1);
    }
    // `new` says little without its type.
    if !matches!(function.item, syn::Item::Fn(_)) && !function.name().contains('_') && has_owner {
        choices.swap(0, 1);
    }
    choices
}

pub(super) fn snake_case(name: &str) -> String {
    let (mut result, mut previous) = (String::new(), 'A');
    for letter in name.chars() {
        result.extend((letter.is_uppercase() && previous.is_lowercase()).then_some('_'));
        result.extend(letter.to_lowercase());
        previous = letter;
    }
    result
}
