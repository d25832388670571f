//! Lists a handler's errors, and those of its extractors, in `#[utoipa::path]`.
//!
//! ```text
//! responses((status = 200), (status = 404, description = "No such book"))
//! responses(LendError, (status = 200), (status = 404, description = "No such book"))
//! ```
//!
//! Of two responses with one status, utoipa keeps the later. So they go first, unless they are the
//! payload and what is written says less: that an error has no body, or any value of the catch-all.

use std::collections::BTreeSet;

use proc_macro2::TokenTree;

use super::Writer;
use super::manifests::utoipa_feature;
use crate::code::Function;
use crate::code::operation::Operation;
use crate::code::text::{indent_at, line_start};
use crate::plan::Member;
use crate::plan::cases::CaseId;
use crate::plan::group::{GroupId, Kind};

impl Writer<'_, '_> {
    pub(super) fn responses(&mut self) {
        let handlers = self
            .plan
            .groups
            .iter()
            .filter(|group| group.kind == Kind::Handler && group.carry.is_none());
        for function in handlers.flat_map(|group| &group.functions) {
            self.document(&self.context[*function]);
        }
    }

    fn document(&mut self, function: &Function<'_>) -> Option<()> {
        let (context, plan, source) = (self.context, self.plan, function.extent.source);
        utoipa_feature(context.package_of(function.scope.module))?;
        let operation = Operation::of(function)?;
        let own = plan
            .group_of(function.index)
            .filter(|id| plan.is_typed(*id))?;
        let extractors = context.rejecting(function.fact?).into_iter();
        let extractors = extractors.filter_map(|method| plan.group_of(method));
        let (fact, scope) = (&context.program[function.fact?], &function.scope);
        let types = fact.operation.iter().flat_map(|own| &own.response_types);
        let mut types =
            Vec::from_iter(types.map(|ty| context.resolver.ty(scope.module, ty, &scope.bindings)));
        let mut listed = Vec::new();
        while let Some(ty) = types.pop() {
            listed.extend(plan.declared_group(&ty));
            types.extend_from_slice(ty.parts());
        }
        let mut unions = Vec::new();
        for group in extractors
            .chain([own])
            .filter(|id| plan.is_moving(*id) || plan.is_moving(own))
        {
            let is_new = |union: &GroupId| !listed.contains(union) && !unions.contains(union);
            let union = self.unions.union_of(group).filter(is_new);
            unions.extend(union.filter(|union| !self.unions.flat(*union).is_empty()));
        }
        let documented = plan.evaluator.documented(function);
        let is_catch_all = |name: &str| {
            let mut catch_alls = context.catch_alls.iter();
            catch_alls.any(|ty| context.resolver.name_of(ty) == Some(name))
        };
        // The unions tell more of each error than what is written does.
        let says_less = plan.evaluator.payload.is_some()
            && !documented.is_empty()
            && documented
                .iter()
                .all(|(_, body)| body.as_deref().is_none_or(is_catch_all));
        let kept = documented
            .into_iter()
            .filter(|_| !says_less)
            .flat_map(|(statuses, _)| statuses)
            .collect();
        let names = self.list(&unions, &kept, function)?;
        let text = &context.sources[source].text;
        let start = |tokens: &[TokenTree]| Some(tokens.first()?.span().byte_range().start);
        let separator = |at: usize| match text[line_start(text, at)..at].trim() {
            "" => format!(",\n{}", indent_at(text, at)),
            _ => ", ".to_owned(),
        };
        let entries = operation.entries();
        let last = entries.last().filter(|_| says_less);
        let (at, code) = match (&operation.responses, entries.first()) {
            _ if let Some(last) = last => (
                last.last()?.span().byte_range().end,
                separator(start(last)?) + &names,
            ),
            (_, Some(first)) => (start(first)?, names + &separator(start(first)?)),
            (Some(empty), None) => (empty.span_open().byte_range().end, names),
            (None, None) => {
                let last = operation.options.last()?;
                (
                    last.last()?.span().byte_range().end,
                    format!("{}responses({names})", separator(start(last)?)),
                )
            }
        };
        self.changes.replace(source.at(at), code);
        Some(())
    }

    /// As one `Merge`, if a later union would hide an earlier one's case under a status that is not
    /// `kept` as it was written.
    fn list(
        &mut self,
        unions: &[GroupId],
        kept: &BTreeSet<u16>,
        function: &Function<'_>,
    ) -> Option<String> {
        let cases = |union: &GroupId| -> BTreeSet<_> {
            let members = self.unions.flat(*union).into_keys();
            let cases = members.filter_map(|member| match member {
                Member::Case(id) => Some((id, self.plan.cases[id].answers.statuses())),
                _ => None,
            });
            cases
                .flat_map(|(id, statuses)| {
                    (&statuses - kept)
                        .into_iter()
                        .map(move |status| (status, id))
                })
                .collect()
        };
        let cases: Vec<_> = unions.iter().map(cases).collect();
        let is_hidden = |case: &(u16, CaseId)| {
            let last = cases
                .iter()
                .rfind(|own| own.iter().any(|(status, _)| *status == case.0));
            last.is_some_and(|last| !last.contains(case))
        };
        let must_merge = cases.iter().flatten().any(is_hidden);
        let library = self.context.library(function.scope.module, "view_error");
        let names = unions
            .iter()
            .map(|union| self.union_path(*union, &function.scope));
        names.reduce(|first, next| match must_merge {
            true => format!("{library}::openapi::Merge<{first}, {next}>"),
            false => format!("{first}, {next}"),
        })
    }
}
