//! The error as the runtime will see it: each variant with its type's defaults applied.

mod build;
mod field;

pub(crate) use field::Field;
use proc_macro2::Span;
use syn::{DeriveInput, Expr, Ident, LitStr};

use crate::status::Status;

pub(crate) struct Model<'a> {
    pub(crate) input: &'a DeriveInput,
    pub(crate) client_only: bool,
    /// A struct has exactly one.
    pub(crate) cases: Vec<Case<'a>>,
}

pub(crate) struct Case<'a> {
    pub(crate) variant: Option<&'a Ident>,
    pub(crate) span: Span,
    pub(crate) fields: Vec<Field<'a>>,
    pub(crate) label: Label,
    pub(crate) transparent: bool,
    pub(crate) tags: Vec<LitStr>,
    pub(crate) silent: bool,
    pub(crate) kind: Kind,
}

pub(crate) struct Label {
    pub(crate) error_type: String,
    pub(crate) type_name: String,
    pub(crate) variant_name: String,
    /// The error type was spelled out, so other errors may share it on purpose.
    pub(crate) explicit: bool,
    pub(crate) span: Span,
}

pub(crate) enum Kind {
    Own(Box<Own>),
    Forward {
        field: usize,
        relabel: bool,
        keep_message: bool,
    },
}

pub(crate) struct Own {
    pub(crate) status: Status,
    pub(crate) description: String,
    pub(crate) context: Context,
    pub(crate) code: Option<Ident>,
    pub(crate) details: Option<LitStr>,
    pub(crate) documentation_url: Option<LitStr>,
    pub(crate) headers: Vec<(LitStr, Expr)>,
}

pub(crate) enum Context {
    /// Each key with the index of its field.
    Fields(Vec<(String, usize)>),
    Provider(Expr),
}

impl Own {
    /// Each key with the index of its field; none with a provider.
    pub(crate) fn context_fields(&self) -> &[(String, usize)] {
        match &self.context {
            Context::Fields(fields) => fields,
            Context::Provider(_) => &[],
        }
    }
}
