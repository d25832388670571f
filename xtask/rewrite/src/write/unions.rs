//! Declares each new union above its function, and extends those that are there.
//!
//! ```text
//! view_error::errors!(LendError in AppError = case::Lent | case::Number | ..FindError);
//! ```

use super::edits::Author;
use super::{Style, Writer};
use crate::code::text::indent_at;
use crate::code::{Extent, Scope};
use crate::plan::Member;
use crate::plan::unit::{Unit, UnitId};

const WIDTH: usize = 100;

impl Writer<'_, '_> {
    pub(super) fn unions(&mut self) {
        let plan = self.plan;
        let written = self
            .groups
            .members
            .keys()
            .filter(|id| plan.is_moving(**id) && plan[**id].given.is_none());
        // Naming one union in another can widen it, so all are named before any is declared.
        let mut unions: Vec<_> = written.map(|id| (&plan[*id], self.parts(*id))).collect();
        unions.sort_by_key(|(unit, _)| (unit.at, unit.anchor));
        for (index, (unit, parts)) in unions.iter().enumerate() {
            self.changes.modules.insert(unit.module);
            if unit.declared.is_some() {
                self.extend(unit, parts);
                continue;
            }
            // It goes above an item, or else after the last.
            let text = &self.context.sources[unit.at.source].text;
            let is_last = text[unit.at.start..]
                .lines()
                .next()
                .is_none_or(str::is_empty);
            let is_first_here = index == 0 || unions[index - 1].0.at != unit.at;
            let is_last_here = unions
                .get(index + 1)
                .is_none_or(|(next, _)| next.at != unit.at);
            let (before, after) = match is_last {
                true => (if is_first_here { "\n\n" } else { "\n" }, ""),
                false => ("", if is_last_here { "\n\n" } else { "\n" }),
            };
            self.changes.insert(unit.at, before, Author::Union(unit.id));
            self.declare(unit, parts);
            self.changes.insert(unit.at, after, Author::Union(unit.id));
        }
    }

    /// The members that are not listed yet.
    fn parts(&mut self, union: UnitId) -> Vec<(Author, String)> {
        let (context, unit) = (self.context, &self.plan[union]);
        let (scope, library) = (
            Scope::of(unit.module),
            context.library(unit.module, "view_error"),
        );
        let listed: Vec<_> = self
            .plan
            .listed(unit)
            .into_iter()
            .map(|(member, _)| member)
            .collect();
        let mut parts = Vec::new();
        for member in self.groups.members[&union]
            .keys()
            .filter(|m| **m == Member::Untyped || !listed.contains(m))
        {
            let text = match member {
                Member::Case(case) => self.case_path(*case, &scope, unit.anchor),
                Member::Include(other) => format!("..{}", self.union_path(*other, &scope)),
                Member::Unknown(written) => context.sources.text(*written).to_owned(),
                Member::Untyped => format!("{library}::Untyped"),
            };
            parts.push((*member, text));
        }
        let rank = |member: &Member| {
            (
                *member == Member::Untyped,
                matches!(member, Member::Include(_)),
            )
        };
        parts.sort_by(|(a, first), (b, second)| (rank(a), first).cmp(&(rank(b), second)));
        let mut parts: Vec<_> = parts
            .into_iter()
            .map(|(member, text)| (Author::Member(union, member), text))
            .collect();
        if self.style == Style::Probe {
            let name = match self.plan.evaluator.is_safe_to_change(&unit.catch_all) {
                true => "__ProbeMut",
                false => "__Probe",
            };
            parts.push((
                Author::Union(union),
                format!("{library}::__private::subset::Probe as {name}"),
            ));
        }
        parts
    }

    fn declare(&mut self, unit: &Unit, parts: &[(Author, String)]) {
        let (context, author) = (self.context, Author::Union(unit.id));
        let indent = indent_at(&context.sources[unit.at.source].text, unit.at.start);
        let around = context.regions.around(unit.at);
        for condition in context.regions.around(unit.anchor).difference(&around) {
            self.changes
                .insert(unit.at, format!("{indent}{condition}\n"), author);
        }
        let reach = self
            .groups
            .users(unit.id)
            .map(|user| self.plan[user].reach)
            .chain(self.reaches.get(&unit.id).copied());
        let reach = reach.max().unwrap_or(unit.reach).keyword();
        let catch_all = self.catch_all_path(&unit.catch_all, &Scope::of(unit.module), unit.anchor);
        let library = context.library(unit.module, "view_error");
        let head = format!(
            "{indent}{library}::errors!({reach}{} in {catch_all} =",
            self.union_name(unit.id)
        );
        let mut column = head.len();
        self.changes.insert(unit.at, head, author);
        let none = [(author, "!".to_owned())];
        for (index, (own, part)) in (if parts.is_empty() { &none[..] } else { parts })
            .iter()
            .enumerate()
        {
            let mut lead = if index == 0 { " " } else { " | " }.to_owned();
            column += lead.len() + part.len();
            if column + ");".len() > WIDTH {
                let line = format!(
                    "{indent}{}{}",
                    context.indent_unit(unit.at.source),
                    lead.trim_start()
                );
                (column, lead) = (line.len() + part.len(), format!("\n{line}"));
            }
            self.changes.insert(unit.at, lead, author);
            self.changes.insert(unit.at, part, *own);
        }
        self.changes.insert(unit.at, ");", author);
    }

    /// The new members take the place of `Untyped`.
    fn extend(&mut self, unit: &Unit, parts: &[(Author, String)]) -> Option<()> {
        let listed = self.plan.listed(unit);
        let (_, untyped) = listed
            .iter()
            .find(|(member, _)| *member == Member::Untyped)?;
        let text = &self.context.sources[untyped.source].text;
        let (before, after) = (
            text[..untyped.start].trim_end(),
            text[untyped.end..].trim_start(),
        );
        match (parts, before.strip_suffix('|'), after.strip_prefix('|')) {
            ([(Author::Member(_, Member::Untyped), _)], ..) => return None,
            ([], Some(before), _) => self.changes.replace(
                Extent {
                    start: before.trim_end().len(),
                    ..*untyped
                },
                "",
            ),
            ([], _, Some(after)) => self.changes.replace(
                Extent {
                    end: text.len() - after.trim_start().len(),
                    ..*untyped
                },
                "",
            ),
            ([], ..) => self.changes.replace(*untyped, "!"),
            _ => self.changes.replace(*untyped, ""),
        }
        for (index, (author, part)) in parts.iter().enumerate() {
            self.changes.insert(
                untyped.before(),
                format!("{}{part}", if index == 0 { "" } else { " | " }),
                *author,
            );
        }
        Some(())
    }
}
