//! Types with `derive(EditoastError)` or `derive(ViewError)`, and unions.

use std::collections::{BTreeMap, BTreeSet};

use syn::{Attribute, Data, DeriveInput, Expr, Fields, Ident};
use view_error_analysis::legacy::values::Evaluator;
use view_error_analysis::legacy::{LEGACY_TRAIT, VIEW_TRAIT};
use view_error_analysis::source::{Code, TypeId, is_disabled, name_of};

use super::{Case, Reader, Statuses};

impl Reader<'_> {
    /// `roots` are the `ViewError`s that responses are made from.
    pub(super) fn derived(&mut self, roots: &BTreeSet<TypeId>) {
        let (stated, mut views) = (self.foreign_errors(), BTreeMap::new());
        for (id, definition) in TypeId::all(self.program) {
            let [is_legacy, is_named] =
                [LEGACY_TRAIT, VIEW_TRAIT].map(|name| self.resolver.derives(id, name));
            let (is_view, name) = (is_named && self.derives_ours(id), &definition.name);
            let mut read = || {
                let input = self.program.parse_type(id)?;
                if is_legacy {
                    self.legacy_enum(id, &input)?;
                }
                if is_view {
                    views.insert(id, self.view_error(id, &input)?);
                }
                Some(())
            };
            let why = if (is_legacy || is_view) && read().is_none() {
                format!("the attributes of `{name}` cannot be read")
            } else if is_named && !is_view {
                format!("`{name}` derives a `{VIEW_TRAIT}` that is not view_error's")
            } else {
                views.extend((definition.union.as_ref()).map(|_| (id, self.union(id, &stated))));
                continue;
            };
            self.cannot_read(
                definition.module,
                self.place(definition.file, definition.line),
                why,
            );
        }
        let (mut pending, mut listed) = (Vec::from_iter(roots.iter().copied()), BTreeSet::new());
        while let Some(id) = pending.pop() {
            let view = views.remove(&id).unwrap_or_default();
            pending.extend(view.forwards);
            listed.extend(view.statements);
            view.cases.into_iter().for_each(|case| self.add(case));
        }
        let unreached = views.into_values().flat_map(|view| view.cases);
        let stated = stated.into_iter().enumerate();
        let stated = stated.map(|(index, (_, case))| (case, listed.contains(&index)));
        for (case, is_reachable) in unreached.map(|case| (case, false)).chain(stated) {
            self.add(Case {
                is_reachable,
                ..case
            });
        }
    }

    pub(super) fn statuses(&self, id: TypeId, expr: &Expr) -> Statuses {
        Evaluator::in_module(self.resolver, self.program[id].module).statuses(expr)
    }

    /// `rest` is what follows the prefix.
    pub(super) fn case(
        &self,
        id: TypeId,
        variant: Option<&Ident>,
        rest: &str,
        statuses: Statuses,
    ) -> Case {
        let (definition, mut owner) = (&self.program[id], self.program.type_path(id));
        owner.extend(variant.map(|variant| format!("::{}", name_of(variant))));
        // The type is parsed on its own, so its lines count from its first.
        let line = match (variant, &definition.code) {
            (Some(variant), Some(Code::InFile(_, first))) => {
                first + variant.span().start().line - 1
            }
            _ => definition.line,
        };
        Case::new(
            format!("{}{rest}", self.prefix),
            statuses,
            owner,
            self.place(definition.file, line),
        )
    }
}

pub(super) fn fixed(status: u16) -> Statuses {
    Statuses {
        known: [status].into(),
        is_computed: false,
    }
}

/// A struct counts as one variant without a name.
pub(super) fn variants(input: &DeriveInput) -> Vec<(Option<&Ident>, &[Attribute], &Fields)> {
    match &input.data {
        Data::Struct(data) => vec![(None, &input.attrs, &data.fields)],
        Data::Enum(data) => (data.variants.iter())
            .filter(|variant| !is_disabled(&variant.attrs))
            .map(|variant| (Some(&variant.ident), &variant.attrs[..], &variant.fields))
            .collect(),
        Data::Union(_) => Vec::new(),
    }
}
