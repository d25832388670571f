//! What a `ViewError` sends when it responds itself, and not by way of the catch-all.

use std::collections::BTreeSet;

use view_error_analysis::resolve::Type;
use view_error_analysis::source::{TypeId, is_forwarded, split_commas};

use super::plan::{Need, Plan};
use crate::Context;
use crate::syntax::has_own_message;

#[derive(Default)]
pub(super) struct Differences {
    /// A forwarding variant has a `Display` of its own. The catch-all sent that, and not the inner
    /// error's.
    pub(super) message: bool,
    /// Headers, details or a link.
    pub(super) extras: bool,
}

pub(super) fn of_type(context: &Context<'_>, ty: &Type) -> Differences {
    let mut found = Differences::default();
    search(context, ty, &mut BTreeSet::new(), &mut found);
    found
}

/// Through the helpers of the plan, at any depth.
pub(super) fn of_need(context: &Context<'_>, plan: &Plan<'_>, need: &Need) -> Differences {
    let (mut found, mut types, mut slots) =
        (Differences::default(), BTreeSet::new(), BTreeSet::new());
    let mut pending = vec![need];
    while let Some(need) = pending.pop() {
        match need {
            Need::Typed(ty) => search(context, ty, &mut types, &mut found),
            Need::Slot(index) if plan.slots[*index].left.is_none() && slots.insert(*index) => {
                pending.extend(&plan.slots[*index].needs);
            }
            _ => {}
        }
    }
    found
}

fn search(context: &Context<'_>, ty: &Type, seen: &mut BTreeSet<TypeId>, found: &mut Differences) {
    ty.parts()
        .iter()
        .for_each(|part| search(context, part, seen, found));
    let Some(id) = ty.local().filter(|id| seen.insert(*id)) else {
        return;
    };
    let (outer, cases) = match context.syntax.data(id) {
        Some(syn::Item::Enum(item)) => (
            &item.attrs,
            Vec::from_iter(item.variants.iter().map(|v| (&v.attrs, &v.fields))),
        ),
        Some(syn::Item::Struct(item)) => (&item.attrs, vec![(&item.attrs, &item.fields)]),
        _ => return,
    };
    for (attrs, fields) in cases {
        let lists = attrs
            .iter()
            .chain(outer)
            .filter(|attr| attr.path().is_ident("view_error"));
        let options = lists
            .filter_map(|attr| attr.meta.require_list().ok())
            .flat_map(|list| split_commas(list.tokens.clone()));
        let keys: Vec<_> = options.map(|option| option[0].to_string()).collect();
        let has = |key: &str| keys.iter().any(|written| written == key);
        let forwards = fields.iter().any(is_forwarded);
        found.message |= forwards
            && !has("keep_message")
            && has_own_message(attrs).or(has_own_message(outer)) != Some(false);
        found.extras |= has("header") || has("details") || has("documentation_url");
    }
    for (_, inner) in context
        .resolver
        .fields(id, ty.parts())
        .iter()
        .filter(|(field, _)| field.forwarded)
    {
        search(context, inner, seen, found);
    }
}
