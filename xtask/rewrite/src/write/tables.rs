//! States each case that a union lists, once for the service.
//!
//! ```text
//! view_error::cases! {
//!     pub mod case in AppError {
//!         AppError::NotFound(&'static str) => 404;
//!         type Disk = std::io::Error => 500;
//!         struct Forbidden => 403;
//!     }
//! }
//! ```

use std::collections::{BTreeMap, BTreeSet};

use view_error_analysis::resolve::Type;

use super::Writer;
use super::edits::Author;
use crate::code::syntax::{indented, mentions};
use crate::code::text::{indent_at, line_start};
use crate::describe::Answers;
use crate::plan::cases::{Case, Kind, TableId};
use crate::plan::tables::Table;

/// What stands around the entries of a new table.
struct Head {
    opening: String,
    closing: String,
    /// Of the entries' indentation.
    depth: usize,
}

impl Writer<'_, '_> {
    pub(super) fn tables(&mut self) {
        let (context, cases) = (self.context, &self.plan.cases);
        let mut tables: BTreeMap<TableId, Vec<_>> = BTreeMap::new();
        for id in self.used_cases.iter().filter(|id| !cases[**id].is_declared) {
            tables
                .entry(cases[*id].table)
                .or_default()
                .push((self.entry(&cases[*id]), *id));
        }
        for (id, mut entries) in tables {
            let (table, author) = (&cases[id], Author::Table(id));
            let text = &context.sources[table.at.source].text;
            let (indent, step) = (
                indent_at(text, table.at.start),
                context.indent_unit(table.at.source),
            );
            entries.sort();
            self.changes.modules.insert(table.module);
            let head = (!table.is_declared).then(|| self.head(table, step));
            let (at, inner) = match table.is_declared {
                true if text[line_start(text, table.at.start)..table.at.start]
                    .trim()
                    .is_empty() =>
                {
                    (
                        table.at.source.at(line_start(text, table.at.start)),
                        format!("{indent}{step}"),
                    )
                }
                true => (table.at, String::new()),
                false => (
                    table.at,
                    indent.to_owned() + &step.repeat(head.as_ref().map_or(0, |head| head.depth)),
                ),
            };
            if let Some(head) = &head {
                self.changes.insert(
                    at,
                    format!("\n\n{}", indented(&head.opening, indent)),
                    author,
                );
            }
            for (entry, case) in entries {
                self.changes
                    .insert(at, format!("{inner}{entry};\n"), Author::Case(case));
            }
            if let Some(head) = &head {
                self.changes
                    .insert(at, indented(&head.closing, indent), author);
            }
        }
    }

    fn head(&mut self, table: &Table, step: &str) -> Head {
        let context = self.context;
        let (around, own) = (
            context.regions.around(table.at),
            context.regions.around(table.anchor),
        );
        let conditions: String = own
            .difference(&around)
            .map(|line| format!("{line}\n"))
            .collect();
        let call = format!(
            "{conditions}{}::cases!",
            context.library(table.module, "view_error")
        );
        let catch_all = self.catch_all_path(&table.catch_all, &table.scope(), table.anchor);
        let module = format!(
            "{}mod {} in {catch_all} {{\n",
            table.reach.keyword(),
            table.name
        );
        let mut attrs = String::new();
        if table.subject.is_none() {
            attrs += &format!(
                "{step}/// What a union can list, with the statuses that `{catch_all}` sends for each.\n"
            );
        }
        attrs.extend(
            self.body(&table.catch_all)
                .map(|body| format!("{step}#[body({body})]\n")),
        );
        match attrs.is_empty() {
            true => Head {
                opening: format!("{call}({module}"),
                closing: "});".to_owned(),
                depth: 1,
            },
            false => Head {
                opening: format!("{call} {{\n{attrs}{step}{module}"),
                closing: format!("{step}}}\n}}"),
                depth: 2,
            },
        }
    }

    /// The schema that the service's document gives most of its errors, if the catch-all's file knows it.
    fn body(&self, catch_all: &Type) -> Option<String> {
        let (context, evaluator) = (self.context, self.plan.evaluator);
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        let handlers = context
            .functions
            .iter()
            .filter(|_| evaluator.payload.is_none());
        let errors = handlers.flat_map(|function| evaluator.documented(function));
        for body in errors.filter_map(|(_, body)| body) {
            *counts.entry(body).or_default() += 1;
        }
        if let (Type::Tuple(_), [_, text]) = (catch_all, catch_all.parts()) {
            return matches!(text.external_name(), Some("String" | "str"))
                .then(|| "text".to_owned());
        }
        let known = mentions(
            context
                .source_of(context.program[catch_all.local()?].file)?
                .tree()?,
        );
        counts.retain(|body, _| {
            known.contains_key(body) && !["String", "Value", "str"].contains(&&**body)
        });
        counts
            .into_iter()
            .max_by_key(|(_, count)| *count)
            .map(|(body, _)| body)
    }

    fn entry(&self, case: &Case) -> String {
        let context = self.context;
        let raised = match &case.kind {
            Kind::Type(ty) => format!("type {} = {ty}", case.name),
            Kind::Status => format!("struct {}", case.name),
            Kind::Variant(id, name) => {
                let table = &self.plan.cases[case.table];
                let fields = context.variant(*id, name).map(|v| &v.fields);
                let source = context.data_extent(*id).unwrap_or(table.at).source;
                let field = |field: &syn::Field| {
                    let name = field.ident.as_ref().map(|name| format!("{name}: "));
                    name.unwrap_or_default() + context.sources.text(source.of(&field.ty))
                };
                let list = fields
                    .into_iter()
                    .flatten()
                    .map(field)
                    .collect::<Vec<_>>()
                    .join(", ");
                let fields = match fields {
                    Some(syn::Fields::Named(_)) => format!(" {{ {list} }}"),
                    Some(syn::Fields::Unnamed(_)) => format!("({list})"),
                    _ => String::new(),
                };
                let path = context.path_to(&Type::Local(*id, Vec::new()), &table.scope());
                let path = path.as_ref().unwrap_or(&context.program[*id].name);
                format!("{path}::{name}{fields}")
            }
        };
        match case.describes_itself {
            true => raised,
            false => format!("{raised} => {}", written(&case.answers)),
        }
    }
}

/// `404 as "book:NotFound" | 500 | _`.
fn written(answers: &Answers) -> String {
    let known: BTreeSet<_> = answers
        .known
        .iter()
        .map(|answer| (answer.status, &answer.error_type))
        .collect();
    let known = known
        .into_iter()
        .map(|(status, error_type)| match error_type {
            Some(error_type) => format!("{status} as {error_type:?}"),
            None => status.to_string(),
        });
    let open = (answers.is_open || answers.known.is_empty()).then(|| "_".to_owned());
    known.chain(open).collect::<Vec<_>>().join(" | ")
}
