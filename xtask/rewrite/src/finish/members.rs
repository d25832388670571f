//! The error that stands for each case, and the `foreign!` that takes the place of its table.
//!
//! ```text
//! InfraError::NotFound { id: u64 };                 InfraError
//! type Disk = io::Error => 500 as "Disk";           #[view_error(error_type = "Disk")] io::Error as Disk;
//! ```

use std::collections::BTreeSet;

use syn::Item;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::name_of;
use view_error_grammar::cases::{Entry, Kind};

use super::Finish;
use super::agreement::DIFFERS;
use crate::code::declared::Table;
use crate::code::syntax::{indented, type_arguments};
use crate::code::text::indent_at;
use crate::code::{Extent, Scope};

const NOT_CONSTANT: &str = "This case is neither a `ViewError` nor one status and error type with no context. Raise a `ViewError` in its place.";
const TWO_WAYS: &str = "One error is sent in two ways, and `foreign!` states only one. Give one of them a `ViewError` of its own.";

/// A status, and an error type without its prefix.
pub(super) type Constant = (u16, String);

#[derive(Default)]
pub(super) struct Members {
    all: Vec<Member>,
    /// The name of each entry in its table, and the index of its member.
    entries: Vec<(Extent, usize)>,
}

pub(super) struct Member {
    pub(super) ty: Type,
    /// As its table writes it.
    written: String,
    /// Of its variant, in every union.
    pub(super) name: String,
    /// `None` for a `ViewError`.
    pub(super) constant: Option<Constant>,
}

impl Members {
    pub(super) fn of(&self, table: &Table, entry: &Entry) -> Option<&Member> {
        let place = table.source.of(&entry.name);
        let (_, index) = self.entries.iter().find(|(own, _)| *own == place)?;
        self.all.get(*index)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Member> {
        self.all.iter()
    }
}

impl Finish<'_> {
    pub(super) fn find_members(&mut self) {
        let context = self.context;
        for table in &context.declared.tables {
            let name = table.source.of(&table.syntax.name);
            let mut calls = self.items().into_iter();
            let Some((source, item)) = calls.find(|(source, item)| {
                matches!(item, Item::Macro(_)) && source.id.of(*item).contains(name)
            }) else {
                continue;
            };
            let entries = table.syntax.entries.iter();
            let statements: String = entries.filter_map(|entry| self.add(table, entry)).collect();
            let Item::Macro(call) = item else { continue };
            if statements.is_empty() {
                self.edits.remove_item(source, item);
                continue;
            }
            let place = source.id.of(&call.mac);
            let indent = indent_at(&source.text, place.start);
            let statements = indented(
                &statements,
                &format!("{indent}{}", context.indent_unit(source.id)),
            );
            let library = context.library(table.module, "view_error");
            self.edits.replace(
                place,
                format!("{library}::foreign! {{\n{statements}{indent}}}"),
            );
            self.edits
                .removed
                .extend(call.semi_token.iter().map(|semi| source.id.of(semi)));
            self.edits.modules.insert(table.module);
        }
    }

    /// Gives the statement that a new foreign error needs.
    fn add(&mut self, table: &Table, entry: &Entry) -> Option<String> {
        let (place, case) = (
            table.source.of(&entry.name),
            format!("{}::{}", table.syntax.name, entry.name),
        );
        let mut member = match self.member(table, entry) {
            Ok(member) => member,
            Err((reason, detail)) => {
                self.obstacle(reason, case, place, detail);
                return None;
            }
        };
        let all = &self.members.all;
        if let Some(index) = all.iter().position(|other| other.ty == member.ty) {
            if all[index].constant != member.constant {
                self.obstacle(TWO_WAYS, case, place, String::new());
            }
            self.members.entries.push((place, index));
            return None;
        }
        let taken: BTreeSet<_> = all.iter().map(|other| &other.name).collect();
        let mut names = std::iter::once(member.name.clone())
            .chain((2..).map(|n| format!("{}{n}", member.name)));
        member.name = names.find(|name| !taken.contains(name))?;
        let statement = member.constant.as_ref().map(|(status, error_type)| {
            let docs = entry
                .docs
                .iter()
                .map(|doc| format!("{}\n", self.context.sources.text(table.source.of(doc))));
            format!(
                "{}#[view_error(status = {status}, error_type = {error_type:?})]\n{};\n",
                docs.collect::<String>(),
                named(&member.written, &member.name)
            )
        });
        self.members.entries.push((place, all.len()));
        self.members.all.push(member);
        statement
    }

    fn member(&self, table: &Table, entry: &Entry) -> Result<Member, (&'static str, String)> {
        let (context, scope) = (self.context, Scope::of(table.module));
        let not_constant = || (NOT_CONSTANT, String::new());
        let text = |ty: &syn::Type| context.sources.text(table.source.of(ty)).to_owned();
        let (ty, written, name) = match &entry.kind {
            Kind::Status => {
                return Err((NOT_CONSTANT, "It is a value of the catch-all.".to_owned()));
            }
            Kind::Variant(..) => {
                let (id, _) = table.variant_of(context, entry).ok_or_else(not_constant)?;
                let name = &context.program[id].name;
                (Type::Local(id, Vec::new()), name.clone(), name.clone())
            }
            Kind::Type(written) => {
                let ty = context.resolved(written, &scope);
                if ty.is("bridge", "Wrapped") {
                    let inner = first_argument(written).ok_or_else(not_constant)?;
                    let ty = context.resolved(inner, &scope);
                    let constant = stated(entry).filter(|_| !context.systems.is_view_error(&ty));
                    let (status, error_type) = constant.ok_or_else(not_constant)?;
                    // A name such as `Error` says nothing.
                    let own = context
                        .resolver
                        .name_of(&ty)
                        .filter(|name| name.len() > "Error".len());
                    return Ok(Member {
                        name: own.map_or_else(|| name_of(&entry.name), str::to_owned),
                        written: text(inner),
                        constant: Some((status, error_type)),
                        ty,
                    });
                }
                (ty, text(written), name_of(&entry.name))
            }
        };
        let constant = if context.systems.is_view_error(&ty) {
            self.agrees(&ty)
                .map_err(|difference| (DIFFERS, difference))?;
            None
        } else {
            // The impl says what is sent; the table only describes it.
            let by_hand = context.systems.legacy_impl(&ty);
            Some(
                by_hand
                    .and_then(|_| self.evaluator.constant_payload(&ty))
                    .ok_or_else(not_constant)?,
            )
        };
        Ok(Member {
            ty,
            written,
            name,
            constant,
        })
    }

    /// As code in `scope` can write it.
    pub(super) fn path_of(&self, member: &Member, scope: &Scope) -> String {
        (self.context.path_to(&member.ty, scope)).unwrap_or_else(|| member.written.clone())
    }
}

/// `path::Type as Name`, unless that is its name already.
pub(super) fn named(path: &str, name: &str) -> String {
    match path.rsplit("::").next() == Some(name) {
        true => path.to_owned(),
        false => format!("{path} as {name}"),
    }
}

fn stated(entry: &Entry) -> Option<Constant> {
    let [answer] = &entry.answers[..] else {
        return None;
    };
    Some((answer.status?, answer.error_type.as_ref()?.value()))
}

pub(super) fn first_argument(ty: &syn::Type) -> Option<&syn::Type> {
    let syn::Type::Path(path) = ty else {
        return None;
    };
    type_arguments(path.path.segments.last()?).first().copied()
}
