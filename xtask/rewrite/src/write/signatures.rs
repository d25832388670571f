//! Puts each union where its functions named the catch-all.
//!
//! ```text
//! async fn lend(id: Id) -> AppResult<Book>
//! async fn lend(id: Id) -> AppResult<Book, LendError>
//! ```
//!
//! A hand-written `ViewError` keeps its shape, and says what it carries:
//!
//! ```text
//! Legacy(#[view_error] bridge::Legacy)                carry!(InternalError => LendError::Legacy);
//! Legacy(#[view_error] bridge::Carried<FindError>)    carry!(FindError => LendError::Legacy);
//! ```

use std::collections::BTreeSet;

use syn::ReturnType;

use super::Writer;
use crate::code::paths::Reach;
use crate::code::syntax::{mentions, range_of};
use crate::code::templates::Template;
use crate::code::{Extent, FunctionIndex, Scope};
use crate::plan::Member;
use crate::plan::error_positions::ErrorPosition;
use crate::plan::group::{FunctionGroup, GroupId};

impl Writer<'_, '_> {
    pub(super) fn signatures(&mut self) {
        for group in self.plan.moving() {
            let Some(union) = self.unions.union_of(group.id) else {
                continue;
            };
            for position in &group.positions {
                let mut path = self.union_path(union, &position.scope);
                if group.carry.is_some() {
                    path = format!(
                        "{}::Carried<{path}>",
                        self.context.library(group.module, "bridge")
                    );
                }
                self.fill(position, &path);
            }
            self.carry(group, union);
            self.bounds(group);
            for template in &group.templates {
                self.template(template, union);
            }
            let unseen = group
                .functions
                .iter()
                .filter(|f| self.plan.partly_seen.contains_key(f));
            for function in unseen.filter(|_| group.declared.is_none() && group.carry.is_none()) {
                self.keep_catch_all_inside(*function, group);
            }
        }
    }

    pub(super) fn fill(&mut self, position: &ErrorPosition, error: &str) {
        self.changes
            .replace(position.extent, position.filled(error));
        for (extent, text) in &position.alias_edits {
            self.changes.replace(*extent, text);
        }
    }

    fn carry(&mut self, group: &FunctionGroup, union: GroupId) -> Option<()> {
        let (context, plan) = (self.context, self.plan);
        let (carry, scope) = (
            &context.declared.carries[group.carry?],
            Scope::of(group.module),
        );
        let is_untouched = group
            .functions
            .iter()
            .any(|f| plan.partly_seen.contains_key(f));
        let kept = carry.types.iter().filter(|(_, ty)| {
            is_untouched || (group.declared.is_some() && context.as_catch_all(ty).is_none())
        });
        let mut types: Vec<_> = kept
            .map(|(extent, _)| context.sources.text(*extent).to_owned())
            .collect();
        for ty in self.converted_types(group, &scope, carry.list) {
            types.extend((!types.contains(&ty)).then_some(ty));
        }
        if types.is_empty() {
            types.push(self.union_path(union, &scope));
        }
        self.changes.replace(carry.list, types.join(", "));
        Some(())
    }

    /// What a `carry!` or a bound must convert from, as `scope` writes it at this place.
    fn converted_types(&mut self, group: &FunctionGroup, scope: &Scope, at: Extent) -> Vec<String> {
        let (carried, mut types) = (
            self.plan
                .learned
                .values()
                .flat_map(|learned| &learned.carried),
            Vec::new(),
        );
        for (_, member, written) in carried.filter(|(own, ..)| *own == group.id) {
            let union = match member {
                Member::Include(other) => self.unions.union_of(*other),
                Member::Untyped => None,
                _ => {
                    types.push(written.clone());
                    continue;
                }
            };
            types.push(match union {
                Some(union) => self.union_path(union, scope),
                None => self.catch_all_path(&group.catch_all, scope, at),
            });
        }
        types
    }

    fn bounds(&mut self, group: &FunctionGroup) -> Option<()> {
        let (given, scope) = (group.callers_error.as_ref()?, Scope::of(group.module));
        for member in self.unions.members[&group.id].keys() {
            if let Member::Include(union) = member {
                self.widen_reach(*union, group.reach);
            }
        }
        let types = self.converted_types(group, &scope, given.bound).into_iter();
        let bounds: BTreeSet<_> = types.map(|ty| format!("From<{ty}>")).collect();
        let bounds = match Vec::from_iter(bounds).join(" + ") {
            none if none.is_empty() => "Sized".to_owned(),
            bounds => bounds,
        };
        self.changes.replace(given.bound, bounds);
        for conversion in &given.conversions {
            self.changes.replace(*conversion, "");
        }
        Some(())
    }

    /// It is expanded anywhere in the crate, so it names the union from the root.
    fn template(&mut self, template: &Template, union: GroupId) {
        let root = self.context.program.crate_of(self.plan[union].module).root;
        self.widen_reach(union, Reach::Crate);
        let path = self.union_path(union, &Scope::of(root));
        let comma = if template.error.range().is_empty() {
            ", "
        } else {
            ""
        };
        let path = format!("{}::{}", template.root, path.trim_start_matches("crate::"));
        self.changes
            .replace(template.error, format!("{comma}{path}"));
    }

    /// Around a body of which rustc saw only a part. Inside, every type is as it was.
    fn keep_catch_all_inside(&mut self, index: FunctionIndex, group: &FunctionGroup) -> Option<()> {
        let (function, source) = (&self.context[index], self.context[index].extent.source);
        let (ReturnType::Type(_, output), block) = (&function.signature.output, function.block?)
        else {
            return None;
        };
        let words = mentions(output);
        let output = match words.contains_key("impl") || words.contains_key("Self") {
            true => format!(
                "std::result::Result<_, {}>",
                self.catch_all_path(&group.catch_all, &function.scope, function.extent)
            ),
            false => self.context.sources[source].text[range_of(output)].to_owned(),
        };
        let (opening, closing) = match function.signature.asyncness {
            Some(_) => (format!("let result: {output} = async"), ".await;\nresult"),
            None => (format!("let body = || -> {output}"), ";\nbody()"),
        };
        let opening = format!(
            "{{\n// Some of this is under a `#[cfg]`, and may raise any error.\n{opening} "
        );
        let closing = format!("{closing}.map_err(Into::into)\n}}");
        self.changes.wrap(
            source.of(block),
            super::edits::Layer::Widening,
            &opening,
            &closing,
        );
        Some(())
    }
}
