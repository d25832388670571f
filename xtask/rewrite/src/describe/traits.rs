//! Questions about the service's types that decide how their errors are described.

use std::collections::BTreeSet;

use syn::visit::{self, Visit};
use view_error_analysis::resolve::Type;
use view_error_analysis::source::TypeId;

use super::frame::member_name;
use super::{Evaluator, Value};
use crate::code::syntax::{last_name, mentions};

impl Evaluator<'_> {
    /// Whether it is a `ViewError` whose description is what the catch-all sends for it.
    pub(crate) fn describes_itself(&self, id: TypeId) -> bool {
        let (systems, ty) = (self.context.systems, Type::Local(id, Vec::new()));
        self.payload.is_some() && systems.is_view_error(&ty) && systems.legacy_impl(&ty).is_none()
    }

    /// The status and the error type of a legacy impl that always sends the same, with no context.
    pub(crate) fn constant_payload(&self, ty: &Type) -> Option<(u16, String)> {
        let answers = self.of_type(ty, self.context.catch_alls.first()?);
        let context = self
            .method_of(ty, "context")
            .and_then(|id| self.program().parse_function(id));
        let has_context = context.is_some_and(|function| match &function.block.stmts[..] {
            [syn::Stmt::Expr(syn::Expr::Call(call), None)] => {
                !(call.args.is_empty() && matches!(&*call.func, syn::Expr::Path(f) if ["new", "default"].contains(&&*last_name(&f.path))))
            }
            _ => true,
        });
        let sent: BTreeSet<_> = answers
            .known
            .into_iter()
            .map(|answer| (answer.status, answer.error_type))
            .collect();
        let (status, error_type) = sent
            .first()
            .filter(|_| sent.len() == 1 && !answers.is_open && !has_context)?;
        Some((*status, error_type.clone()?))
    }

    /// Whether code outside its module can change a value of the catch-all without changing its case:
    /// only through methods, and those set no field that a status is read from.
    pub(crate) fn is_safe_to_change(&self, catch_all: &Type) -> bool {
        let Some((id, syn::Item::Struct(item))) = catch_all
            .local()
            .and_then(|id| Some((id, self.context.data_item(id)?)))
        else {
            return false;
        };
        let decides = |ty: &Type| {
            ty.local().is_some()
                || matches!(
                    ty.external_name(),
                    Some("StatusCode" | "u16" | "Error" | "Box")
                )
        };
        let fields = self.field_types(id, None).into_iter().zip(&item.fields);
        let deciding: Vec<_> = fields
            .filter(|((name, ty), _)| decides(ty) || name == "error_type")
            .collect();
        let is_private = deciding
            .iter()
            .all(|(_, field)| matches!(field.vis, syn::Visibility::Inherited));
        let blocks = self.resolver().impls_of(catch_all);
        let methods = self.context.functions.iter().filter(|function| {
            function
                .fact
                .and_then(|id| self.program()[id].owner)
                .is_some_and(|owner| blocks.contains(&owner))
                && function
                    .signature
                    .receiver()
                    .is_some_and(|receiver| mentions(receiver).contains_key("mut"))
        });
        let mut touched = Fields(Vec::new());
        methods
            .filter_map(|function| function.block)
            .for_each(|block| touched.visit_block(block));
        is_private
            && !touched
                .0
                .iter()
                .any(|name| name == "*" || deciding.iter().any(|((own, _), _)| own == name))
    }

    /// Whether an endpoint's list is more exact with the enum's variants than with the enum.
    pub(crate) fn tells_variants_apart(&self, id: TypeId, catch_all: &Type) -> bool {
        let ty = Type::Local(id, Vec::new());
        let is_its_kind = |own| {
            own == id
                || self
                    .field_types(own, None)
                    .iter()
                    .any(|(_, field)| *field == ty)
        };
        let variants = self
            .by_variant(Value::Of(ty.clone()))
            .alternatives()
            .into_iter();
        let sent = variants.map(|variant| {
            let answers = self.answers(variant, catch_all);
            let known = answers
                .known
                .into_iter()
                .map(|answer| (answer.status, answer.error_type));
            (known.collect::<BTreeSet<_>>(), answers.is_open)
        });
        catch_all.local().is_some_and(is_its_kind) || sent.collect::<BTreeSet<_>>().len() > 1
    }
}

/// The fields that a body names, and `*` if it assigns through a pointer.
struct Fields(Vec<String>);

impl Visit<'_> for Fields {
    fn visit_expr(&mut self, expr: &syn::Expr) {
        match expr {
            syn::Expr::Field(access) => self.0.push(member_name(&access.member)),
            syn::Expr::Assign(assignment) if matches!(*assignment.left, syn::Expr::Unary(_)) => {
                self.0.push("*".to_owned())
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
    }
}
