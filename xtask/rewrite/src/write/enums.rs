//! Describes an enum of the legacy derive as a `ViewError` too, spelling out whatever the two default
//! differently. The legacy derive stays, and still decides what is sent.
//!
//! ```text
//! #[derive(Debug, Error, EditoastError)]    #[derive(Debug, Error, EditoastError, ViewError)]
//! #[editoast_error(base_id = "infra")]      #[editoast_error(base_id = "infra")]
//!                                           #[view_error(base_id = "infra", user, own_response)]
//! ```

use std::collections::BTreeSet;

use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Variant};
use view_error_analysis::legacy::LEGACY_TRAIT;
use view_error_analysis::legacy::options::{ATTRIBUTE, DEFAULT_STATUS, Options, Status};
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{Ty, TypeId, name_of};

use super::edits::{Author, Changes};
use super::naming::import;
use crate::code::syntax::{has_own_message, mentions, range_of};
use crate::code::text::indent_at;
use crate::code::{Context, Scope, Source};
use crate::describe::{Answers, Evaluator};

const NEW_DEFAULT: u16 = 500;

/// The legacy enums that this one forwards to.
pub(crate) fn forwarded(context: &Context<'_>, id: TypeId) -> Vec<TypeId> {
    let variants = context
        .enum_item(id)
        .into_iter()
        .flat_map(|item| &item.variants);
    let forwarding =
        variants.filter(|v| Options::read(&v.attrs).is_ok_and(|legacy| legacy.forward));
    let inner = forwarding.filter_map(|variant| inner_type(context, id, variant)?.local());
    let is_legacy = |id: &TypeId| {
        context.systems.derived.contains(id) && !context.systems.view_errors.contains(id)
    };
    inner.filter(is_legacy).collect()
}

fn inner_type(context: &Context<'_>, id: TypeId, variant: &Variant) -> Option<Type> {
    let written = Ty::from(&variant.fields.iter().next()?.ty);
    let ty = context
        .resolver
        .ty(context.program[id].module, &written, &Vec::new());
    let inner = ty
        .pointee()
        .filter(|_| context.systems.legacy_impl(&ty).is_none());
    Some(inner.unwrap_or(&ty).clone())
}

pub(crate) struct Describer<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) evaluator: &'a Evaluator<'a>,
    /// Those that are described in this run.
    pub(crate) moving: &'a BTreeSet<TypeId>,
    pub(crate) changes: &'a mut Changes,
}

