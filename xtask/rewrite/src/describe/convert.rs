//! Conversions: finds the `From` that a `?` or an `.into()` goes through, and runs it.

use view_error_analysis::legacy::is_instance;
use view_error_analysis::resolve::{Def, Type};
use view_error_analysis::source::{ImplId, name_of};

use super::{Evaluator, Value};

impl Evaluator<'_> {
    /// The value where a signature gives it this type.
    pub(super) fn coerce(&self, value: Value, ty: &Type) -> Value {
        let ty = &self
            .context
            .catch_all_behind(ty)
            .unwrap_or_else(|| ty.clone());
        value.map(|value| match value {
            Value::Converted(inner) => inner.map(|inner| self.convert(inner, ty)),
            Value::Unknown if ty.local().is_some() => Value::Of(ty.clone()),
            Value::Tuple(parts) if matches!(ty, Type::Tuple(own) if own.len() == parts.len()) => {
                let parts = parts.into_iter().zip(ty.parts());
                Value::Tuple(parts.map(|(part, ty)| self.coerce(part, ty)).collect())
            }
            value => value,
        })
    }

    pub(super) fn convert(&self, value: Value, target: &Type) -> Value {
        let Some(source) = value.ty() else {
            return match (&value, target.local()) {
                (Value::Status(_) | Value::Text(_) | Value::Tuple(_), None) => value,
                _ => self.convert_by(self.conversions_by_shape(&value, target), &value),
            };
        };
        // A boxed trait object answers as what it holds.
        if is_instance(&source, target) || matches!(target.pointee(), Some(Type::Dyn(_))) {
            return value;
        }
        let made = |name: &str| {
            let mut made = self.any_value_of(target.local()?, Some(name));
            if let Value::Data { fields, .. } = &mut made {
                let held = fields.iter_mut().filter(|(_, own)| own.ty() == value.ty());
                held.for_each(|(_, own)| *own = value.clone());
            }
            Some(made)
        };
        if let Some(value) = self
            .variant_from(&source, target)
            .and_then(|name| made(&name))
        {
            return value;
        }
        let alike = self
            .variants_from(target)
            .into_iter()
            .filter(|(_, ty)| is_instance(&source, ty));
        let mut results: Vec<_> = alike.filter_map(|(name, _)| made(&name)).collect();
        let mut blocks = self.closest(&source, |block| self.source_of(block, target));
        if blocks.is_empty() && results.is_empty() {
            blocks = self.blanket_conversions(target);
        }
        if results.is_empty() || !blocks.is_empty() {
            results.push(self.convert_by(blocks, &value));
        }
        Value::one_of(results)
    }

    /// What any of these impls of `From` makes of it.
    fn convert_by(&self, blocks: Vec<ImplId>, value: &Value) -> Value {
        let convert = |block: &ImplId| match self.resolver().defined_in(*block, "from") {
            Some(Def::Function(id)) => self.call(id, vec![value.clone()]).0,
            _ => Value::Unknown,
        };
        match blocks.is_empty() {
            true => Value::Unknown,
            false => Value::one_of(blocks.iter().map(convert)),
        }
    }

    /// Each impl that can be meant for a status, a text or a tuple, whose exact type is not known.
    pub(super) fn conversions_by_shape(&self, value: &Value, target: &Type) -> Vec<ImplId> {
        let fits = |source: &Type| match (value, source) {
            (Value::Tuple(values), Type::Tuple(types)) => values.len() == types.len(),
            (Value::Status(_), _) => matches!(source.external_name(), Some("StatusCode" | "u16")),
            (Value::Text(_), _) => matches!(source.external_name(), Some("str" | "String")),
            _ => false,
        };
        let blocks = ImplId::all(self.program()).map(|(id, _)| id);
        blocks
            .filter(|block| self.source_of(*block, target).as_ref().is_some_and(fits))
            .collect()
    }

    /// The `X` of an `impl From<X> for target`.
    fn source_of(&self, block: ImplId, target: &Type) -> Option<Type> {
        let resolver = self.resolver();
        let from = resolver
            .trait_of(block)
            .filter(|t| resolver.name_of(t) == Some("From"))?;
        let is_for_target = is_instance(target, &resolver.self_type(block)?);
        from.parts().first().filter(|_| is_for_target).cloned()
    }

    fn blanket_conversions(&self, target: &Type) -> Vec<ImplId> {
        let blocks = ImplId::all(self.program()).map(|(id, _)| id);
        blocks
            .filter(|block| matches!(self.source_of(*block, target), Some(Type::Parameter(_))))
            .collect()
    }

    /// The variant that `#[from]` makes of this type, if no other conversion can be meant.
    pub(crate) fn variant_from(&self, source: &Type, target: &Type) -> Option<String> {
        let mut variants = self.variants_from(target);
        let has_exact = variants.iter().any(|(_, ty)| ty == source);
        variants.retain(|(_, ty)| {
            if has_exact {
                ty == source
            } else {
                is_instance(source, ty)
            }
        });
        let is_alone = has_exact
            || self
                .closest(source, |block| self.source_of(block, target))
                .is_empty();
        let (name, _) = variants.pop()?;
        (variants.is_empty() && is_alone).then_some(name)
    }

    /// The variants that thiserror's `#[from]` converts into, with what they take.
    fn variants_from(&self, target: &Type) -> Vec<(String, Type)> {
        let Some((id, item)) = target
            .local()
            .and_then(|id| Some((id, self.context.enum_item(id)?)))
        else {
            return Vec::new();
        };
        let is_from = |field: &syn::Field| field.attrs.iter().any(|a| a.path().is_ident("from"));
        let variants = item.variants.iter().filter_map(|variant| {
            let (name, at) = (
                name_of(&variant.ident),
                variant.fields.iter().position(is_from)?,
            );
            let (_, ty) = self.field_types(id, Some(&name)).into_iter().nth(at)?;
            Some((name, ty))
        });
        variants.collect()
    }

    /// The blocks whose `subject` is this type. Another crate's type has many paths, so without a
    /// block that spells it alike, these are all that may mean it.
    pub(super) fn closest(
        &self,
        ty: &Type,
        subject: impl Fn(ImplId) -> Option<Type>,
    ) -> Vec<ImplId> {
        let blocks = ImplId::all(self.program()).filter_map(|(id, _)| Some((id, subject(id)?)));
        let alike: Vec<_> = blocks
            .filter(|(_, own)| !matches!(own, Type::Parameter(_)) && is_instance(ty, own))
            .collect();
        let has_exact = alike.iter().any(|(_, own)| own == ty);
        let closest = alike.into_iter().filter(|(_, own)| !has_exact || own == ty);
        closest.map(|(id, _)| id).collect()
    }
}
