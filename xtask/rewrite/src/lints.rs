//! The lint levels that new code must live under.

use toml_edit::Item;
use view_error_analysis::source::{self, ModuleId};

use super::{Context, manifests};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    /// `warn` or `deny`, which an `#[allow]` can lift.
    Checked,
    Forbid,
}

impl Level {
    fn named(name: &str) -> Option<Self> {
        match name {
            "warn" | "deny" => Some(Self::Checked),
            "forbid" => Some(Self::Forbid),
            _ => None,
        }
    }
}

impl Context<'_> {
    /// As the root of the module's crate sets it, or else its manifest.
    pub(super) fn lint_level(&self, module: ModuleId, lint: &str) -> Option<Level> {
        let krate = self.program.crate_of(module);
        let root = self.syntax.file(self.program[krate.root].file)?;
        let in_source = source::attributes(&root.attrs).iter().find_map(|meta| {
            let list = meta.require_list().ok()?;
            let level = Level::named(&list.path.get_ident()?.to_string())?;
            super::syntax::mentions(&list.tokens)
                .contains_key(lint)
                .then_some(level)
        });
        in_source.or_else(|| {
            let own = manifests::read(&krate.folder).ok()?;
            let shared = manifests::read(&self.workspace.root).ok()?;
            let lints = match own.get("lints")? {
                lints if lints.get("workspace").is_some() => {
                    shared.get("workspace")?.get("lints")?
                }
                lints => lints,
            };
            let entry = lints.get("rust")?.get(lint)?;
            Level::named(entry.get("level").map_or(entry.as_str(), Item::as_str)?)
        })
    }
}
