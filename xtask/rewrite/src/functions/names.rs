//! Names for new enums and their variants.

use std::collections::BTreeSet;

use view_error::contract::pascal_case;
use view_error_analysis::resolve::{Def, Type};

use super::plan::{Kind, Need, PLACEHOLDER, Plan};
use super::variants;
use crate::Context;

/// The name of each slot's enum: `GetError` for `get`, `InfraSaveError` for `Infra::save`.
pub(super) fn enums(context: &Context<'_>, plan: &Plan<'_>) -> Vec<String> {
    let (program, mut taken) = (context.program, BTreeSet::new());
    let name = |(index, slot): (usize, &super::plan::Slot<'_>)| {
        let (function, module) = (&program[slot.function], variants::module_of(context, slot));
        match &slot.kind {
            Kind::Reopened(reopened) => return program[reopened.id].name.clone(),
            Kind::New(_) if !plan.is_final => return format!("{PLACEHOLDER}{index}"),
            Kind::New(_)
                if slot.left.is_some() || variants::single(context, plan, index).is_some() =>
            {
                return String::new();
            }
            Kind::New(_) => {}
        }
        let owner = function
            .owner
            .and_then(|owner| Some(program[owner].self_type.as_ref()?.path()?.last()));
        let stem = format!("{}{}", owner.unwrap_or_default(), words(&function.name));
        let role = if slot.responds { "Handler" } else { "Fn" };
        let choices = [format!("{stem}Error"), format!("{stem}{role}Error")]
            .into_iter()
            .chain((2..).map(|n| format!("{stem}Error{n}")));
        let is_free = |name: &String| {
            context
                .lookup(module, name)
                .is_none_or(|def| matches!(def, Def::External(path) if path.contains('*')))
        };
        choices
            .filter(is_free)
            .find(|name| taken.insert((module, name.clone())))
            .unwrap_or_default()
    };
    plan.slots.iter().enumerate().map(name).collect()
}

/// A variant's name, after its error and unlike those in `taken`.
pub(super) fn variant(
    context: &Context<'_>,
    need: &Need,
    enums: &[String],
    taken: &mut BTreeSet<String>,
) -> String {
    let choices = match need {
        Need::Slot(index) => vec![stem(&enums[*index])],
        Need::Typed(ty) => vec![of_type(context, ty)],
        Need::Plain(ty, payload) | Need::Wrapped(ty, payload) => {
            vec![
                stem(payload.error_type.rsplit(':').next().unwrap_or_default()),
                of_type(context, ty),
            ]
        }
        Need::Carried(_) => vec!["Legacy".to_owned()],
    };
    let choices: Vec<_> = choices
        .into_iter()
        .filter(|name| name.starts_with(char::is_alphabetic) && name != "Self")
        .collect();
    let base = choices
        .first()
        .cloned()
        .unwrap_or_else(|| "Other".to_owned());
    let mut all = choices
        .into_iter()
        .chain([base.clone()])
        .chain((2..).map(|n| format!("{base}{n}")));
    all.find(|name| taken.insert(name.clone()))
        .unwrap_or_default()
}

/// A type that is only called `Error` goes by its module.
fn of_type(context: &Context<'_>, ty: &Type) -> String {
    let path = match ty {
        Type::Local(id, _) => context.program.type_path(*id),
        Type::External(path, _) => path.clone(),
        _ => String::new(),
    };
    path.rsplit("::")
        .map(stem)
        .find(|name| !name.is_empty())
        .unwrap_or_default()
}

/// Without the ending that every variant would share.
fn stem(name: &str) -> String {
    let name = words(name);
    ["Errors", "Error"]
        .iter()
        .find_map(|ending| name.strip_suffix(ending))
        .unwrap_or(&name)
        .to_owned()
}

fn words(snake_case: &str) -> String {
    pascal_case(&snake_case.replace('_', " "))
}
