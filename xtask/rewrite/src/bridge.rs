//! What the service's legacy system looks like, and how its code reaches the bridge.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use syn::spanned::Spanned;
use view_error_analysis::legacy::{LEGACY_TRAIT, Systems};
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{ModuleId, Program, TypeId};
use view_error_analysis::workspace::Workspace;

use super::syntax::{self, range_of};
use super::{Context, constant};

pub(super) const DEFAULT_PREFIX: &str = "editoast";

pub(super) struct Bridge {
    pub(super) catch_all: Type,
    /// What hand-written impls put before their error types.
    pub(super) prefix: String,
    /// `None` for the `legacy` crate, which needs no set-up.
    pub(super) owned: Option<Owned>,
}

/// A legacy system that is the service's own code.
pub(super) struct Owned {
    pub(super) catch_all: TypeId,
    pub(super) legacy_trait: TypeId,
    /// The module that has, or will have, `setup!`.
    pub(super) home: ModuleId,
    pub(super) key_is_type: bool,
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
}

/// The module that calls one of the libraries' macros.
pub(super) fn macro_call(program: &Program, name: &str, library: &str) -> Option<ModuleId> {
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
    let sources = sources.filter_map(|path| view_error_analysis::files::read_source(&path).ok());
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
}
