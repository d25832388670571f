//! Writes a new enum, or amends a bridged one.

use std::collections::BTreeSet;

use view_error_analysis::resolve::Type;

use super::Writer;
use crate::edits::{indent_at, line_start, past_comment, whole_lines, with_comma};
use crate::functions::plan::{Kind, Need, Reopened};
use crate::functions::{losses, names, variants};
use crate::syntax::{self, conditions, indented, range_of};

impl Writer<'_> {
    pub(super) fn add_enum(&mut self) {
        let (context, module, (file, text)) = (self.context, self.module, self.file());
        let name = &self.enums[self.index];
        let (mut body, carried) = self.new_variants(BTreeSet::new(), &[]);
        let conditions = conditions(text, self.slot.syntax.attrs)
            + &match self.slot.syntax.item {
                syn::Item::Impl(block) => conditions(text, &block.attrs),
                _ => String::new(),
            };
        let mut shims = self.decoy(&conditions);
        if !carried.is_empty() {
            let is_taken = self.variants.iter().any(|(_, name)| name == "Legacy");
            let variant = if is_taken { "Bridged" } else { "Legacy" };
            body += &format!(
                "    #[error(transparent)]\n    {variant}(#[view_error] {}::Legacy),\n",
                context.library(module, "bridge")
            );
            shims += &format!("{conditions}{}\n", self.carry(&carried, variant));
        }
        if self.has_legacy_callers() {
            shims += &format!(
                "{conditions}{}!(#[unlisted] {name});\n",
                context.shim(module, "as_legacy").unwrap_or_default()
            );
        }

        let thiserror = match context.lookup(module, "Error") {
            Some(view_error_analysis::resolve::Def::External(path))
                if path == "thiserror::Error" =>
            {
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
        // A public enum may stand under `missing_docs`, and its variants have no documentation.
        let (doc, allow) = match visibility.as_str() {
            "pub " => (
                format!("/// The ways in which `{function}` can fail.\n"),
                context
                    .lint_level(module, "missing_docs")
                    .map_or("", |_| "#[allow(missing_docs)]\n"),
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

    pub(super) fn amend_enum(&mut self, reopened: &Reopened<'_>) {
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
        if !self.plan.is_final {
            let decoy = self.decoy(&conditions(text, &reopened.item.attrs));
            self.changes
                .insert(file, range_of(reopened.item).end, decoy, author);
        }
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
                format!("\n\n{shim}!(#[unlisted] {});", self.enums[self.index]),
                author,
            );
        }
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
            let keeps_message =
                matches!(&need, Need::Typed(ty) if losses::of_type(self.context, ty).message);
            let options =
                options.or(keeps_message.then(|| "    #[view_error(keep_message)]\n".to_owned()));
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

    /// With no other `From`, rustc would infer that an error not yet known is the enum itself, and
    /// report a mismatch that names nothing.
    fn decoy(&self, conditions: &str) -> String {
        let never = "::core::convert::Infallible";
        let conversion = format!("fn from(never: {never}) -> Self {{ match never {{}} }}");
        match self.plan.is_final {
            true => String::new(),
            false => format!(
                "{conditions}impl From<{never}> for {} {{ {conversion} }}\n",
                self.enums[self.index]
            ),
        }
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

    /// Also true if a caller gave way to this enum, and has legacy callers of its own.
    fn has_legacy_callers(&self) -> bool {
        self.plan.active().any(|(index, slot)| {
            slot.has_legacy_callers
                && variants::settled(self.context, self.plan, &Need::Slot(index))
                    == Need::Slot(self.index)
        })
    }
}
