//! The errors that a typed handler can respond with, through unions and forwarding variants.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use view_error_grammar::Mistakes;
use view_error_grammar::model::{Kind, Model};

use super::model::ErrorCase;
use crate::legacy::{Systems, VIEW_TRAIT};
use crate::resolve::Type;
use crate::source::{Ty, TypeId, name_of};

pub(super) struct Errors<'a> {
    systems: &'a Systems<'a>,
    /// What each type responds with itself, and the types that it leaves the response to.
    known: FxHashMap<Type, (Vec<ErrorCase>, Vec<Type>)>,
}

/// A generic error can forward to ever larger instances of itself.
const MOST_TYPES: usize = 1000;

impl<'a> Errors<'a> {
    pub(super) fn new(systems: &'a Systems<'a>) -> Self {
        Self {
            systems,
            known: FxHashMap::default(),
        }
    }

    pub(super) fn of(&mut self, error: &Type) -> Vec<ErrorCase> {
        let (mut found, mut seen) = (BTreeSet::new(), FxHashSet::default());
        let mut pending = vec![error.clone()];
        while let Some(ty) = pending.pop() {
            if seen.len() < MOST_TYPES && seen.insert(ty.clone()) {
                let entry = self.known.entry(ty);
                let (own, inner) = entry.or_insert_with_key(|ty| read(self.systems, ty));
                found.extend(own.iter().cloned());
                pending.extend_from_slice(inner);
            }
        }
        Vec::from_iter(found)
    }
}

fn read(systems: &Systems<'_>, ty: &Type) -> (Vec<ErrorCase>, Vec<Type>) {
    let resolver = systems.resolver;
    let parts = match (ty, ty.carried()) {
        (_, Some(inner)) => Some((Vec::new(), vec![inner.clone()])),
        (Type::Local(id, arguments), _) if resolver.program[*id].union.is_some() => {
            let members = resolver.fields(*id, arguments).into_iter();
            Some((Vec::new(), members.map(|(_, member)| member).collect()))
        }
        (Type::Local(id, arguments), _) if resolver.derives(*id, VIEW_TRAIT) => {
            derived(systems, *id, arguments)
        }
        _ => stated(systems, ty).map(|own| (own, Vec::new())),
    };
    parts.unwrap_or_else(|| {
        (
            vec![ErrorCase {
                status: None,
                name: resolver.describe(ty),
            }],
            Vec::new(),
        )
    })
}

/// The module that `cases!` writes is not read, so a case is known by its name, if one table has it.
fn stated(systems: &Systems<'_>, ty: &Type) -> Option<Vec<ErrorCase>> {
    let name = systems
        .resolver
        .name_of(ty)
        .filter(|_| ty.local().is_none())?;
    let tables = systems
        .resolver
        .program
        .macros
        .iter()
        .map(|call| &call.cases);
    let mut tables = tables.filter(|cases| cases.iter().any(|(known, _)| known == name));
    let answers = tables.next().filter(|_| tables.next().is_none())?.iter();
    let answers = answers.filter(|(known, _)| known == name);
    Some(Vec::from_iter(answers.map(|(name, status)| ErrorCase {
        status: *status,
        name: name.clone(),
    })))
}

fn derived(
    systems: &Systems<'_>,
    id: TypeId,
    arguments: &[Type],
) -> Option<(Vec<ErrorCase>, Vec<Type>)> {
    let (resolver, definition) = (systems.resolver, &systems.resolver.program[id]);
    let input = resolver.program.parse_type(id)?;
    let names = definition
        .generics
        .iter()
        .map(|generic| generic.name.clone());
    let bindings = names.zip(arguments.iter().cloned()).collect();
    let (mut own, mut inner) = (Vec::new(), Vec::new());
    for case in Model::read(&input, &mut Mistakes::default()).cases {
        match case.kind {
            Kind::Forward { field, .. } => {
                let written = Ty::from(case.fields.get(field)?.ty);
                inner.push(resolver.ty(definition.module, &written, &bindings));
            }
            Kind::Own(response) => own.push(ErrorCase {
                status: match response.status.ranges[..] {
                    [(first, last)] if first == last => Some(first),
                    _ => None,
                },
                name: match case.variant {
                    Some(variant) => format!("{}::{}", definition.name, name_of(variant)),
                    None => definition.name.clone(),
                },
            }),
        }
    }
    Some((own, inner))
}
