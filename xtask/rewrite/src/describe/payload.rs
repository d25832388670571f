//! Whether the catch-all seems to send `view_error`'s own payload, and with which key and prefix.
//! Then cases are documented with their error types; otherwise by their statuses.

use std::collections::BTreeMap;

use view_error::{PayloadKey, Settings};
use view_error_analysis::files;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{ModuleId, TypeId};

use super::{Evaluator, Value};
use crate::code::syntax::{range_of, serde_options};

#[derive(Clone, PartialEq)]
pub(crate) struct Payload {
    pub(crate) key: PayloadKey,
    pub(crate) prefix: String,
}

impl Payload {
    fn usual() -> Self {
        Self {
            key: Settings::new().key(),
            prefix: Settings::new().prefix().to_owned(),
        }
    }

    pub(crate) fn is_usual(&self) -> bool {
        *self == Self::usual()
    }

    pub(super) fn separated_prefix(&self) -> String {
        format!("{}:", self.prefix)
    }
}

impl Evaluator<'_> {
    pub(super) fn find_payload(&self) -> Option<Payload> {
        let systems = self.context.systems;
        let catch_all = systems
            .catch_alls
            .first()
            .filter(|_| systems.is_editoast_style())?;
        let Type::Local(id, _) = catch_all else {
            return Some(Payload::usual());
        };
        let home = self.program()[*id].module;
        let payload = Payload {
            key: self.key(*id)?,
            prefix: self
                .prefix_in_derive(home)
                .or_else(|| self.commonest_prefix())?,
        };
        (payload.is_usual() || self.context.can_have_settings(home)).then_some(payload)
    }

    /// `None` unless the struct has the payload's four fields, under their own names.
    fn key(&self, id: TypeId) -> Option<PayloadKey> {
        let Some(syn::Item::Struct(item)) = self.context.data_item(id) else {
            return None;
        };
        let mut names = BTreeMap::new();
        for field in &item.fields {
            let name = field.ident.as_ref()?.to_string();
            let sent = serde_option(&field.attrs, "rename").unwrap_or_else(|| name.clone());
            names.insert(name, sent);
        }
        let key = names.remove("error_type")?;
        let is_plain = names.keys().eq(["context", "message", "status"])
            && names.iter().all(|(name, sent)| name == sent)
            && serde_option(&item.attrs, "rename_all").is_none_or(|style| style == "snake_case");
        // Without serde's derive, an impl beside the struct writes the key.
        let source = self.context.source_of(self.program()[id].file)?;
        let impls = source.items().into_iter().filter(|other| {
            matches!(other, syn::Item::Impl(block)
                if item.ident == source.text[range_of(&block.self_ty)])
        });
        let is_by_hand = || {
            impls
                .map(range_of)
                .any(|range| source.text[range].contains("\"type\""))
        };
        match &*key {
            _ if !is_plain => None,
            "type" => Some(PayloadKey::Type),
            "error_type" if is_by_hand() => Some(PayloadKey::Type),
            "error_type" => Some(PayloadKey::ErrorType),
            _ => None,
        }
    }

    /// What the service's own derive writes before the first `:`, as its format string shows.
    fn prefix_in_derive(&self, home: ModuleId) -> Option<String> {
        let dependencies = self.context.package_of(home).dependencies.values();
        let folders = dependencies.filter_map(|dependency| dependency.folder.as_ref());
        let macros =
            folders.filter(|folder| !self.context.workspace.packages.contains_key(*folder));
        let paths = macros.flat_map(|folder| crate::code::sources::rust_files(&folder.join("src")));
        let texts = paths.filter_map(|path| files::read_source(&path).ok());
        let is_word =
            |word: &&str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_');
        texts
            .filter(|text| text.contains("base_id") && !text.contains("ViewError"))
            .find_map(|text| {
                let mut templates = text
                    .split('"')
                    .filter(|piece| piece.matches(":{").count() == 2);
                templates
                    .find_map(|piece| piece.split(':').next().filter(is_word).map(str::to_owned))
            })
    }

    /// Among the hand-written impls of the legacy trait; with none of those, the usual one.
    fn commonest_prefix(&self) -> Option<String> {
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        let mut has_bare_type = false;
        for (_, ty) in &self.context.systems.hand_written {
            for value in self
                .method(Value::Of(ty.clone()), "get_type", &[])
                .0
                .alternatives()
            {
                let Value::Text(error_type) = value else {
                    continue;
                };
                match error_type.split_once(':') {
                    Some((prefix, _)) => *counts.entry(prefix.to_owned()).or_default() += 1,
                    None => has_bare_type = true,
                }
            }
        }
        let commonest = counts.into_iter().max_by_key(|(_, count)| *count);
        (commonest.map(|(prefix, _)| prefix)).or((!has_bare_type).then(|| Payload::usual().prefix))
    }
}

/// The text of `#[serde(name = "...")]`.
fn serde_option(attrs: &[syn::Attribute], name: &str) -> Option<String> {
    serde_options(attrs).iter().find_map(|option| {
        let value = option
            .strip_prefix(name)
            .filter(|rest| rest.starts_with(['=', '(']))?;
        Some(value.trim_start_matches('=').trim_matches('"').to_owned())
    })
}
