//! The cases that unions list: each stated once, with what the catch-all sends for it.

use std::ops::{Index, IndexMut};

use view_error_analysis::resolve::Type;
use view_error_analysis::source::{TypeId, name_of};
use view_error_grammar::cases as grammar;

use super::group::FunctionGroup;
use super::tables::Table;
use crate::code::printed::Printed;
use crate::code::syntax::mentions;
use crate::code::text::pascal_case;
use crate::code::{Context, Extent, Scope};
use crate::describe::{Answer, Answers, Evaluator, status};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct CaseId(usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct TableId(usize);

#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) table: TableId,
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) answers: Answers,
    /// The variant of the catch-all that `#[from]` makes of it.
    pub(crate) converts_into: Option<String>,
    /// Its type is a `ViewError`, so its statement needs no statuses.
    pub(crate) describes_itself: bool,
    pub(crate) is_declared: bool,
    /// rustc refused its statement.
    pub(crate) is_broken: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    /// One variant of the catch-all, or of an enum that converts into it.
    Variant(TypeId, String),
    /// Any value of a type that converts into the catch-all, as its table writes it.
    Type(String),
    /// A value of the catch-all that is given its status where it is raised.
    Status,
}

#[derive(Clone)]
pub(crate) struct Cases<'a> {
    context: &'a Context<'a>,
    evaluator: &'a Evaluator<'a>,
    tables: Vec<Table>,
    all: Vec<Case>,
}

