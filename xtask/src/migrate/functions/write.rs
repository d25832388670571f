//! Turns the plan into edits.

use std::collections::BTreeSet;

use proc_macro2::TokenTree;

use super::plan::{FixKind, Kind, Need, Plan, Reopened, Signature, Slot};
use super::{names, variants};
use crate::migrate::Context;
use crate::migrate::edits::{
    Changes, indent_at, line_start, past_comment, whole_lines, with_comma,
};
use crate::migrate::syntax::{self, conditions, indented, range_of};
use crate::resolve::Type;
use crate::source::{FileId, ModuleId, split_commas};

pub(super) fn write(context: &Context<'_>, plan: &Plan<'_>) -> Changes {
    let enums = names::enums(context, plan);
    let mut changes = Changes::default();
    for (index, _) in plan.active() {
        Writer::new(context, plan, &enums, &mut changes, index).write();
    }
    changes
}

/// A bridged function may come out as it went in.
pub(super) fn changes_anything(context: &Context<'_>, plan: &Plan<'_>, index: usize) -> bool {
    let mut changes = Changes::default();
    Writer::new(
        context,
        plan,
        &names::enums(context, plan),
        &mut changes,
        index,
    )
    .write();
    !changes.edits.is_empty()
}

/// Writes one slot.
struct Writer<'a> {
    context: &'a Context<'a>,
    plan: &'a Plan<'a>,
    enums: &'a [String],
    changes: &'a mut Changes,
    index: usize,
    slot: &'a Slot<'a>,
    module: ModuleId,
    /// Each need that has a new variant, with its name.
    variants: Vec<(Need, String)>,
}

impl<'a> Writer<'a> {
    fn new(
        context: &'a Context<'a>,
        plan: &'a Plan<'a>,
        enums: &'a [String],
        changes: &'a mut Changes,
        index: usize,
    ) -> Self {
        let slot = &plan.slots[index];
        Self {
            context,
            plan,
            enums,
            changes,
            index,
            slot,
            module: variants::module_of(context, slot),
            variants: Vec::new(),
        }
    }

    fn write(mut self) {
        let single = variants::single(self.context, self.plan, self.index);
        match (&self.slot.kind, &single) {
            (Kind::Reopened(reopened), _) => self.amend_enum(reopened),
            (Kind::New(signature), Some(only)) => {
                let error = self.type_name(only);
                self.set_error(signature, &error);
            }
            (Kind::New(signature), None) => {
                self.add_enum();
                self.set_error(signature, &self.enums[self.index]);
            }
        }
        self.apply_fixes(single.is_some());
    }

    fn file(&self) -> (FileId, &'a str) {
        let file = self.context.program[self.slot.function].file;
        (file, &self.context.program[file].text)
    }

    fn add_enum(&mut self) {
        let (context, module, (file, text)) = (self.context, self.module, self.file());
        let name = &self.enums[self.index];
        let (mut body, carried) = self.new_variants(BTreeSet::new(), &[]);
        let conditions = conditions(text, self.slot.syntax.attrs)
            + &match self.slot.syntax.item {
                syn::Item::Impl(block) => conditions(text, &block.attrs),
                _ => String::new(),
            };
        let mut shims = String::new();
        if !carried.is_empty() {
            let variant = (self.variants.iter().map(|(_, name)| name.as_str()))
                .any(|name| name == "Legacy")
                .then_some("Bridged")
                .unwrap_or("Legacy");
            body += &format!(
                "    #[error(transparent)]\n    {variant}(#[view_error] {}::Legacy),\n",
                context.library(module, "bridge")
            );
            shims += &format!("{conditions}{}\n", self.carry(&carried, variant));
        }
        if self.has_legacy_callers() {
            shims += &format!(
                "{conditions}{}!({name});\n",
                context.shim(module, "as_legacy").unwrap_or_default()
            );
        }

        let thiserror = match context.lookup(module, "Error") {
            Some(crate::resolve::Def::External(path)) if path == "thiserror::Error" => {
                "Error".to_owned()
            }
            _ => format!("{}::Error", context.library(module, "thiserror")),
        };
        let view_error = context.derive_view_error(self.changes, module, self.index);
        let visibility = self
            .visibility()
            .map(|visibility| format!("{visibility} "))
            .unwrap_or_default();
        let body = if body.is_empty() {
            body
        } else {
            format!("\n{body}")
        };
        let function = &context.program[self.slot.function].name;
        // A public enum may stand under `missing_docs`.
        let (doc, allow) = match visibility.as_str() {
            "pub " => (
                format!("/// The ways in which `{function}` can fail.\n"),
                self.allow_missing_docs(),
            ),
            _ => Default::default(),
        };
        let gap = if shims.is_empty() { "" } else { "\n" };
        let code = format!(
            "{doc}{conditions}{allow}#[derive(Debug, {thiserror}, {view_error})]\n{visibility}enum {name} {{{body}}}\n\n{shims}{gap}"
        );
        let at = syntax::before(text, self.slot.syntax.item);
        self.changes
            .insert(file, at, indented(&code, indent_at(text, at)), self.index);
    }

