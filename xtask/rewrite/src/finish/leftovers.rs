//! What must be migrated, rewritten or deleted before the legacy system can go.

use std::collections::BTreeSet;

use view_error_analysis::legacy::{LEGACY_TRAIT, error_of};
use view_error_analysis::resolve::Def;

use super::own_system::DEFINITION;
use super::{Ending, Finish, STILL_NEEDED};
use crate::code::Extent;
use crate::code::sources::Role;
use crate::code::syntax::mentions;

const UNREAD: &str =
    "This file cannot be read, and may need the legacy system. Correct it, or delete it.";
const ERROR: &str = "This error is not a `ViewError` yet. Run `migrate error --all`.";
const FUNCTION: &str = "This function still returns the catch-all. Run `migrate fn --all`, which says what holds it back.";
const UNTYPED: &str = "This error can still hold any value of the catch-all. Migrate what that comes from, and run `migrate fn --all`.";
const TWINS: &str = "This test compares with legacy errors, and cannot outlive them. Run it once more, then delete it.";
const HEAP: &str = "This lists the legacy errors for OpenAPI. Remove it, and pass the document through `view_error::openapi::finish`.";

impl Finish<'_> {
    pub(super) fn find_unmigrated(&mut self) {
        let (context, program) = (self.context, self.context.program);
        let mut found = Vec::new();
        for id in context
            .systems
            .derived
            .difference(&context.systems.view_errors)
        {
            found.extend(
                context
                    .data_extent(*id)
                    .map(|at| (ERROR, program.type_path(*id), at)),
            );
        }
        let is_unpacked = self.ending == Ending::Unpacked;
        if !is_unpacked {
            self.find_unmigrated_handlers();
        }
        for function in context.functions.iter().filter(|_| is_unpacked) {
            let Some(id) = function.fact else { continue };
            let error = error_of(&context.resolver.output(id, &Vec::new()));
            if error.is_some_and(|error| context.systems.is_catch_all(&error)) {
                found.push((FUNCTION, program.function_path(id), function.name_extent()));
            }
        }
        for union in context.declared.unions.iter().filter(|_| is_unpacked) {
            let mut members = union.syntax.members();
            let untyped = members.find(|member| mentions(&member.ty).contains_key("Untyped"));
            found.extend(untyped.map(|member| {
                (
                    UNTYPED,
                    program.type_path(union.id),
                    union.source.of(&member.ty),
                )
            }));
        }
        for carry in &context.declared.carries {
            let field = context.field_of_variant(carry.error, &carry.variant);
            let untyped = field.filter(|(_, ty)| !ty.is("bridge", "Carried"));
            found.extend(untyped.map(|(at, _)| (UNTYPED, program.type_path(carry.error), at)));
        }
        let mut tests = BTreeSet::new();
        for word in &self.words {
            let source = &context.sources[word.extent.source];
            if word.segments.iter().any(|name| name == "Parity")
                && source.text.contains("parity")
                && tests.insert(source.id)
            {
                found.push((TWINS, String::new(), word.extent));
            }
        }
        let unread = self
            .sources
            .iter()
            .filter(|source| source.role == Role::Service && source.tree().is_none());
        found.extend(unread.map(|source| (UNREAD, String::new(), source.id.at(0))));
        for (reason, item, place) in found {
            if self.has(place) {
                self.obstacle(reason, item, place, String::new());
            }
        }
    }

    /// rustc would find these too, but not behind a feature, and not before a build.
    pub(super) fn find_leftovers(&mut self) {
        let (context, is_own) = (self.context, self.catch_all.local().is_some());
        if !self.obstacles.is_empty() {
            return;
        }
        for word in self.words.clone() {
            let (first, place) = (&word.segments[0], word.extent);
            let names = |name: &str| word.segments.iter().any(|own| own == name);
            let is_of_library = word.segments.len() > 1 && self.is_library(first, place);
            let is_imported = || {
                let found = context.lookup(self.scope_at(place).module, first);
                matches!(found, Some(Def::External(path)) if path == "legacy::InternalError")
            };
            let reason = if (is_own && names(DEFINITION))
                || names("add_error_heap")
                || (is_of_library && names("definitions"))
            {
                HEAP
            } else if is_of_library
                || names(LEGACY_TRAIT)
                || (first == "InternalError" && is_imported())
            {
                STILL_NEEDED
            } else {
                continue;
            };
            if !self.edits.covers(place) && !self.is_import(place) {
                let item = context
                    .function_around(place)
                    .map(|function| function.name());
                self.obstacle(
                    reason,
                    item.unwrap_or_default(),
                    place,
                    word.segments.join("::"),
                );
            }
        }
    }

    /// Whether a path that starts so leads into `legacy` or `bridge`.
    pub(super) fn is_library(&self, first: &str, place: Extent) -> bool {
        let (context, module) = (self.context, self.scope_at(place).module);
        let is_renamed = |name| {
            context
                .package_of(module)
                .dependency(name)
                .is_some_and(|(key, _)| key == first)
        };
        self.libraries()
            .iter()
            .any(|name| *name == first || is_renamed(name))
            && !matches!(context.lookup(module, first), Some(Def::Module(_)))
    }

    /// Another project's crate may be called `legacy`.
    pub(super) fn libraries(&self) -> &'static [&'static str] {
        match self.catch_all.local() {
            Some(_) => &["bridge"],
            None => &["bridge", "legacy"],
        }
    }
}
