//! How this service reaches the bridge, and the set-up that it still lacks.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use syn::spanned::Spanned;

use super::edits::{Edit, past_comment};
use super::syntax::{self, range_of};
use super::{Context, constant};
use crate::legacy::{LEGACY_TRAIT, Systems};
use crate::resolve::Type;
use crate::source::{FileId, ModuleId, Program, TypeId};
use crate::workspace::Workspace;

const DEFAULT_PREFIX: &str = "editoast";

pub(super) struct Bridge {
    pub(super) catch_all: Type,
    /// What hand-written impls put before their error types.
    pub(super) prefix: String,
    /// `None` for the `legacy` crate, which needs no set-up.
    owned: Option<Owned>,
}

struct Owned {
    catch_all: TypeId,
    legacy_trait: TypeId,
    /// The module that has, or will have, `setup!`.
    home: ModuleId,
    key_is_type: bool,
}

impl Bridge {
    pub(super) fn find(
        workspace: &Workspace,
        systems: &Systems<'_>,
        syntax: &syntax::Files<'_>,
    ) -> Result<Self> {
        let program = systems.resolver.program;
        let [catch_all] = &systems.catch_alls[..] else {
            bail!(
                "there are several legacy types ({}); give one package with --path",
                systems.names().join(", ")
            );
        };
        let mut bridge = Self {
            catch_all: catch_all.clone(),
            prefix: DEFAULT_PREFIX.to_owned(),
            owned: None,
        };
        let Some(id) = catch_all.local() else {
            return Ok(bridge);
        };
        let in_same_crate =
            |module: ModuleId| program[module].krate == program[program[id].module].krate;
        let mut types = TypeId::all(program);
        let Some((legacy_trait, _)) =
            types.find(|(_, t)| t.name == LEGACY_TRAIT && in_same_crate(t.module))
        else {
            bail!(
                "the bridge needs `{LEGACY_TRAIT}` in the same crate as `{}`",
                program.type_path(id)
            );
        };
        bridge.prefix = prefix(workspace, systems, program[id].module);
        bridge.owned = Some(Owned {
            catch_all: id,
            legacy_trait,
            home: macro_call(program, "setup", "bridge").unwrap_or(program[id].module),
            key_is_type: key_is_type(systems, syntax, id)?,
        });
        Ok(bridge)
    }

    pub(super) fn is_owned(&self) -> bool {
        self.owned.is_some()
    }
}

/// The module that calls one of the libraries' macros.
fn macro_call(program: &Program, name: &str, library: &str) -> Option<ModuleId> {
    let mut calls = program
        .macros
        .iter()
        .filter(|call| call.defines.is_none() && call.path.last() == name);
    let is_theirs = |text: &str| text.contains(&format!("{library}::"));
    calls
        .find(|call| is_theirs(&program[call.file].text))
        .map(|call| call.module)
}

fn key_is_type(systems: &Systems<'_>, syntax: &syntax::Files<'_>, id: TypeId) -> Result<bool> {
    let program = systems.resolver.program;
    let fields = match syntax.data(id) {
        Some(syn::Item::Struct(item)) => Vec::from_iter(&item.fields),
        _ => Vec::new(),
    };
    let field = |name: &str| {
        fields
            .iter()
            .find(|field| field.ident.as_ref().is_some_and(|ident| ident == name))
    };
    let (Some(key), true) = (
        field("error_type"),
        fields.len() == 4
            && ["status", "message", "context"]
                .map(field)
                .iter()
                .all(Option::is_some),
    ) else {
        bail!(
            "`{}` must have exactly the fields `status`, `error_type`, `message` and `context`, which are \
             the payload that a `ViewError` sends",
            program.type_path(id)
        );
    };
    // serde renames the field, or else an impl writes the key by hand.
    let text = &program[program[id].file].text;
    let written: String = (syntax.items(program[id].file).into_iter())
        .filter(|item| matches!(item, syn::Item::Impl(block) if text[range_of(&block.self_ty)] == program[id].name))
        .map(|item| &text[range_of(item)])
        .collect();
    let declared = &text[key.span().byte_range()];
    if declared.contains("rename")
        && !declared.contains("\"type\"")
        && !declared.contains("\"error_type\"")
    {
        bail!(
            "`{}` sends its error type under a key other than `type` or `error_type`",
            program.type_path(id)
        );
    }
    let is_renamed = declared.split("rename").nth(1).is_some_and(|rest| {
        rest.split(',')
            .next()
            .is_some_and(|value| value.contains("\"type\""))
    });
    Ok(is_renamed || written.contains("\"type\""))
}

/// What the service's derive writes before the first `:`, as its format string shows; or else what
/// most hand-written impls do.
fn prefix(workspace: &Workspace, systems: &Systems<'_>, home: ModuleId) -> String {
    let package = &workspace.packages[&systems.resolver.program.crate_of(home).folder];
    let folders = package
        .dependencies
        .values()
        .filter_map(|dependency| dependency.folder.as_ref());
    let patterns =
        (folders.filter(|folder| !workspace.packages.contains_key(*folder))).map(|folder| {
            format!(
                "{}/src/**/*.rs",
                glob::Pattern::escape(&folder.to_string_lossy())
            )
        });
    let sources = patterns.flat_map(|pattern| glob::glob(&pattern).into_iter().flatten().flatten());
    let sources = sources.filter_map(|path| crate::files::read_source(&path).ok());
    let in_derive = sources
        .filter(|text| text.contains("base_id") && !text.contains("ViewError"))
        .find_map(|text| {
            let is_word = |word: &&str| {
                !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_')
            };
            let mut templates = text
                .split('"')
                .filter(|piece| piece.matches(":{").count() == 2);
            templates.find_map(|template| {
                template
                    .split(':')
                    .next()
                    .filter(is_word)
                    .map(str::to_owned)
            })
        });
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for (block, _) in &systems.hand_written {
        let error_type = constant::error_type(systems.resolver, *block).unwrap_or_default();
        error_type
            .split_once(':')
            .iter()
            .for_each(|(prefix, _)| *counts.entry((*prefix).to_owned()).or_default() += 1);
    }
    let commonest = counts
        .into_iter()
        .max_by_key(|(_, count)| *count)
        .map(|(prefix, _)| prefix);
    in_derive
        .or(commonest)
        .unwrap_or_else(|| DEFAULT_PREFIX.to_owned())
}

impl Context<'_> {
    /// The path of `as_legacy` or `carry`. `Err` says why `module` cannot use the bridge.
    pub(super) fn shim(&self, module: ModuleId, name: &str) -> Result<String, String> {
        let Some(owned) = &self.bridge.owned else {
            return Ok(format!("{}::{name}", self.library(module, "bridge")));
        };
        let path = self.item_path(owned.home, name, module);
        path.filter(|_| self.program[owned.home].krate == self.program[module].krate).ok_or_else(|| {
            let home = self.program.module_path(owned.home);
            format!("the bridge's macros, in `{home}`, are out of its reach; move it into that crate, or write the shim by hand")
        })
    }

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
        if !settings.is_empty() && !is_set {
            code += &format!(
                "\n\n// Migrated errors send what the others always have.\n{view_error}::settings!({view_error}::Settings::new(){settings});"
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
