//! Puts the error in the return type, and in `responses(...)`.

use proc_macro2::TokenTree;
use view_error_analysis::source::split_commas;

use super::Writer;
use crate::edits::{indent_at, line_start};
use crate::functions::plan::Signature;

impl Writer<'_> {
    pub(super) fn set_error(&mut self, signature: &Signature, error: &str) {
        let (file, _) = self.file();
        self.changes.modules.insert(self.module);
        if let Some(alias) = &signature.alias {
            self.changes
                .replace(file, alias.clone(), "std::result::Result", self.index);
        }
        let comma = if signature.error.is_empty() { ", " } else { "" };
        self.changes.replace(
            file,
            signature.error.clone(),
            format!("{comma}{error}"),
            self.index,
        );
        if self.slot.responds
            && self.context.package_of(self.module).utoipa_is_supported() != Some(false)
        {
            self.document(error);
        }
    }

    /// Adds the error to `responses(...)`.
    fn document(&mut self, error: &str) -> Option<()> {
        let (file, text) = self.file();
        let attributes = view_error_analysis::source::attributes(self.slot.syntax.attrs);
        let mut lists = attributes
            .iter()
            .filter_map(|meta| meta.require_list().ok());
        let list = lists.find(|list| {
            list.path
                .segments
                .last()
                .is_some_and(|last| last.ident == "path")
        })?;
        let options = split_commas(list.tokens.clone());
        let responses = options.iter().find_map(|option| match &option[..] {
            [TokenTree::Ident(key), TokenTree::Group(group)] if key == "responses" => Some(group),
            _ => None,
        });
        let (entries, entry) = match responses {
            Some(group) => (split_commas(group.stream()), error.to_owned()),
            None => (options.clone(), format!("responses({error})")),
        };
        let Some(last) = entries.last() else {
            self.changes.insert(
                file,
                responses?.span_open().byte_range().end,
                entry,
                self.index,
            );
            return Some(());
        };
        let (start, end) = (
            last.first()?.span().byte_range().start,
            last.last()?.span().byte_range().end,
        );
        let is_alone = text[line_start(text, start)..start].trim().is_empty();
        let separator = if is_alone {
            format!(",\n{}", indent_at(text, start))
        } else {
            ", ".to_owned()
        };
        self.changes
            .insert(file, end, separator + &entry, self.index);
        Some(())
    }
}
