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
use crate::plan::group::{FunctionGroup, GroupId};

const WIDTH: usize = 100;

impl Writer<'_, '_> {
    pub(super) fn unions(&mut self) {
        let plan = self.plan;
        let written = self
            .unions
            .members
            .keys()
            .filter(|id| plan.is_moving(**id) && plan[**id].callers_error.is_none());
        // Naming one union in another can widen it, so all are named before any is declared.
        let mut unions: Vec<_> = written.map(|id| (&plan[*id], self.parts(*id))).collect();
        unions.sort_by_key(|(group, _)| (group.at, group.anchor));
        for (index, (group, parts)) in unions.iter().enumerate() {
            self.changes.modules.insert(group.module);
            if group.declared.is_some() {
                self.extend(group, parts);
                continue;
            }
            // It goes above an item, or else after the last.
            let text = &self.context.sources[group.at.source].text;
            let is_last = text[group.at.start..]
                .lines()
                .next()
                .is_none_or(str::is_empty);
            let is_first_here = index == 0 || unions[index - 1].0.at != group.at;
            let is_last_here = unions
                .get(index + 1)
                .is_none_or(|(next, _)| next.at != group.at);
            let (before, after) = match is_last {
                true => (if is_first_here { "\n\n" } else { "\n" }, ""),
                false => ("", if is_last_here { "\n\n" } else { "\n" }),
            };
            self.changes
                .insert(group.at, before, Author::Union(group.id));
            self.declare(group, parts);
            self.changes
                .insert(group.at, after, Author::Union(group.id));
        }
    }

    /// The members that are not listed yet.
    fn parts(&mut self, union: GroupId) -> Vec<(Author, String)> {
        let (context, group) = (self.context, &self.plan[union]);
        let (scope, library) = (
            Scope::of(group.module),
            context.library(group.module, "view_error"),
        );
        let listed: Vec<_> = self
            .plan
            .listed(group)
            .into_iter()
            .map(|(member, _)| member)
            .collect();
        let mut parts = Vec::new();
        for member in self.unions.members[&union]
            .keys()
            .filter(|m| **m == Member::Untyped || !listed.contains(m))
        {
            let text = match member {
                Member::Case(case) => self.case_path(*case, &scope, group.anchor),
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
            let name = match self.plan.evaluator.is_safe_to_change(&group.catch_all) {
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

    fn declare(&mut self, group: &FunctionGroup, parts: &[(Author, String)]) {
        let (context, author) = (self.context, Author::Union(group.id));
        let indent = indent_at(&context.sources[group.at.source].text, group.at.start);
        let around = context.regions.around(group.at);
        for condition in context.regions.around(group.anchor).difference(&around) {
            self.changes
                .insert(group.at, format!("{indent}{condition}\n"), author);
        }
        let reach = self
            .unions
            .users(group.id)
            .map(|user| self.plan[user].reach)
            .chain(self.reaches.get(&group.id).copied());
        let reach = reach.max().unwrap_or(group.reach).keyword();
        let catch_all =
            self.catch_all_path(&group.catch_all, &Scope::of(group.module), group.anchor);
        let library = context.library(group.module, "view_error");
        let head = format!(
            "{indent}{library}::errors!({reach}{} in {catch_all} =",
            self.union_name(group.id)
        );
        let mut column = head.len();
        self.changes.insert(group.at, head, author);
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
                    context.indent_unit(group.at.source),
                    lead.trim_start()
                );
                (column, lead) = (line.len() + part.len(), format!("\n{line}"));
            }
            self.changes.insert(group.at, lead, author);
            self.changes.insert(group.at, part, *own);
        }
        self.changes.insert(group.at, ");", author);
    }

    /// The new members take the place of `Untyped`.
    fn extend(&mut self, group: &FunctionGroup, parts: &[(Author, String)]) -> Option<()> {
        let listed = self.plan.listed(group);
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
