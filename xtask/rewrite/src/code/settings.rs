//! Whether `view_error::settings!` can be added to a service, and whether it has it.

use toml_edit::{DocumentMut, Item};
use view_error_analysis::files;
use view_error_analysis::source::{self, ModuleId};

use super::Context;
use super::syntax::mentions;

impl Context<'_> {
    pub(crate) fn has_settings(&self) -> bool {
        let mut calls = self.program.macros.iter();
        let is_installed =
            |text: &str| text.contains("Settings::new()") && text.contains(".install()");
        self.is_adopted()
            && (calls.any(|call| call.defines.is_none() && call.path.last() == "settings")
                || self
                    .sources
                    .editable()
                    .any(|source| is_installed(&source.text)))
    }

    /// New settings would change what a `ViewError` that the service has already sends. And they
    /// need a linker section, which counts as unsafe code.
    pub(crate) fn can_have_settings(&self, home: ModuleId) -> bool {
        self.has_settings() || !(self.is_adopted() || self.forbids(home, "unsafe_code"))
    }

    pub(crate) fn is_adopted(&self) -> bool {
        let mut ours = self
            .workspace
            .packages
            .values()
            .filter(|package| package.ours);
        ours.any(|package| package.dependency("view_error").is_some())
    }

    /// In the root of the module's crate, or in its manifest.
    fn forbids(&self, module: ModuleId, lint: &str) -> bool {
        let krate = self.program.crate_of(module);
        let root = self
            .source_of(self.program[krate.root].file)
            .and_then(|s| s.tree());
        let metas = source::attributes(root.map_or(&[], |root| &root.attrs));
        let mut lists = metas.iter().filter_map(|meta| meta.require_list().ok());
        let in_manifest = || {
            let (own, shared) = (manifest(&krate.folder)?, manifest(&self.workspace.root)?);
            let lints = match own.get("lints")? {
                lints if lints.get("workspace").is_some() => {
                    shared.get("workspace")?.get("lints")?
                }
                lints => lints,
            };
            let entry = lints.get("rust")?.get(lint)?;
            Some(entry.get("level").map_or(entry.as_str(), Item::as_str)? == "forbid")
        };
        lists.any(|list| list.path.is_ident("forbid") && mentions(&list.tokens).contains_key(lint))
            || in_manifest() == Some(true)
    }
}

pub(crate) fn manifest(folder: &std::path::Path) -> Option<DocumentMut> {
    files::read_text(&folder.join("Cargo.toml"))
        .ok()?
        .parse()
        .ok()
}
