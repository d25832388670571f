//! Drops `legacy` and `bridge` from each Cargo.toml, and `inventory` where nothing else uses it.

use std::collections::BTreeSet;

use anyhow::{Context as _, Result};
use toml_edit::{DocumentMut, Item, TableLike};

use super::Finish;
use crate::code::text::with_line_ends_of;
use crate::write::edits::Changes;

impl Finish<'_> {
    pub(super) fn with_manifests(&self, mut edits: Changes) -> Result<Changes> {
        let folder_of = |module| &self.context.program.crate_of(module).folder;
        for folder in self.modules().map(folder_of).collect::<BTreeSet<_>>() {
            let uses_inventory = self.words.iter().any(|word| {
                word.segments[0] == "inventory"
                    && folder_of(self.context.sources[word.extent.source].module) == folder
                    && !edits.covers(word.extent)
            });
            let mut gone = self.libraries().to_vec();
            gone.extend((!uses_inventory).then_some("inventory"));
            let path = folder.join("Cargo.toml");
            let text = crate::tree::read(&path)?.unwrap_or_default();
            let mut document: DocumentMut = text
                .parse()
                .with_context(|| format!("cannot edit {}", path.display()))?;
            if drop_from(document.as_table_mut(), &gone) {
                edits
                    .manifests
                    .insert(path, with_line_ends_of(&text, &document.to_string()));
            }
        }
        Ok(edits)
    }
}

/// Whether it had any. `table` is the manifest, or one of its targets.
fn drop_from(table: &mut dyn TableLike, packages: &[&str]) -> bool {
    let mut had_any = false;
    for kind in ["dependencies", "dev-dependencies"] {
        let Some(list) = table.get_mut(kind).and_then(Item::as_table_like_mut) else {
            continue;
        };
        let goes = |(key, entry): &(&str, &Item)| {
            packages.contains(&entry.get("package").and_then(Item::as_str).unwrap_or(key))
        };
        let keys: Vec<_> = list
            .iter()
            .filter(goes)
            .map(|(key, _)| key.to_owned())
            .collect();
        for key in keys {
            had_any |= list.remove(&key).is_some();
        }
    }
    let targets = table.get_mut("target").and_then(Item::as_table_like_mut);
    for (_, target) in targets.into_iter().flat_map(|targets| targets.iter_mut()) {
        had_any |= target
            .as_table_like_mut()
            .is_some_and(|target| drop_from(target, packages));
    }
    had_any
}
