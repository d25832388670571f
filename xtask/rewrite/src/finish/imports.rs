//! Removes the imports of what is gone. Those that are only unused go when rustc says so.

use syn::{Item, UseTree};
use view_error_analysis::legacy::LEGACY_TRAIT;
use view_error_analysis::resolve::Def;
use view_error_analysis::source::name_of;

use super::own_system::DEFINITION;
use super::{Ending, Finish};
use crate::code::Extent;
use crate::code::syntax::range_of;
use crate::code::text::whole_lines;
use crate::write::edits::Changes;
use crate::write::unused;

impl Finish<'_> {
    pub(super) fn remove_imports(&mut self) {
        let (context, mut edits) = (self.context, std::mem::take(&mut self.edits));
        let is_own = self.catch_all.local().is_some();
        self.drop_imports(&mut edits, |path, place| {
            let (Some(first), Some(last)) = (path.first(), path.last()) else {
                return false;
            };
            let module = self.scope_at(place).module;
            // The resolver does not know a table as a module.
            let is_table = context
                .declared
                .tables
                .iter()
                .any(|table| table.syntax.name == last)
                && !matches!(
                    context.lookup(module, last),
                    Some(Def::Module(_) | Def::Type(_))
                );
            (is_table && self.ending == Ending::Unpacked)
                || self.is_library(first, place)
                || [LEGACY_TRAIT, "as_legacy"].contains(&&**last)
                || (is_own && [DEFINITION, "carry"].contains(&&**last))
        });
        self.edits = edits;
    }

    pub(super) fn drop_imports(
        &self,
        edits: &mut Changes,
        goes: impl Fn(&[String], Extent) -> bool,
    ) {
        for (source, item) in self.items() {
            let Item::Use(import) = item else { continue };
            let gone = unused::leaves(&import.tree)
                .into_iter()
                .filter(|(modules, leaf)| {
                    let name = match leaf {
                        UseTree::Name(syn::UseName { ident })
                        | UseTree::Rename(syn::UseRename { ident, .. }) => name_of(ident),
                        _ => "*".to_owned(),
                    };
                    let path = modules.iter().map(|own| name_of(own)).chain([name]);
                    goes(&Vec::from_iter(path), source.id.of(*leaf))
                });
            let (leaves, mut ranges) = (
                Vec::from_iter(gone.map(|(_, leaf)| range_of(leaf))),
                Vec::new(),
            );
            if unused::prune(&source.text, &import.tree, &leaves, &mut ranges) {
                ranges = vec![whole_lines(&source.text, range_of(item))];
            }
            edits
                .removed
                .extend(ranges.into_iter().map(|range| source.id.extent(range)));
        }
    }

    pub(super) fn is_import(&self, place: Extent) -> bool {
        let source = &self.context.sources[place.source];
        let is_around =
            |item: &&Item| matches!(item, Item::Use(_)) && source.id.of(*item).contains(place);
        source.items().iter().any(is_around)
    }
}
