//! Types with `derive(EditoastError)` or `derive(ViewError)`.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use syn::visit::{self, Visit};
use syn::{Attribute, Data, DeriveInput, Expr, Fields, Ident};
use view_error_analysis::legacy::values::Evaluator;
use view_error_analysis::legacy::{LEGACY_TRAIT, VIEW_TRAIT};
use view_error_analysis::source::{self, TypeId, is_disabled, name_of};

use super::{Case, Reader, Statuses};

impl Reader<'_> {
    /// `roots` are the `ViewError`s that responses are made from.
    pub(super) fn derived(&mut self, roots: &BTreeSet<TypeId>) {
        let (mut files, mut views) = (BTreeMap::new(), BTreeMap::new());
        for (id, definition) in TypeId::all(self.program) {
            let [is_legacy, is_view] =
                [LEGACY_TRAIT, VIEW_TRAIT].map(|name| self.resolver.derives(id, name));
            if !is_legacy && !is_view {
                continue;
            }
            // The facts keep no attributes, so the file is parsed again.
            let file = definition.file;
            let types = files
                .entry(file)
                .or_insert_with(|| Types::of(&self.program[file].text));
            let read = types
                .take(definition.line, &definition.name)
                .and_then(|input| {
                    if is_legacy {
                        self.legacy_enum(id, &input)?;
                    }
                    if is_view {
                        views.insert(id, self.view_error(id, &input)?);
                    }
                    Some(())
                });
            if read.is_none() {
                let why = format!("the attributes of `{}` cannot be read", definition.name);
                self.cannot_read(definition.module, self.place(file, definition.line), why);
            }
        }
        let mut pending = Vec::from_iter(roots.iter().copied());
        while let Some(id) = pending.pop() {
            let view = views.remove(&id).unwrap_or_default();
            pending.extend(view.forwards);
            view.cases.into_iter().for_each(|case| self.add(case));
        }
        for case in views.into_values().flat_map(|view| view.cases) {
            self.add(Case {
                is_reachable: false,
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
        let line = variant.map_or(definition.line, |variant| variant.span().start().line);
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

/// The structs and enums of a file, by line and name.
#[derive(Default)]
struct Types(BTreeMap<(usize, String), VecDeque<DeriveInput>>);

impl Types {
    fn of(text: &str) -> Self {
        let mut types = Self::default();
        if let Ok(file) = source::parse_file(text) {
            types.visit_file(&file);
        }
        types
    }

    /// One line can hold several types of one name, which are taken in order. The last stays, for a
    /// file that two crates include.
    fn take(&mut self, line: usize, name: &str) -> Option<DeriveInput> {
        let types = self.0.get_mut(&(line, name.to_owned()))?;
        if types.len() > 1 {
            types.pop_front()
        } else {
            types.front().cloned()
        }
    }
}

impl Visit<'_> for Types {
    fn visit_item(&mut self, item: &syn::Item) {
        let input: DeriveInput = match item {
            syn::Item::Enum(item) => item.clone().into(),
            syn::Item::Struct(item) => item.clone().into(),
            other => return visit::visit_item(self, other),
        };
        let key = (input.ident.span().start().line, name_of(&input.ident));
        self.0.entry(key).or_default().push_back(input);
    }
}