    /// Where the crate asks for documentation, its variants would need some too.
    fn allow_missing_docs(&self) -> &'static str {
        let (program, krate) = (
            self.context.program,
            self.context.program.crate_of(self.module),
        );
        let manifests = [&krate.folder, &self.context.workspace.root]
            .map(|folder| crate::files::read_text(&folder.join("Cargo.toml")).unwrap_or_default());
        let is_asked = manifests
            .iter()
            .chain([&program[program[krate.root].file].text])
            .any(|text| text.contains("missing_docs"));
        if is_asked {
            "#[allow(missing_docs)]\n"
        } else {
            ""
        }
    }

    /// That of the function, and at least what the enums that hold this one need.
    fn visibility(&self) -> Option<String> {
        visibility_of(self.context, self.plan, self.index, &mut Vec::new())
    }

    /// Also true if a caller gave way to this enum, and has legacy callers of its own.
    fn has_legacy_callers(&self) -> bool {
        self.plan.active().any(|(index, slot)| {
            slot.has_legacy_callers
                && variants::settled(self.context, self.plan, &Need::Slot(index))
                    == Need::Slot(self.index)
        })
    }

    /// The text of the variants, and the types that go through the bridge. Types in `existing` have
    /// their variant already.
    fn new_variants(
        &mut self,
        mut taken: BTreeSet<String>,
        existing: &[Type],
    ) -> (String, Vec<Type>) {
        let (mut code, mut carried) = (String::new(), Vec::new());
        for need in variants::needs(self.context, self.plan, self.index) {
            let (options, marks) = match &need {
                Need::Carried(ty) => {
                    carried.push(ty.clone());
                    continue;
                }
                Need::Typed(ty) if existing.contains(ty) => continue,
                Need::Typed(_) | Need::Slot(_) => (None, "#[from] #[view_error] "),
                Need::Plain(_, payload) => (Some(payload), "#[from] "),
                Need::Wrapped(_, payload) => (Some(payload), ""),
            };
            // An existing enum may have any default status.
            let inherited = if matches!(self.slot.kind, Kind::New(_)) {
                500
            } else {
                0
            };
            let options = options
                .map(|payload| format!("    #[view_error({})]\n", payload.options(inherited)));
            let name = names::variant(self.context, &need, self.enums, &mut taken);
            code += &format!(
                "    #[error(transparent)]\n{}    {name}({marks}{}),\n",
                options.unwrap_or_default(),
                self.type_name(&need)
            );
            self.variants.push((need, name));
        }
        (code, carried)
    }

    fn carry(&mut self, carried: &[Type], variant: &str) -> String {
        let types: BTreeSet<_> = carried
            .iter()
            .map(|ty| self.type_name(&Need::Carried(ty.clone())))
            .collect();
        let shim = self.context.shim(self.module, "carry").unwrap_or_default();
        format!(
            "{shim}!({} => {}::{variant});",
            Vec::from_iter(types).join(", "),
            self.enums[self.index]
        )
    }

    fn amend_enum(&mut self, reopened: &Reopened<'_>) {
        let (context, file, author) = (
            self.context,
            self.context.program[reopened.id].file,
            self.index,
        );
        let text = &context.program[file].text;
        let taken = reopened
            .item
            .variants
            .iter()
            .map(|variant| variant.ident.to_string())
            .collect();
        let fields = context.resolver.fields(reopened.id, &[]);
        let existing: Vec<_> = fields
            .into_iter()
            .filter(|(field, _)| field.forwarded)
            .map(|(_, ty)| ty)
            .collect();
        let (added, carried) = self.new_variants(taken, &existing);
        let bridge = range_of(reopened.variant);
        if !added.is_empty() {
            let is_shared = reopened.item.attrs.iter().any(|attr| {
                attr.path().is_ident("error") && text[range_of(attr)].contains("transparent")
            });
            let added = if is_shared {
                added.replace("    #[error(transparent)]\n", "")
            } else {
                added
            };
            let start = line_start(text, bridge.start);
            let at = if text[start..bridge.start].trim().is_empty() {
                start
            } else {
                bridge.start
            };
            self.changes.insert(
                file,
                at,
                indented(&added, indent_at(text, range_of(reopened.item).start)),
                author,
            );
        }
        if !(carried.iter().all(|ty| reopened.carried.contains(ty))
            && reopened.carried.iter().all(|ty| carried.contains(ty)))
        {
            let mut carry = (!carried.is_empty())
                .then(|| self.carry(&carried, &reopened.variant.ident.to_string()));
            for range in &reopened.carries {
                match carry.take() {
                    Some(carry) => self.changes.replace(file, range.clone(), carry, author),
                    None => {
                        self.changes
                            .replace(file, whole_lines(text, range.clone()), "", author)
                    }
                }
            }
            let at = past_comment(text, range_of(reopened.item).end);
            carry.into_iter().for_each(|carry| {
                self.changes
                    .insert(file, at, format!("\n\n{carry}"), author)
            });
        }
        let mention = format!("{}::{}", self.enums[self.index], reopened.variant.ident);
        let mentions: usize = context
            .program
            .files
            .iter()
            .filter(|other| other.path == context.program[file].path)
            .take(1)
            .map(|f| f.text.matches(&mention).count())
            .sum();
        let is_built_by_hand =
            mentions > reopened.carries.len() || text[bridge.clone()].contains("#[from]");
        if self.plan.is_final && self.slot.may_give_way && carried.is_empty() && !is_built_by_hand {
            self.changes
                .replace(file, with_comma(text, bridge), "", author);
        }
        let is_shimmed = context.program.macros.iter().any(|call| {
            call.path.last() == "as_legacy"
                && call
                    .mentions
                    .iter()
                    .any(|path| path.last() == self.enums[self.index])
        });
        if self.has_legacy_callers() && !is_shimmed {
            let shim = context.shim(self.module, "as_legacy").unwrap_or_default();
            let at = past_comment(text, range_of(reopened.item).end);
            self.changes.insert(
                file,
                at,
                format!("\n\n{shim}!({});", self.enums[self.index]),
                author,
            );
        }
    }

    /// As the slot's module writes it, imported if need be.
    fn type_name(&mut self, need: &Need) -> String {
        let context = self.context;
        let path = match need {
            Need::Slot(index) => context.item_path(
                variants::module_of(context, &self.plan.slots[*index]),
                &self.enums[*index],
                self.module,
            ),
            Need::Typed(ty) | Need::Plain(ty, _) | Need::Wrapped(ty, _) | Need::Carried(ty) => {
                self.widen(ty);
                context.path_to(ty, self.module)
            }
        };
        let path = path.unwrap_or_else(|| "_".to_owned());
        let is_new_here =
            |index: usize| variants::module_of(context, &self.plan.slots[index]) == self.module;
        let clashes = self.plan.active().any(|(index, _)| {
            is_new_here(index) && path.ends_with(&format!("::{}", self.enums[index]))
        });
        let is_foreign = matches!(
            need,
            Need::Plain(Type::External(..), _) | Need::Wrapped(Type::External(..), _)
        );
        if clashes || is_foreign {
            path
        } else {
            context.import(self.changes, self.module, &path, self.index)
        }
    }

    /// A private error that now shows in a wider signature must be as visible.
    fn widen(&mut self, ty: &Type) {
        let program = self.context.program;
        let Some(id) = ty.local().filter(|id| !program[*id].public) else {
            return;
        };
        let keyword = match self.context.syntax.data(id) {
            Some(syn::Item::Enum(item)) => range_of(&item.enum_token).start,
            Some(syn::Item::Struct(item)) => range_of(&item.struct_token).start,
            _ => return,
        };
        let is_inside = program
            .ancestors(self.module)
            .any(|module| module == program[id].module);
        let needed = self
            .visibility()
            .or((!is_inside).then(|| "pub(crate)".to_owned()));
        let edits = self.changes.edits.entry(program[id].file).or_default();
        let earlier = edits
            .iter()
            .position(|edit| edit.range == (keyword..keyword) && edit.text.starts_with("pub"));
        let earlier = earlier.map(|index| edits.remove(index).text);
        if needed.is_some() || earlier.is_some() {
            let is_public = needed.as_deref() == Some("pub") || earlier.as_deref() == Some("pub ");
            self.changes.insert(
                program[id].file,
                keyword,
                if is_public { "pub " } else { "pub(crate) " },
                self.index,
            );
        }
    }

    fn set_error(&mut self, signature: &Signature, error: &str) {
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
        let attributes = crate::source::attributes(self.slot.syntax.attrs);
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

    fn apply_fixes(&mut self, gives_way: bool) {
        let (context, plan, author) = (self.context, self.plan, self.index);
        for fix in plan.fixes.iter().filter(|fix| fix.slot == author) {
            let (file, range) = (fix.file, fix.range.clone());
            match &fix.kind {
                FixKind::MapErr(_) | FixKind::Into(_) if gives_way => {}
                FixKind::MapErr(_) | FixKind::MapErrToLegacy => {
                    self.changes
                        .insert(file, range.end, ".map_err(Into::into)", author)
                }
                FixKind::Into(_) => self.changes.insert(file, range.end, ".into()", author),
                FixKind::TryThroughCatchAll => {
                    let catch_all =
                        self.type_name(&Need::Carried(context.bridge.catch_all.clone()));
                    self.changes.insert(
                        file,
                        range.start,
                        format!(".map_err({catch_all}::from)"),
                        author,
                    );
                }
                FixKind::IntoThroughCatchAll => {
                    let catch_all =
                        self.type_name(&Need::Carried(context.bridge.catch_all.clone()));
                    self.changes
                        .insert(file, range.start, format!("{catch_all}::from("), author);
                    self.changes.insert(file, range.end, ")", author);
                }
                FixKind::Unwrap(need) => {
                    let variant = self
                        .variants
                        .iter()
                        .find(|(known, _)| known == need)
                        .map_or("_", |(_, name)| name);
                    self.changes.replace(
                        file,
                        range,
                        format!(".map_err({}::{variant})", self.enums[author]),
                        author,
                    );
                }
                FixKind::Conversion if gives_way => {
                    let sites = &self.slot.sites;
                    let call = sites
                        .conversions
                        .iter()
                        .map(|site| &site.call)
                        .find(|call| **call == range);
                    let around = sites
                        .rewrapped
                        .iter()
                        .find(|[_, after]| after.contains(&(range.end - 1)));
                    for needless in call.into_iter().chain(around.into_iter().flatten()) {
                        self.changes.replace(file, needless.clone(), "", author);
                    }
                }
                FixKind::Conversion => {}
            }
        }
    }
}

fn visibility_of(
    context: &Context<'_>,
    plan: &Plan<'_>,
    index: usize,
    above: &mut Vec<usize>,
) -> Option<String> {
    let slot = &plan.slots[index];
    let (file, written) = match &slot.kind {
        Kind::New(_) => (context.program[slot.function].file, slot.syntax.visibility),
        Kind::Reopened(reopened) => (context.program[reopened.id].file, &reopened.item.vis),
    };
    let own = (!matches!(written, syn::Visibility::Inherited))
        .then(|| context.program[file].text[range_of(written)].to_owned());
    above.push(index);
    let holders: Vec<_> = plan
        .active()
        .filter(|(holder, slot)| !above.contains(holder) && slot.needs.contains(&Need::Slot(index)))
        .collect();
    let wider: Vec<_> = holders
        .into_iter()
        .filter_map(|(holder, _)| visibility_of(context, plan, holder, above))
        .collect();
    match own {
        _ if wider.iter().any(|visibility| visibility == "pub") => Some("pub".to_owned()),
        Some(own) if own == "pub" || wider.is_empty() => Some(own),
        _ => (!wider.is_empty()).then(|| "pub(crate)".to_owned()),
    }
}