impl Describer<'_> {
    /// Gives what the user should check; or else why the enum cannot be described.
    pub(crate) fn describe(&mut self, id: TypeId) -> Result<Vec<String>, String> {
        let (context, module) = (self.context, self.context.program[id].module);
        let (Some(item), Some(source)) = (
            context.enum_item(id),
            context.source_of(context.program[id].file),
        ) else {
            return Err("it is no enum, or is inside a macro".to_owned());
        };
        let top = read(&item.attrs)?;
        let base_id = top.base_id.as_ref().ok_or("it has no `base_id`")?;
        let default = match &top.status {
            Some(Status { expr, .. }) => {
                fixed(expr, &self.statuses(id, expr)?).ok_or("its default status is no number")?
            }
            None => DEFAULT_STATUS,
        };
        let variants = item
            .variants
            .iter()
            .map(|variant| Ok((variant, read(&variant.attrs)?)));
        let variants = variants.collect::<Result<Vec<_>, String>>()?;
        let uses_default = variants
            .iter()
            .any(|(_, legacy)| legacy.status.is_none() && !legacy.forward);
        let inherited = if uses_default { default } else { NEW_DEFAULT };

        let mut options = vec![format!("base_id = {base_id:?}")];
        match inherited {
            NEW_DEFAULT => {}
            DEFAULT_STATUS => options.push("user".to_owned()),
            other => options.push(format!("status = {other}")),
        }
        options.push("own_response".to_owned());
        let start = match &item.vis {
            syn::Visibility::Inherited => range_of(&item.enum_token).start,
            written => range_of(written).start,
        };
        self.attribute(id, source, start, &options);
        let mut caveats = Vec::new();
        for (variant, legacy) in &variants {
            let options = match legacy.forward {
                true => self.forward(id, source, variant, inherited)?,
                false => self.own(id, variant, legacy, inherited, &mut caveats)?,
            };
            self.attribute(id, source, range_of(&variant.ident).start, &options);
        }
        let lists = item
            .attrs
            .iter()
            .filter(|attr| attr.path().is_ident("derive"));
        let mut derives = lists
            .flat_map(|list| {
                list.parse_args_with(Punctuated::<syn::Path, syn::Token![,]>::parse_terminated)
            })
            .flatten();
        let legacy =
            derives.find(|path| context.resolver.derive_name(module, &path.into()) == LEGACY_TRAIT);
        let at = source
            .id
            .of(&legacy.ok_or("its derive is under `cfg_attr`")?);
        let path = format!("{}::ViewError", context.library(module, "view_error"));
        let name = import(context, self.changes, &path, &Scope::of(module), at);
        self.changes
            .insert(at.after(), format!(", {name}"), Author::Enum(id));
        self.changes.modules.insert(module);
        Ok(caveats)
    }

    /// On a line of its own.
    fn attribute(&mut self, id: TypeId, source: &Source, before: usize, options: &[String]) {
        if !options.is_empty() {
            let text = format!(
                "#[view_error({})]\n{}",
                options.join(", "),
                indent_at(&source.text, before)
            );
            self.changes
                .insert(source.id.at(before), text, Author::Enum(id));
        }
    }

    fn statuses(&self, id: TypeId, expr: &Expr) -> Result<Answers, String> {
        let found = self
            .evaluator
            .of_status(&Scope::of(self.context.program[id].module), expr);
        match matches!(expr, Expr::Lit(_)) && found.is_open {
            true => Err("it can send a status that is neither 4xx nor 5xx".to_owned()),
            false => Ok(found),
        }
    }

    fn own(
        &self,
        id: TypeId,
        variant: &Variant,
        legacy: &Options,
        inherited: u16,
        caveats: &mut Vec<String>,
    ) -> Result<Vec<String>, String> {
        let mut options = Vec::new();
        if let Some(Status { expr, written }) = &legacy.status {
            let found = self.statuses(id, expr)?;
            let known: Vec<_> = found.statuses().iter().map(u16::to_string).collect();
            match fixed(expr, &found) {
                Some(status) => {
                    options.extend((status != inherited).then(|| format!("status = {status}")))
                }
                None if !found.is_open => options.push(format!(
                    "status = {written}, statuses({})",
                    known.join(", ")
                )),
                None => {
                    options.push(format!("status = {written}, statuses(400..=599)"));
                    caveats.push(format!("`{}`", variant.ident));
                }
            }
        }
        let named = legacy.context(&variant.fields);
        // `context` alone would leave out what the legacy system sends: sources and backtraces.
        let is_special = |field: &&syn::Field| {
            let is_mark = |attr: &Attribute| {
                ["source", "from", "backtrace", "serde"]
                    .iter()
                    .any(|mark| attr.path().is_ident(mark))
            };
            field.attrs.iter().any(is_mark)
                || mentions(&field.ty).contains_key("Backtrace")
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
        } else if options.is_empty()
            && inherited == NEW_DEFAULT
            && has_own_message(&variant.attrs) == Some(false)
        {
            // Or the derive would ask whether it was meant to forward.
            options.push("internal".to_owned());
        }
        Ok(options)
    }

    /// The legacy system forwards all but the message.
    fn forward(
        &mut self,
        id: TypeId,
        source: &Source,
        variant: &Variant,
        inherited: u16,
    ) -> Result<Vec<String>, String> {
        let context = self.context;
        let (Some(field), Some(inner)) = (
            variant.fields.iter().next(),
            inner_type(context, id, variant),
        ) else {
            return Err(format!("`{}` forwards without a field", variant.ident));
        };
        if inner
            .local()
            .is_some_and(|id| self.moving.contains(&id) || self.evaluator.describes_itself(id))
        {
            self.changes.insert(
                source.id.of(&field.ty).before(),
                "#[view_error] ",
                Author::Enum(id),
            );
            let of_enum = || has_own_message(&context.enum_item(id)?.attrs);
            let is_own = has_own_message(&variant.attrs)
                .or_else(of_enum)
                .unwrap_or(true);
            return Ok(Vec::from_iter(is_own.then(|| "keep_message".to_owned())));
        }
        match self.evaluator.constant_payload(&inner) {
            Some((status, error_type)) => {
                let status = (status != inherited).then(|| format!("status = {status}"));
                Ok(status
                    .into_iter()
                    .chain([format!("error_type = {error_type:?}")])
                    .collect())
            }
            None => Err(format!(
                "`{}` forwards to `{}`, which is not a `ViewError`",
                variant.ident,
                context.resolver.describe(&inner)
            )),
        }
    }
}

fn read(attrs: &[Attribute]) -> Result<Options, String> {
    let is_conditional = |attr: &Attribute| {
        attr.path().is_ident("cfg_attr") && mentions(attr).contains_key(ATTRIBUTE)
    };
    if attrs.iter().any(is_conditional) {
        return Err("its legacy attributes are under `cfg_attr`".to_owned());
    }
    Options::read(attrs).map_err(|why| format!("in `#[{ATTRIBUTE}]`, {why}"))
}

/// `None` for an expression that is not one number.
fn fixed(expr: &Expr, statuses: &Answers) -> Option<u16> {
    statuses
        .statuses()
        .first()
        .copied()
        .filter(|_| matches!(expr, Expr::Lit(_)))
}
