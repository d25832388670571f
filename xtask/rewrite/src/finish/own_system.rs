//! Removes a legacy system that the service owns: the trait, its impls, the inventory and the
//! catch-all. If the catch-all is still used as data, it stays as a payload that cannot respond.

use syn::Item;
use view_error_analysis::legacy::LEGACY_TRAIT;
use view_error_analysis::resolve::{Def, Namespace, Type};
use view_error_analysis::source::Path;

use super::Finish;
use crate::code::syntax::{last_name, mentions};
use crate::code::text::whole_lines;
use crate::write::edits::Changes;

pub(super) const DEFINITION: &str = "ErrorDefinition";
/// The body of a function that gives the payload of `error`.
pub(super) const FROM_VIEW: &str = "        let view = error.view();
        Self {
            status: view.status(),
            error_type: view.error_type(),
            context: view.context().into_iter().collect(),
            message: error.to_string(),
        }";
const AS_DATA: &str = "It is still used as data, and stays as a plain payload type.";

impl Finish<'_> {
    /// What stays of a catch-all neither responds nor has its trait.
    pub(super) fn is_finished(&self) -> bool {
        self.catch_all.local().is_some()
            && self.context.systems.is_editoast_style()
            && self.impls_of("IntoResponse").is_empty()
            && !self.words.iter().any(|word| word.last() == LEGACY_TRAIT)
    }

    pub(super) fn remove_own_system(&mut self) {
        let is_own = self.catch_all.local().is_some();
        for (source, item) in self.items() {
            let goes = match item {
                Item::Impl(block) => is_own && mentions(&block.self_ty).keys().eq([DEFINITION]),
                Item::Trait(own) => is_own && own.ident == LEGACY_TRAIT,
                Item::Struct(own) => is_own && own.ident == DEFINITION,
                Item::Macro(call) => {
                    ["submit", "collect"].contains(&&*last_name(&call.mac.path))
                        && mentions(&call.mac.tokens).contains_key(DEFINITION)
                }
                _ => false,
            };
            if goes {
                self.edits.remove_item(source, item);
            }
        }
        self.remove_settings_comment();
    }

    /// Once every error responds by itself.
    pub(super) fn remove_conversions(&mut self) {
        for (source, item) in self.items() {
            if matches!(item, Item::Impl(block)
                if block.trait_.iter().any(|(path, ..)| last_name(path) == LEGACY_TRAIT))
            {
                self.edits.remove_item(source, item);
            }
        }
        for (source, item, _) in self.impls_of("IntoResponse") {
            self.edits.remove_item(source, item);
        }
        self.convert_view_errors();
    }

    fn convert_view_errors(&mut self) -> Option<()> {
        let (context, id) = (self.context, self.catch_all.local()?);
        let (source, item, _) = self.blanket_conversion()?;
        let (name, module) = (&context.program[id].name, context.program[id].module);
        let library = context.library(module, "view_error");
        let conversion = format!(
            "impl<E: {library}::ViewError> From<E> for {name} {{
    fn from(error: E) -> Self {{
{FROM_VIEW}
    }}
}}"
        );
        self.replace_item(source, item, &conversion);
        self.edits.modules.insert(module);
        Some(())
    }

    /// `migrate` wrote it.
    fn remove_settings_comment(&mut self) -> Option<()> {
        let (context, id) = (self.context, self.catch_all.local()?);
        let (name, source) = (
            &context.program[id].name,
            context.source_of(context.program[id].file)?,
        );
        let comment = format!("// What `{name}` sends, so that the document says the same.");
        let start = source.text.find(&comment)?;
        self.edits.removed.push(
            source
                .id
                .extent(whole_lines(&source.text, start..start + comment.len())),
        );
        Some(())
    }

    /// The edits, with the catch-all and its `Result` gone too. `None` if it is seen to be needed.
    pub(super) fn without_catch_all(&self) -> Option<Changes> {
        let (context, id) = (self.context, self.catch_all.local()?);
        let (name, mut edits) = (&context.program[id].name, self.edits.clone());
        let (home, definition) = (context.program[id].module, context.data_item(id)?);
        let mut gone = vec![id];
        for (source, item) in self.items() {
            let scope = self.scope_at(source.id.of(item));
            let goes = match item {
                Item::Impl(block) => context.resolved(&block.self_ty, &scope) == *self.catch_all,
                Item::Type(alias)
                    if alias.ident == "Result" && mentions(alias).contains_key(name) =>
                {
                    let Some(Def::Type(alias)) = context.lookup(home, "Result") else {
                        continue;
                    };
                    let is_it = context
                        .data_item(alias)
                        .is_some_and(|own| std::ptr::eq(own, item));
                    gone.extend(is_it.then_some(alias));
                    is_it
                }
                _ => std::ptr::eq(item, definition),
            };
            if goes {
                edits.remove_item(source, item);
            }
        }
        self.drop_imports(&mut edits, |path, place| {
            let found = context.resolver.resolve(
                self.scope_at(place).module,
                &Path::parse(&path.join("::")),
                Namespace::Types,
            );
            path.last() == Some(name) || matches!(found, Some(Def::Type(id)) if gone.contains(&id))
        });
        let is_needed = self.words.iter().any(|word| {
            word.segments.contains(name)
                && !edits.covers(word.extent)
                && !self.is_import(word.extent)
        });
        (!is_needed).then_some(edits)
    }

    pub(super) fn note_payload_type(&mut self) {
        if let Type::Local(id, _) = self.catch_all
            && let Some(place) = self.context.data_extent(*id)
        {
            self.caveats.insert(self.note(
                AS_DATA,
                self.context.program.type_path(*id),
                place,
                String::new(),
            ));
        }
    }
}
