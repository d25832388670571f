//! The cases of an enum with `derive(EditoastError)`.

use syn::DeriveInput;
use view_error_analysis::legacy::options::{DEFAULT_STATUS, Options};
use view_error_analysis::source::{TypeId, name_of};

use super::derived::{fixed, variants};
use super::{Case, Origin, Reader};

impl Reader<'_> {
    pub(super) fn legacy_enum(&mut self, id: TypeId, input: &DeriveInput) -> Option<()> {
        let top = Options::read(&input.attrs).ok()?;
        let base_id = top.base_id?;
        for (variant, attrs, fields) in variants(input) {
            let (variant, own) = (variant?, Options::read(attrs).ok()?);
            let statuses = match own.status.as_ref().or(top.status.as_ref()) {
                Some(status) => self.statuses(id, &status.expr),
                None => fixed(DEFAULT_STATUS),
            };
            let name = name_of(variant);
            let context = own.context(fields).into_iter();
            let case = Case {
                origin: if own.forward {
                    Origin::LegacyForward
                } else {
                    Origin::Own
                },
                implicit_name: Some(format!("Editoast{}{name}", self.program[id].name)),
                fields: context
                    .flat_map(|field| &field.ident)
                    .map(name_of)
                    .collect(),
                ..self.case(id, Some(variant), &format!("{base_id}:{name}"), statuses)
            };
            self.add(case);
        }
        Some(())
    }
}