impl<'a> Cases<'a> {
    pub(super) fn new(context: &'a Context<'a>, evaluator: &'a Evaluator<'a>) -> Self {
        let mut all = Vec::new();
        for (index, table) in context.declared.tables.iter().enumerate() {
            for entry in &table.syntax.entries {
                let kind = match (&entry.kind, table.variant_of(context, entry)) {
                    (_, Some((id, name))) => Kind::Variant(id, name),
                    (grammar::Kind::Type(ty), _) => {
                        Kind::Type(context.sources.text(table.source.of(ty)).to_owned())
                    }
                    _ => Kind::Status,
                };
                let answers = match &kind {
                    Kind::Variant(id, name) if entry.answers.is_empty() => {
                        evaluator.of_variant(*id, name, &table.catch_all)
                    }
                    _ => match &entry.kind {
                        grammar::Kind::Type(ty) if entry.answers.is_empty() => evaluator.of_type(
                            &context.resolved(ty, &Scope::of(table.module)),
                            &table.catch_all,
                        ),
                        _ => stated(entry),
                    },
                };
                all.push(Case {
                    table: TableId(index),
                    name: name_of(&entry.name),
                    kind,
                    answers,
                    converts_into: None,
                    describes_itself: entry.answers.is_empty(),
                    is_declared: true,
                    is_broken: false,
                });
            }
        }
        Self {
            context,
            evaluator,
            tables: context
                .declared
                .tables
                .iter()
                .map(Table::declared)
                .collect(),
            all,
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (CaseId, &Case)> {
        self.all
            .iter()
            .enumerate()
            .map(|(index, case)| (CaseId(index), case))
    }

    pub(crate) fn table_of(&self, id: CaseId) -> &Table {
        &self[self[id].table]
    }

    /// `None` if the variant says no more than its enum does, or cannot be a type of its own.
    pub(super) fn for_variant(
        &mut self,
        group: &FunctionGroup,
        id: TypeId,
        variant: &syn::Variant,
    ) -> Option<CaseId> {
        let (context, name) = (self.context, name_of(&variant.ident));
        let words = mentions(variant);
        let is_plain = context.enum_item(id)?.generics.params.is_empty()
            && !["cfg", "Self", "forward"]
                .iter()
                .any(|word| words.contains_key(*word))
            && !variant
                .fields
                .iter()
                .flat_map(|f| &f.attrs)
                .any(|a| a.path().is_ident("view_error"));
        if !is_plain || !self.evaluator.tells_variants_apart(id, &group.catch_all) {
            return None;
        }
        let (kind, extent) = (Kind::Variant(id, name.clone()), context.data_extent(id)?);
        let main = Table::main(context, group).filter(|main| {
            (main.module == context.program[id].module || self.belongs_in(main, id, variant))
                && context.exists_for(extent, main.anchor)
        });
        let answers = self.evaluator.of_variant(id, &name, &group.catch_all);
        let tables = main
            .into_iter()
            .chain(Table::beside_type(context, group, id));
        let mut tables = tables.filter(|table| table.serves(context, group));
        tables
            .find_map(|table| self.state(table, &kind, &answers, [name.clone()]))
            .filter(|id| !self[*id].is_broken)
    }

    /// Whether another module's variant can be stated in the main table, where a table beside its enum would
    /// make that file depend on the catch-all.
    fn belongs_in(&self, main: &Table, id: TypeId, variant: &syn::Variant) -> bool {
        let (context, home) = (self.context, Scope::of(self.context.program[id].module));
        let file = context
            .source_of(context.program[id].file)
            .and_then(|source| source.tree());
        let name = context.resolver.name_of(&main.catch_all);
        let reads_alike = |field: &syn::Field| {
            context.resolved(&field.ty, &home) == context.resolved(&field.ty, &main.scope())
        };
        self.evaluator.payload.is_none()
            && file
                .zip(name)
                .is_some_and(|(file, name)| !mentions(file).contains_key(name))
            && context.reach_of(id) >= main.reach
            && context
                .path_to(&Type::Local(id, Vec::new()), &main.scope())
                .is_some()
            && variant.fields.iter().all(reads_alike)
    }

    /// `site` is where it is raised, which proves that the type exists wherever that does.
    pub(crate) fn for_type(
        &mut self,
        group: &FunctionGroup,
        printed: &Printed,
        answers: Answers,
        site: Extent,
    ) -> Option<CaseId> {
        let context = self.context;
        let locals = printed.local_types();
        let beside = locals
            .first()
            .and_then(|id| Table::beside_type(context, group, *id));
        let tables = [
            Table::main(context, group),
            beside,
            Table::beside_group(context, group),
        ];
        let mut names = printed.names();
        let from = self.evaluator.variant_from(&printed.ty, &group.catch_all);
        names.splice(..0, from.clone());
        let numbered: Vec<_> = (2..100)
            .map(|number| format!("{}{number}", names[0]))
            .collect();
        tables.into_iter().flatten().find_map(|table| {
            let exists = |id: &TypeId| {
                context
                    .data_extent(*id)
                    .is_none_or(|ty| context.exists_for(ty, table.anchor))
            };
            let is_sure = context.exists_for(site, table.anchor)
                || (printed.is_in_every_build() && locals.iter().all(exists));
            let is_as_visible = locals.iter().all(|id| context.reach_of(*id) >= table.reach);
            let is_fit = is_sure && is_as_visible && table.serves(context, group);
            let kind = Kind::Type(
                printed
                    .written(context, &table.scope())
                    .filter(|_| is_fit)?,
            );
            let id = self.state(
                table,
                &kind,
                &answers,
                names.iter().chain(&numbered).cloned(),
            )?;
            self[id].describes_itself = printed
                .ty
                .local()
                .is_some_and(|ty| self.evaluator.describes_itself(ty));
            self[id].converts_into.clone_from(&from);
            (!self[id].is_broken).then_some(id)
        })
    }

    pub(crate) fn for_status(
        &mut self,
        group: &FunctionGroup,
        answers: &Answers,
    ) -> Option<CaseId> {
        let context = self.context;
        let by_status: Vec<_> = answers
            .statuses()
            .into_iter()
            .map(status::type_name)
            .collect();
        let by_status = match answers.is_open {
            true => "AnyStatus".to_owned(),
            false if by_status.len() > 2 => "SeveralStatuses".to_owned(),
            false => by_status.join("Or"),
        };
        let mut variants = answers.known.iter().map(|answer| answer.variant.as_deref());
        let first = variants.next().flatten();
        let variant = first
            .filter(|_| variants.all(|other| other == first))
            .map(pascal_case);
        let stem = variant.unwrap_or(by_status.clone());
        let numbered: Vec<_> = (2..100).map(|number| format!("{stem}{number}")).collect();
        let tables = [
            Table::main(context, group),
            Table::beside_group(context, group),
        ];
        let mut tables = tables
            .into_iter()
            .flatten()
            .filter(|table| table.serves(context, group));
        tables.find_map(|table| {
            let names = [stem.clone(), by_status.clone()]
                .into_iter()
                .chain(numbered.clone());
            self.state(table, &Kind::Status, answers, names)
                .filter(|id| !self[*id].is_broken)
        })
    }

    /// The case, stated under the first name that is free if the table does not have it yet.
    fn state(
        &mut self,
        table: Table,
        kind: &Kind,
        answers: &Answers,
        names: impl IntoIterator<Item = String>,
    ) -> Option<CaseId> {
        let table = self.table(table);
        let sent = |answers: &Answers| (answers.statuses(), answers.is_open);
        let is_it = |case: &Case| {
            case.kind == *kind && (*kind != Kind::Status || sent(&case.answers) == sent(answers))
        };
        let known = self
            .iter()
            .find(|(_, case)| case.table == table && is_it(case));
        if let Some((id, _)) = known {
            return Some(id);
        }
        let is_free = |name: &String| {
            !self
                .all
                .iter()
                .any(|case| case.table == table && case.name == *name)
        };
        let name = names.into_iter().find(is_free)?;
        let describes_itself =
            matches!(kind, Kind::Variant(id, _) if self.evaluator.describes_itself(*id));
        self.all.push(Case {
            table,
            name,
            kind: kind.clone(),
            answers: answers.clone(),
            converts_into: None,
            describes_itself,
            is_declared: false,
            is_broken: false,
        });
        Some(CaseId(self.all.len() - 1))
    }

    /// The table itself, or the one that stands in its place already.
    fn table(&mut self, mut wanted: Table) -> TableId {
        let stem = wanted.name.clone();
        let names = [stem.clone(), format!("error_{stem}")]
            .into_iter()
            .chain((2..).map(|n| format!("{stem}{n}")));
        for name in names {
            let same = (self.tables.iter())
                .position(|table| table.module == wanted.module && table.name == name);
            match same {
                Some(index) if self.tables[index].catch_all == wanted.catch_all => {
                    return TableId(index);
                }
                None if self.context.lookup(wanted.module, &name).is_none() => {
                    wanted.name = name;
                    break;
                }
                _ => {}
            }
        }
        self.tables.push(wanted);
        TableId(self.tables.len() - 1)
    }

    /// The case that a path of an earlier migration names.
    pub(super) fn declared(&self, scope: &Scope, path: &syn::Path) -> Option<CaseId> {
        let (table, entry) = self
            .context
            .declared
            .case(self.context, scope.module, path)?;
        let is_it = |case: &Case| {
            let own = &self[case.table];
            own.module == table.module && table.syntax.name == own.name && entry.name == case.name
        };
        self.iter().find_map(|(id, case)| is_it(case).then_some(id))
    }
}

fn stated(entry: &grammar::Entry) -> Answers {
    let known = entry.answers.iter().filter_map(|answer| {
        Some(Answer {
            status: answer.status?,
            variant: None,
            error_type: answer.error_type.as_ref().map(syn::LitStr::value),
        })
    });
    Answers {
        known: known.collect(),
        is_open: entry.answers.iter().any(|answer| answer.status.is_none()),
    }
}

impl Index<CaseId> for Cases<'_> {
    type Output = Case;

    fn index(&self, id: CaseId) -> &Case {
        &self.all[id.0]
    }
}

impl IndexMut<CaseId> for Cases<'_> {
    fn index_mut(&mut self, id: CaseId) -> &mut Case {
        &mut self.all[id.0]
    }
}

impl Index<TableId> for Cases<'_> {
    type Output = Table;

    fn index(&self, id: TableId) -> &Table {
        &self.tables[id.0]
    }
}
