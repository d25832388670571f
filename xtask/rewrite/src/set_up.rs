//! What the first run adds to a service that owns its legacy system.

use std::ops::Range;

use anyhow::{Result, bail};
use syn::Expr;
use syn::visit::{self, Visit};
use view_error_analysis::source::{FileId, ModuleId, Path, TypeId};

use super::Context;
use super::bridge::{DEFAULT_PREFIX, macro_call};
use super::edits::{Edit, past_comment};
use super::lints::Level;
use super::syntax::{mentions, range_of};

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
        let at = past_comment(&program[file].text, self.end_of_impls(owned.catch_all)?);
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

    /// The end of a type's definition, or of the impls that follow it.
    fn end_of_impls(&self, id: TypeId) -> Option<usize> {
        let definition = self.syntax.data(id)?;
        let items = self
            .syntax
            .module(self.program[id].module)
            .unwrap_or_default()
            .iter();
        let after = items
            .skip_while(|item| !std::ptr::eq(*item, definition))
            .skip(1);
        let last = after
            .take_while(|item| matches!(item, syn::Item::Impl(_)))
            .last();
        Some(range_of(last.unwrap_or(definition)).end)
    }

    /// What changes for a service that had no view_error before this run.
    pub(super) fn first_run_notices(&self) -> Vec<String> {
        let ours = || {
            self.workspace
                .packages
                .values()
                .filter(|package| package.ours)
        };
        if ours().any(|package| package.dependency("view_error").is_some()) {
            return Vec::new();
        }
        let mut notices = vec![
            format!("It needs Rust {} or later. Check the toolchain that your CI and your images use.", env!("CARGO_PKG_RUST_VERSION")),
            "A migrated handler logs its error under the target `view_error`, a 4xx at `info` and a 5xx at \
             `error`, with its sources and no backtrace. Check your log filters.".to_owned(),
        ];
        let old = ours().find(|package| package.utoipa_is_supported() == Some(false));
        notices.extend(old.and_then(|package| package.utoipa_major()).map(|major| {
            format!("On utoipa {major}, errors stay in the document's union, and `responses(...)` is left as it is. \
                     To list each endpoint's errors, move to utoipa 5 or 6, and turn on that feature of view_error.")
        }));
        notices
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
        let mut edits = Vec::new();
        let files = FileId::all(self.program).filter(|(_, file)| file.text.contains("inventory"));
        for (id, file) in files {
            let mut iterations = Iterations(Vec::new());
            self.syntax
                .file(id)
                .into_iter()
                .for_each(|tree| iterations.visit_file(tree));
            for (range, definition) in iterations.0 {
                let name = &file.text[range_of(definition)];
                let error_type = self.first_field(name, id).map_or_else(
                    || r#"|_| """#.to_owned(),
                    |field| format!("|definition| definition.{field}"),
                );
                let text = format!("{bridge}::definitions({name}::new, {error_type})");
                edits.push((
                    id,
                    Edit {
                        range,
                        text,
                        author: None,
                    },
                ));
            }
        }
        edits
    }

    /// That of a definition holds its error type. `None` if `from` cannot read it.
    fn first_field(&self, path: &str, from: FileId) -> Option<&syn::Ident> {
        let name = path.rsplit("::").next()?;
        let (id, fact) = TypeId::all(self.program).find(|(_, ty)| ty.name == name)?;
        let syn::Item::Struct(item) = self.syntax.data(id)? else {
            return None;
        };
        let field = item.fields.iter().next()?;
        let is_visible = fact.file == from || !matches!(field.vis, syn::Visibility::Inherited);
        field.ident.as_ref().filter(|_| is_visible)
    }
}

/// Each `inventory::iter::<…ErrorDefinition>`, with a `()` or an `.into_iter()` after it.
struct Iterations<'s>(Vec<(Range<usize>, &'s syn::GenericArgument)>);

impl<'s> Visit<'s> for Iterations<'s> {
    fn visit_expr(&mut self, expr: &'s Expr) {
        match iterated(expr) {
            Some(definition) => self.0.push((range_of(expr), definition)),
            None => visit::visit_expr(self, expr),
        }
    }
}

fn iterated(expr: &Expr) -> Option<&syn::GenericArgument> {
    match expr {
        Expr::Call(call) => iterated(&call.func),
        Expr::MethodCall(call) if call.method == "into_iter" => iterated(&call.receiver),
        Expr::Path(written) if Path::from(&written.path).segments == ["inventory", "iter"] => {
            let syn::PathArguments::AngleBracketed(list) = &written.path.segments.last()?.arguments
            else {
                return None;
            };
            let is_definition = |argument: &_| {
                mentions(argument)
                    .keys()
                    .any(|name| name.ends_with("ErrorDefinition"))
            };
            list.args.first().filter(is_definition)
        }
        _ => None,
    }
}
