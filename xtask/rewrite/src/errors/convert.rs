//! Rewrites one enum, spelling out whatever the two systems default differently.

use std::collections::BTreeSet;

use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Variant};
use view_error_analysis::legacy::LEGACY_TRAIT;
use view_error_analysis::legacy::options::{ATTRIBUTE, DEFAULT_STATUS, Options, Status};
use view_error_analysis::legacy::values::{Evaluator, Statuses};
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{Ty, TypeId, name_of};

use crate::Context;
use crate::edits::{Author, Changes, indent_at, past_comment, whole_lines};
use crate::syntax::{conditions, has_own_message, indented, range_of};

const NEW_DEFAULT: u16 = 500;

/// The legacy enums that this one forwards to.
pub(super) fn forwarded(context: &Context<'_>, id: TypeId) -> Vec<TypeId> {
    let Some(syn::Item::Enum(item)) = context.syntax.data(id) else {
        return Vec::new();
    };
    let forwarding = item
        .variants
        .iter()
        .filter(|v| Options::read(&v.attrs).is_ok_and(|legacy| legacy.forward));
    let inner = forwarding.filter_map(|variant| inner_type(context, id, variant)?.local());
    inner
        .filter(|inner| context.systems.derived.contains(inner))
        .collect()
}

fn inner_type(context: &Context<'_>, id: TypeId, variant: &Variant) -> Option<Type> {
    let written = Ty::from(&variant.fields.iter().next()?.ty);
    let ty = context
        .resolver
        .ty(context.program[id].module, &written, &Vec::new());
    Some(match (ty.external_name(), ty.parts()) {
        (Some("Box" | "Arc"), [inner]) if context.systems.legacy_impl(&ty).is_none() => {
            inner.clone()
        }
        _ => ty,
    })
}

/// Gives what the user should check; or else why the enum cannot move. `moving` move with it.
pub(super) fn convert(
    context: &Context<'_>,
    id: TypeId,
    moving: &BTreeSet<TypeId>,
    author: Author,
    changes: &mut Changes,
) -> Result<Vec<String>, String> {
    let Some(syn::Item::Enum(item)) = context.syntax.data(id) else {
        return Err("it is no enum, or is inside a macro; convert it by hand".to_owned());
    };
    if !item.generics.params.is_empty() {
        return Err(
            "`as_legacy!` takes no generic type; convert it, and write its legacy impl, by hand"
                .to_owned(),
        );
    }
    let (file, module) = (context.program[id].file, context.program[id].module);
    let text = &context.program[file].text;
    let top = read(text, &item.attrs)?;
    let base_id = top
        .base_id
        .as_ref()
        .ok_or("it has no `base_id`; convert it by hand")?;
    let default = match &top.status {
        Some(Status { expr, .. }) => fixed(expr, &statuses(context, id, expr)?)
            .ok_or("its default status is no number; convert it by hand")?,
        None => DEFAULT_STATUS,
    };
    let variants = item
        .variants
        .iter()
        .map(|variant| Ok((variant, read(text, &variant.attrs)?)));
    let variants = variants.collect::<Result<Vec<_>, String>>()?;
    let uses_default = variants
        .iter()
        .any(|(_, legacy)| legacy.status.is_none() && !legacy.forward);
    let mut writer = Writer {
        context,
        id,
        author,
        changes,
        inherited: if uses_default { default } else { NEW_DEFAULT },
        caveats: Vec::new(),
    };

    let mut options = vec![format!("base_id = {base_id:?}")];
    match writer.inherited {
        NEW_DEFAULT => {}
        DEFAULT_STATUS => options.push("user".to_owned()),
        other => options.push(format!("status = {other}")),
    }
    writer.set_options(&item.attrs, range_of(&item.enum_token).start, &options);
    for (variant, legacy) in &variants {
        let options = if legacy.forward {
            writer.forward(item, variant, moving)?
        } else {
            writer.own(variant, legacy)?
        };
        writer.set_options(&variant.attrs, range_of(&variant.ident).start, &options);
    }

    let Writer {
        changes, caveats, ..
    } = writer;
    let lists = item
        .attrs
        .iter()
        .filter(|attr| attr.path().is_ident("derive"));
    let derives = lists
        .flat_map(|list| {
            list.parse_args_with(Punctuated::<syn::Path, syn::Token![,]>::parse_terminated)
        })
        .flatten();
    for derive in
        derives.filter(|path| context.resolver.derive_name(module, &path.into()) == LEGACY_TRAIT)
    {
        let name = context.derive_view_error(changes, module, author);
        changes.replace(file, range_of(&derive), name, author);
    }
    let whole = range_of(item);
    let shim = format!(
        "\n\n{}{}!({});",
        conditions(text, &item.attrs),
        context.shim(module, "as_legacy")?,
        item.ident
    );
    changes.insert(
        file,
        past_comment(text, whole.end),
        indented(&shim, indent_at(text, whole.start)),
        author,
    );
    Ok(caveats)
}

fn read(text: &str, attrs: &[Attribute]) -> Result<Options, String> {
    let is_conditional = |attr: &Attribute| {
        let written = text[range_of(attr)].to_lowercase().replace('_', "");
        attr.path().is_ident("cfg_attr") && written.contains("editoasterror")
    };
    if attrs.iter().any(is_conditional) {
        return Err("its legacy attributes are under `cfg_attr`; convert it by hand".to_owned());
    }
    Options::read(attrs).map_err(|why| format!("in `#[{ATTRIBUTE}]`, {why}; convert it by hand"))
}

