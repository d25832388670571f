//! The structs and enums of the workspace, as values.

use view_error_analysis::resolve::{Def, Namespace, Type};
use view_error_analysis::source::{Path, Ty, TypeId, name_of};

use super::frame::Frame;
use super::{Evaluator, Value};

impl Evaluator<'_> {
    /// The struct, or the enum and its variant, that a path names.
    pub(super) fn data_named(
        &self,
        frame: &Frame,
        path: &syn::Path,
    ) -> Option<(TypeId, Option<String>)> {
        if let Some((ty, variant)) = self
            .context
            .variant_named(frame.scope, &frame.bindings, path)
        {
            return Some((ty, Some(name_of(&variant.ident))));
        }
        let path = Path::from(path);
        let is_type = path.segments == ["Self"]
            || matches!(
                self.resolver()
                    .resolve(frame.scope, &path, Namespace::Types),
                Some(Def::Type(_))
            );
        let ty = is_type.then(|| self.written_type(frame, &Ty::Path(path, Vec::new())));
        let id = ty?.local()?;
        matches!(self.context.data_item(id), Some(syn::Item::Struct(_))).then_some((id, None))
    }

    pub(super) fn written_type(&self, frame: &Frame, ty: &Ty) -> Type {
        self.resolver().ty(frame.scope, ty, &frame.bindings)
    }

    /// A struct literal or a variant, with `rest` for the fields that it leaves out.
    pub(super) fn construct(
        &self,
        frame: &Frame,
        path: &syn::Path,
        given: Vec<(String, Value)>,
        rest: Option<Value>,
    ) -> Value {
        let Some((ty, variant)) = self.data_named(frame, path) else {
            return Value::Unknown;
        };
        let fields = self.field_types(ty, variant.as_deref()).into_iter();
        let fields = fields.map(|(name, ty)| {
            let value = match (given.iter().find(|(field, _)| *field == name), &rest) {
                (Some((_, value)), _) => value.clone(),
                (None, Some(rest)) => rest.clone().map(|rest| self.field(&rest, &name)),
                (None, None) => Value::Unknown,
            };
            (name, self.coerce(value, &ty))
        });
        Value::Data {
            ty,
            fields: fields.collect(),
            variant,
        }
    }

    /// A struct or a variant of which only the types of the fields are known.
    pub(super) fn any_value_of(&self, ty: TypeId, variant: Option<&str>) -> Value {
        let fields = self.field_types(ty, variant).into_iter();
        Value::Data {
            ty,
            variant: variant.map(str::to_owned),
            fields: fields.map(|(name, ty)| (name, Value::Of(ty))).collect(),
        }
    }

    /// Any value of an enum is one of its variants.
    pub(super) fn by_variant(&self, value: Value) -> Value {
        let Value::Of(Type::Local(id, _)) = &value else {
            return value;
        };
        let Some(item) = self.context.enum_item(*id) else {
            return value;
        };
        let names = item.variants.iter().map(|variant| name_of(&variant.ident));
        Value::one_of(names.map(|name| self.any_value_of(*id, Some(&name))))
    }

    pub(super) fn field_types(&self, ty: TypeId, variant: Option<&str>) -> Vec<(String, Type)> {
        let fields = match (self.context.data_item(ty), variant) {
            (Some(syn::Item::Struct(item)), _) => Some(&item.fields),
            (_, Some(name)) => self
                .context
                .variant(ty, name)
                .map(|variant| &variant.fields),
            _ => None,
        };
        let module = self.program()[ty].module;
        let fields = fields.into_iter().flatten().enumerate();
        let typed = fields.map(|(index, field)| {
            let name = field.ident.as_ref().map_or(index.to_string(), name_of);
            let ty = self
                .resolver()
                .ty(module, &Ty::from(&field.ty), &Vec::new());
            (
                name,
                ty.pointee()
                    .filter(|ty| ty.local().is_some())
                    .cloned()
                    .unwrap_or(ty),
            )
        });
        typed.collect()
    }
}
