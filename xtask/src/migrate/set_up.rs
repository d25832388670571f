//! What the first run adds to a service that owns its legacy system.

use anyhow::{Result, bail};

use super::Context;
use super::bridge::{DEFAULT_PREFIX, macro_call};
use super::edits::{Edit, past_comment};
use super::lints::Level;
use super::syntax::range_of;
use crate::source::{FileId, ModuleId, TypeId};

impl Context<'_> {
    /// The set-up that is still missing, and the module that it goes in.
    pub(super) fn set_up(&self) -> Option<(ModuleId, Vec<(FileId, Edit)>)> {
        let (owned, program) = (self.bridge.owned.as_ref()?, self.program);
        let (bridge, view_error) = (
            self.library(owned.home, "bridge"),
            self.library(owned.home, "view_error"),
        );
        let full_path = |id: TypeId| {
            let path = program.type_path(id);
            format!(
                "crate::{}",
                path.split_once("::").map_or(&*path, |(_, rest)| rest)
            )
        };
        let (mut code, mut edits) = (String::new(), Vec::new());
        if macro_call(program, "setup", bridge).is_none() {
            let (legacy_trait, catch_all) =
                (full_path(owned.legacy_trait), full_path(owned.catch_all));
            code += &format!(
                "\n\n// Defines `as_legacy!` and `carry!`, which join the two error systems.\n{bridge}::setup!({legacy_trait}, {catch_all});"
            );
            edits = self.keep_in_heap(bridge);
        }
        if let Some(settings) = self.missing_settings() {
            code += &format!(
                "\n\n// Migrated errors send what the others always have.\n{view_error}::settings!({settings});"
            );
        }
        let file = program[owned.catch_all].file;
        let at = past_comment(
            &program[file].text,
            range_of(self.syntax.data(owned.catch_all)?).end,
        );
        edits.push((
            file,
            Edit {
                range: at..at,
                text: code,
                author: None,
            },
        ));
        Some((owned.home, edits))
    }

    /// Refuses a crate in which the set-up cannot compile.
    pub(super) fn require_room_for_set_up(&self) -> Result<()> {
        if let (Some(owned), Some(settings)) = (&self.bridge.owned, self.missing_settings())
            && self.lint_level(owned.home, "unsafe_code") == Some(Level::Forbid)
        {
            bail!(
                "`{}` forbids unsafe code, and `settings!` needs a linker section. Change `forbid` to \
                 `deny`; or add view_error, and call `{settings}.install()` first in `main` and in tests",
                self.program.crate_of(owned.home).name
            );
        }
        Ok(())
    }

    /// The expression that keeps the service's key and prefix. `None` if they are the defaults, or set.
    fn missing_settings(&self) -> Option<String> {
        let (owned, program) = (self.bridge.owned.as_ref()?, self.program);
        let view_error = self.library(owned.home, "view_error");
        let mut settings = String::new();
        settings.extend(
            owned
                .key_is_type
                .then(|| format!(".with_key({view_error}::PayloadKey::Type)")),
        );
        settings.extend(
            (self.bridge.prefix != DEFAULT_PREFIX)
                .then(|| format!(".with_prefix({:?})", self.bridge.prefix)),
        );
        let is_set = macro_call(program, "settings", view_error).is_some()
            || program.files.iter().any(|file| {
                file.text.contains(&format!("{view_error}::"))
                    && file.text.contains("Settings::new()")
                    && file.text.contains(".install()")
            });
        (!settings.is_empty() && !is_set)
            .then(|| format!("{view_error}::Settings::new(){settings}"))
    }

    /// Makes the service's OpenAPI code list migrated errors among its own definitions.
    fn keep_in_heap(&self, bridge: &str) -> Vec<(FileId, Edit)> {
        const ITERATION: &str = "inventory::iter::<";
        let mut edits = Vec::new();
        for (id, file) in FileId::all(self.program) {
            for (start, _) in file.text.match_indices(ITERATION) {
                let Some((name, after)) = file.text[start + ITERATION.len()..].split_once('>')
                else {
                    continue;
                };
                let after = after.strip_prefix("()").unwrap_or(after);
                let after = after.strip_prefix(".into_iter()").unwrap_or(after);
                if name.ends_with("ErrorDefinition") {
                    let text = format!("{bridge}::definitions({name}::new)");
                    let start = start
                        - if file.text[..start].ends_with("::") {
                            2
                        } else {
                            0
                        };
                    edits.push((
                        id,
                        Edit {
                            range: start..file.text.len() - after.len(),
                            text,
                            author: None,
                        },
                    ));
                }
            }
        }
        edits
    }
}