/// Fails on a status that no `ViewError` can have.
fn statuses(context: &Context<'_>, id: TypeId, expr: &Expr) -> Result<Statuses, String> {
    let found = Evaluator::in_module(context.resolver, context.program[id].module).statuses(expr);
    match found.known.iter().find(|s| !(400..600).contains(*s)) {
        Some(status) => Err(format!(
            "it can send status {status}, and a `ViewError` is 4xx or 5xx; send that as a success first"
        )),
        None => Ok(found),
    }
}

/// `None` for an expression that is not one number.
fn fixed(expr: &Expr, statuses: &Statuses) -> Option<u16> {
    let first = statuses.known.first().copied();
    first.filter(|_| matches!(expr, Expr::Lit(_)))
}

struct Writer<'a> {
    context: &'a Context<'a>,
    id: TypeId,
    author: Author,
    changes: &'a mut Changes,
    /// The status of a variant that states none.
    inherited: u16,
    caveats: Vec<String>,
}

impl Writer<'_> {
    /// In the place of the old attributes, or else on a line of its own before `name`.
    fn set_options(&mut self, attrs: &[Attribute], name: usize, options: &[String]) {
        let file = self.context.program[self.id].file;
        let text = &self.context.program[file].text;
        let mut attribute =
            (!options.is_empty()).then(|| format!("#[view_error({})]", options.join(", ")));
        let old = attrs.iter().filter(|attr| attr.path().is_ident(ATTRIBUTE));
        for range in old.map(range_of) {
            match attribute.take() {
                Some(attribute) => self.changes.replace(file, range, attribute, self.author),
                None => self
                    .changes
                    .replace(file, whole_lines(text, range), "", self.author),
            }
        }
        if let Some(attribute) = attribute {
            self.changes.insert(
                file,
                name,
                format!("{attribute}\n{}", indent_at(text, name)),
                self.author,
            );
        }
    }

    fn own(&mut self, variant: &Variant, legacy: &Options) -> Result<Vec<String>, String> {
        let mut options = Vec::new();
        if let Some(Status { expr, written }) = &legacy.status {
            let found = statuses(self.context, self.id, expr)?;
            match fixed(expr, &found) {
                Some(status) => {
                    options.extend((status != self.inherited).then(|| format!("status = {status}")))
                }
                None if !found.is_computed && !found.known.is_empty() => {
                    let known: Vec<_> = found.known.iter().map(u16::to_string).collect();
                    options.push(format!(
                        "status = {written}, statuses({})",
                        known.join(", ")
                    ));
                }
                None => {
                    options.push(format!("status = {written}, statuses(400..=599)"));
                    self.caveats.push(format!(
                        "`{}` computes its status, and is declared as `statuses(400..=599)`. A value outside \
                         that is now sent as 500. Narrow the list if you can.",
                        variant.ident
                    ));
                }
            }
        }
        let named = legacy.context(&variant.fields);
        // `context` alone would leave out what the legacy system sends: sources and backtraces.
        let is_special = |field: &&syn::Field| {
            let is_marked = field.attrs.iter().any(|attr| {
                ["source", "from", "backtrace"]
                    .iter()
                    .any(|mark| attr.path().is_ident(mark))
            });
            let ty = quote::ToTokens::to_token_stream(&field.ty).to_string();
            is_marked
                || ty.contains("Backtrace")
                || field
                    .ident
                    .as_ref()
                    .is_some_and(|name| name_of(name) == "source")
        };
        if named.iter().any(is_special)
            || (named.len() == 1 && !has_own_message(&variant.attrs).unwrap_or(false))
        {
            let names: Vec<_> = named
                .iter()
                .flat_map(|field| &field.ident)
                .map(ToString::to_string)
                .collect();
            options.push(format!("context({})", names.join(", ")));
        } else if !named.is_empty() {
            options.push("context".to_owned());
        }
        Ok(options)
    }

    /// The legacy system forwards all but the message.
    fn forward(
        &mut self,
        item: &syn::ItemEnum,
        variant: &Variant,
        moving: &BTreeSet<TypeId>,
    ) -> Result<Vec<String>, String> {
        let context = self.context;
        let (Some(field), Some(inner)) = (
            variant.fields.iter().next(),
            inner_type(context, self.id, variant),
        ) else {
            return Err(format!(
                "`{}` forwards without a field; convert it by hand",
                variant.ident
            ));
        };
        if context.systems.is_view_error(&inner)
            || inner.local().is_some_and(|id| moving.contains(&id))
        {
            self.changes.insert(
                context.program[self.id].file,
                range_of(&field.ty).start,
                "#[view_error] ",
                self.author,
            );
            let is_own = has_own_message(&variant.attrs)
                .or(has_own_message(&item.attrs))
                .unwrap_or(true);
            return Ok(Vec::from_iter(is_own.then(|| "keep_message".to_owned())));
        }
        match context.constant_payload(&inner) {
            Some(payload) => Ok(vec![payload.options(self.inherited)]),
            None => Err(format!(
                "`{}` forwards to `{}`, which is not a `ViewError`; convert that first",
                variant.ident,
                context.resolver.describe(&inner)
            )),
        }
    }
}
