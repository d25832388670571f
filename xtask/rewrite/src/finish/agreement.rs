//! Whether a `ViewError` will send by itself what the catch-all sent for it.

use quote::ToTokens;
use syn::{DeriveInput, Item};
use view_error_analysis::legacy::VIEW_TRAIT;
use view_error_analysis::legacy::options::{DEFAULT_STATUS, Options};
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{TypeId, name_of};
use view_error_grammar::Mistakes;
use view_error_grammar::model::{Case, Context, Kind, Model, Own};

use super::Finish;
use crate::code::Scope;
use crate::code::syntax::{bare, last_name, mentions};

pub(super) const DIFFERS: &str = "This error would not be sent as the catch-all sends it. Make the two agree, and change it after finishing.";

impl Finish<'_> {
    /// For an error that the legacy derive or `as_legacy!` converts. Gives the difference.
    pub(super) fn agrees(&self, ty: &Type) -> Result<(), String> {
        self.is_described(ty)?;
        self.sends_only_the_payload(ty, &mut Vec::new())
    }

    fn is_described(&self, ty: &Type) -> Result<(), String> {
        let (context, systems) = (self.context, self.context.systems);
        let name = context.resolver.name_of(ty).unwrap_or_default();
        let is_shimmed = || {
            self.items().iter().any(|(_, item)| {
                matches!(item, Item::Macro(call) if last_name(&call.mac.path) == "as_legacy" && mentions(&call.mac.tokens).contains_key(name))
            })
        };
        let is_derived = ty.local().is_some_and(|id| systems.derived.contains(&id));
        match systems.is_view_error(ty)
            && systems.legacy_impl(ty).is_none()
            && (is_derived || is_shimmed())
        {
            true => Ok(()),
            false => Err(format!(
                "`{name}` is not converted by the legacy derive or by `as_legacy!`"
            )),
        }
    }

    fn sends_only_the_payload(&self, ty: &Type, seen: &mut Vec<TypeId>) -> Result<(), String> {
        let (context, ty) = (self.context, ty.pointee().unwrap_or(ty));
        let unseen = || {
            format!(
                "what `{}` sends cannot be read",
                context.resolver.describe(ty)
            )
        };
        // Its union is finished like any other.
        if ty.is("bridge", "Carried") {
            return Ok(());
        }
        let id = ty.local().ok_or_else(unseen)?;
        if seen.contains(&id) {
            return Ok(());
        }
        seen.push(id);
        if context.program[id].union.is_some() {
            let mut members = context.resolver.fields(id, &[]).into_iter();
            return members.try_for_each(|(_, member)| self.sends_only_the_payload(&member, seen));
        }
        let item = context
            .data_item(id)
            .filter(|_| context.resolver.derives(id, VIEW_TRAIT));
        let input = item.and_then(|item| syn::parse2::<DeriveInput>(item.to_token_stream()).ok());
        let (input, mut mistakes) = (input.ok_or_else(unseen)?, Mistakes::default());
        let model = Model::read(&input, &mut mistakes);
        let is_derived = context.systems.derived.contains(&id);
        if !mistakes.is_empty() || (model.own_response && !is_derived) {
            return Err(unseen());
        }
        for case in &model.cases {
            let variant = case
                .variant
                .map(|name| format!("::{name}"))
                .unwrap_or_default();
            let said = |what: &str| format!("`{}{variant}` {what}", input.ident);
            match &case.kind {
                Kind::Own(own) if !own.headers.is_empty() => {
                    return Err(said("would gain a header"));
                }
                Kind::Own(own) if own.details.is_some() || own.documentation_url.is_some() => {
                    return Err(said("would gain `details` or `documentation_url`"));
                }
                Kind::Own(_) => {}
                Kind::Forward {
                    keep_message: false,
                    ..
                } if !case.transparent => {
                    return Err(said("would lose its own message; add `keep_message`"));
                }
                Kind::Forward { field, .. } => {
                    let inner = self.field_type(id, case, *field).ok_or_else(unseen)?;
                    self.sends_only_the_payload(&inner, seen)?;
                }
            }
            if is_derived && self.matches_legacy(id, case).is_none() {
                return Err(said(
                    "has a `#[view_error]` that differs from its `#[editoast_error]`",
                ));
            }
        }
        Ok(())
    }

    fn field_type(&self, id: TypeId, case: &Case<'_>, index: usize) -> Option<Type> {
        let context = self.context;
        let fields = match (case.variant, context.data_item(id)?) {
            (Some(name), _) => &context.variant(id, &name_of(name))?.fields,
            (None, Item::Struct(item)) => &item.fields,
            _ => return None,
        };
        let scope = Scope::of(context.program[id].module);
        Some(context.resolved(&fields.iter().nth(index)?.ty, &scope))
    }

    /// The two lists of attributes have been edited apart since `migrate error` wrote the second.
    fn matches_legacy(&self, id: TypeId, case: &Case<'_>) -> Option<()> {
        let name = name_of(case.variant?);
        let variant = self.context.variant(id, &name)?;
        let top = Options::read(&self.context.enum_item(id)?.attrs).ok()?;
        let legacy = Options::read(&variant.attrs).ok()?;
        let has_keys = |own: &Own, mut wanted: Vec<(String, usize)>| {
            let mut keys = own.context_fields().to_vec();
            keys.sort();
            wanted.sort();
            matches!(own.context, Context::Fields(_)) && keys == wanted
        };
        let is_fixed = |own: &Own, status| {
            own.status.computed.is_none() && own.status.ranges == [(status, status)]
        };
        let is_same = match (&case.kind, legacy.forward) {
            (Kind::Forward { field, relabel, .. }, forward) => {
                let inner = self.field_type(id, case, *field)?;
                forward
                    && *field == 0
                    && !relabel
                    && self.is_described(inner.pointee().unwrap_or(&inner)).is_ok()
            }
            (Kind::Own(own), true) => {
                let inner = self.field_type(id, case, 0)?;
                let is_boxed = self.context.systems.legacy_impl(&inner).is_none();
                let inner = inner.pointee().filter(|_| is_boxed).unwrap_or(&inner);
                let (status, error_type) = self.evaluator.constant_payload(inner)?;
                is_fixed(own, status)
                    && case.label.error_type == error_type
                    && has_keys(own, Vec::new())
            }
            (Kind::Own(own), false) => {
                let sent = legacy.context(&variant.fields).into_iter().enumerate();
                let keys =
                    sent.filter_map(|(at, field)| Some((name_of(field.ident.as_ref()?), at)));
                let has_status = match (
                    legacy.status.as_ref().or(top.status.as_ref()),
                    &own.status.computed,
                ) {
                    (None, _) => is_fixed(own, DEFAULT_STATUS),
                    (Some(status), Some(computed)) => bare(&status.expr) == bare(computed),
                    (Some(status), None) => {
                        let scope = Scope::of(self.context.program[id].module);
                        let found = self.evaluator.of_status(&scope, &status.expr);
                        !found.is_open
                            && found
                                .statuses()
                                .into_iter()
                                .all(|status| is_fixed(own, status))
                    }
                };
                has_status
                    && has_keys(own, keys.collect())
                    && case.label.error_type == format!("{}:{name}", top.base_id?)
            }
        };
        is_same.then_some(())
    }
}
