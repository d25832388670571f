//! Types with `derive(EditoastError)` or `derive(ViewError)`.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use syn::visit::{self, Visit};
use syn::{Attribute, Data, DeriveInput, Expr, Fields, Ident};

use super::options::Options;
use super::reach::local_types;
use super::{Case, Origin, Reader, Statuses};
use crate::legacy::options as legacy;
use crate::legacy::values::Evaluator;
use crate::legacy::{LEGACY_TRAIT, VIEW_TRAIT};
use crate::resolve::{Bindings, Type};
use crate::source::{self, Ty, TypeId, is_disabled, is_forwarded, name_of};

/// The cases of one `ViewError`, and the types that respond in its place.
#[derive(Default)]
struct View {
    cases: Vec<Case>,
    forwards: BTreeSet<TypeId>,
}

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

    fn legacy_enum(&mut self, id: TypeId, input: &DeriveInput) -> Option<()> {
        let top = legacy::Options::read(&input.attrs).ok()?;
        let base_id = top.base_id?;
        for (variant, attrs, fields) in variants(input) {
            let (variant, own) = (variant?, legacy::Options::read(attrs).ok()?);
            let statuses = match own.status.as_ref().or(top.status.as_ref()) {
                Some(status) => self.statuses(id, &status.expr),
                None => fixed(legacy::DEFAULT_STATUS),
            };
            let name = name_of(variant);
            let context = own.context(fields).into_iter();
            let case = Case {
                origin: if own.forward {
                    Origin::LegacyForward
                } else {
                    Origin::Own
                },
                implicit_name: Some(format!("Editoast{}{name}", self.program[id].name)),
                fields: context
                    .flat_map(|field| &field.ident)
                    .map(name_of)
                    .collect(),
                ..self.case(id, Some(variant), &format!("{base_id}:{name}"), statuses)
            };
            self.add(case);
        }
        Some(())
    }

    fn view_error(&mut self, id: TypeId, input: &DeriveInput) -> Option<View> {
        let top = Options::read(&input.attrs).ok()?;
        let type_name = top.text("name").unwrap_or_else(|| name_of(&input.ident));
        let mut view = View::default();
        for (variant, attrs, fields) in variants(input) {
            let own = Options::read(attrs).ok()?;
            let statuses = match fields.iter().find(|field| is_forwarded(field)) {
                None => [&own, &top]
                    .into_iter()
                    .find_map(|level| self.stated(id, level))
                    .unwrap_or_else(|| fixed(500)),
                // It relabels the inner error, whose statuses it keeps.
                Some(_) if own.has("name") || own.has("error_type") => Statuses::default(),
                Some(field) => {
                    self.forward(id, field, &mut view.forwards);
                    continue;
                }
            };
            let last = own
                .text("name")
                .or(variant.map(name_of))
                .unwrap_or_else(|| type_name.clone());
            let explicit = (own.text("error_type").or_else(|| top.text("error_type")))
                .or_else(|| Some(format!("{}:{last}", top.text("base_id")?)));
            let default = if variant.is_some() {
                format!("{type_name}::{last}")
            } else {
                last
            };
            let mut case = self.case(id, variant, explicit.as_ref().unwrap_or(&default), statuses);
            case.implicit_name = explicit.is_none().then(|| case.error_type.clone());
            view.cases.push(case);
        }
        Some(view)
    }

    fn forward(&mut self, id: TypeId, field: &syn::Field, forwards: &mut BTreeSet<TypeId>) {
        let definition = &self.program[id];
        let mut ty = &self
            .resolver
            .ty(definition.module, &Ty::from(&field.ty), &Bindings::new());
        local_types(ty, forwards);
        while let Some(inner) = ty.pointee() {
            ty = inner;
        }
        if let Type::External(path, _) = ty
            && !matches!(ty.package(), Some("view_error" | "bridge"))
            && path.contains("::")
        {
            let why = format!(
                "`{}` forwards to `{path}`, in a crate that is not read",
                definition.name
            );
            self.cannot_read(
                definition.module,
                self.place(definition.file, definition.line),
                why,
            );
        }
    }

    /// The statuses that one level of `#[view_error(...)]` gives.
    fn stated(&self, id: TypeId, options: &Options) -> Option<Statuses> {
        let Some(listed) = options.list("statuses") else {
            let named = [("user", 400), ("internal", 500)]
                .into_iter()
                .find(|(key, _)| options.has(key));
            return (options
                .value("status")
                .map(|status| self.statuses(id, status)))
            .or(named.map(|(_, status)| fixed(status)));
        };
        let one = |expr: &Expr| self.statuses(id, expr).known.first().copied();
        let span = |item: &Expr| match item {
            Expr::Range(range) => {
                let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
                let end = one(range.end.as_ref()?)?.min(600) + u16::from(is_closed);
                Some(one(range.start.as_ref()?)?..end)
            }
            single => one(single).map(|status| status..status.saturating_add(1)),
        };
        let known = listed.iter().filter_map(span).flatten().collect();
        Some(Statuses {
            known,
            is_computed: false,
        })
    }

    fn statuses(&self, id: TypeId, expr: &Expr) -> Statuses {
        Evaluator::in_module(self.resolver, self.program[id].module).statuses(expr)
    }

    /// `rest` is what follows the prefix.
    fn case(&self, id: TypeId, variant: Option<&Ident>, rest: &str, statuses: Statuses) -> Case {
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

fn fixed(status: u16) -> Statuses {
    Statuses {
        known: [status].into(),
        is_computed: false,
    }
}

/// A struct counts as one variant without a name.
fn variants(input: &DeriveInput) -> Vec<(Option<&Ident>, &[Attribute], &Fields)> {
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
