//! The cases of a type with `derive(ViewError)`, named as the derive names them.

use std::collections::BTreeSet;

use syn::{DeriveInput, Expr};
use view_error_analysis::resolve::{Bindings, Type};
use view_error_analysis::source::{Ty, TypeId, is_forwarded, name_of};

use super::derived::{fixed, variants};
use super::options::Options;
use super::reach::local_types;
use super::{Case, Reader, Statuses};

/// The cases of one `ViewError`, and the types that respond in its place.
#[derive(Default)]
pub(super) struct View {
    pub(super) cases: Vec<Case>,
    pub(super) forwards: BTreeSet<TypeId>,
}

impl Reader<'_> {
    pub(super) fn view_error(&mut self, id: TypeId, input: &DeriveInput) -> Option<View> {
        let top = Options::read(&input.attrs).ok()?;
        let type_name = top.text("name").unwrap_or_else(|| name_of(&input.ident));
        let mut view = View::default();
        for (variant, attrs, fields) in variants(input) {
            let own = Options::read(attrs).ok()?;
            let statuses = match fields.iter().find(|field| is_forwarded(field)) {
                None => [&own, &top]
                    .into_iter()
                    .find_map(|level| self.stated(id, level))
                    .unwrap_or_else(|| fixed(500)),
                // It relabels the inner error, whose statuses it keeps.
                Some(_) if own.has("name") || own.has("error_type") => Statuses::default(),
                Some(field) => {
                    self.forward(id, field, &mut view.forwards);
                    continue;
                }
            };
            let last = own
                .text("name")
                .or(variant.map(name_of))
                .unwrap_or_else(|| type_name.clone());
            let explicit = (own.text("error_type").or_else(|| top.text("error_type")))
                .or_else(|| Some(format!("{}:{last}", top.text("base_id")?)));
            let default = if variant.is_some() {
                format!("{type_name}::{last}")
            } else {
                last
            };
            let mut case = self.case(id, variant, explicit.as_ref().unwrap_or(&default), statuses);
            case.implicit_name = explicit.is_none().then(|| case.error_type.clone());
            view.cases.push(case);
        }
        Some(view)
    }

    fn forward(&mut self, id: TypeId, field: &syn::Field, forwards: &mut BTreeSet<TypeId>) {
        let definition = &self.program[id];
        let mut ty = &self
            .resolver
            .ty(definition.module, &Ty::from(&field.ty), &Bindings::new());
        local_types(ty, forwards);
        while let Some(inner) = ty.pointee() {
            ty = inner;
        }
        if let Type::External(path, _) = ty
            && !matches!(ty.package(), Some("view_error" | "bridge"))
            && path.contains("::")
        {
            let why = format!(
                "`{}` forwards to `{path}`, in a crate that is not read",
                definition.name
            );
            self.cannot_read(
                definition.module,
                self.place(definition.file, definition.line),
                why,
            );
        }
    }

    /// The statuses that one level of `#[view_error(...)]` gives.
    fn stated(&self, id: TypeId, options: &Options) -> Option<Statuses> {
        let Some(listed) = options.list("statuses") else {
            let named = [("user", 400), ("internal", 500)]
                .into_iter()
                .find(|(key, _)| options.has(key));
            return (options
                .value("status")
                .map(|status| self.statuses(id, status)))
            .or(named.map(|(_, status)| fixed(status)));
        };
        let one = |expr: &Expr| self.statuses(id, expr).known.first().copied();
        let span = |item: &Expr| match item {
            Expr::Range(range) => {
                let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
                let end = one(range.end.as_ref()?)?.min(600) + u16::from(is_closed);
                Some(one(range.start.as_ref()?)?..end)
            }
            single => one(single).map(|status| status..status.saturating_add(1)),
        };
        let known = listed.iter().filter_map(span).flatten().collect();
        Some(Statuses {
            known,
            is_computed: false,
        })
    }
}
