//! The error as the runtime will see it: each variant with its type's defaults applied.

mod build;
mod field;
mod validate;

pub use field::Field;
use proc_macro2::Span;
use syn::{DeriveInput, Expr, Ident, LitStr};

pub use crate::status::Status;

/// A type that derives `ViewError`.
pub struct Model<'a> {
    /// The type, as written.
    pub input: &'a DeriveInput,
    /// It promises that every case is 4xx.
    pub client_only: bool,
    /// It has an `IntoResponse` of its own.
    pub own_response: bool,
    /// A struct has exactly one.
    pub cases: Vec<Case<'a>>,
}

/// A variant, or a struct.
pub struct Case<'a> {
    /// `None` for a struct.
    pub variant: Option<&'a Ident>,
    /// That of its name.
    pub span: Span,
    /// In order.
    pub fields: Vec<Field<'a>>,
    /// Its names.
    pub label: Label,
    /// It is `#[error(transparent)]`.
    pub transparent: bool,
    /// It has no option of its own, and inherits no status.
    pub unconfigured: bool,
    /// Its own and its enum's.
    pub tags: Vec<LitStr>,
    /// It is not reported to operators.
    pub silent: bool,
    /// Who decides the response.
    pub kind: Kind,
}

/// What a case is called.
pub struct Label {
    /// After the prefix.
    pub error_type: String,
    /// The first half of the schema's name.
    pub type_name: String,
    /// The second half. Empty for a struct.
    pub variant_name: String,
    /// The error type was spelled out, so other errors may share it on purpose.
    pub explicit: bool,
    /// Where the name is written.
    pub span: Span,
}

/// Who decides a case's response.
pub enum Kind {
    /// The case itself.
    Own(Box<Own>),
    /// The error in one of its fields.
    Forward {
        /// The index of that field.
        field: usize,
        /// The error type is the case's own.
        relabel: bool,
        /// The message is the case's own.
        keep_message: bool,
    },
}

/// The response of a case that does not forward.
pub struct Own {
    /// 500 unless given.
    pub status: Status,
    /// The doc comment.
    pub description: String,
    /// Where the context comes from.
    pub context: Context,
    /// The gRPC code.
    pub code: Option<Ident>,
    /// The service's own numeric code.
    pub number: Option<u32>,
    /// Redaction leaves it.
    pub public: bool,
    /// A format string over the fields.
    pub details: Option<LitStr>,
    /// A page about the case.
    pub documentation_url: Option<LitStr>,
    /// Each name with its value.
    pub headers: Vec<(LitStr, Expr)>,
}

/// Where a context comes from.
pub enum Context {
    /// Each key with the index of its field.
    Fields(Vec<(String, usize)>),
    /// A function of the error.
    Provider(Box<Expr>),
}

impl Own {
    /// Each key with the index of its field; none with a provider.
    pub fn context_fields(&self) -> &[(String, usize)] {
        match &self.context {
            Context::Fields(fields) => fields,
            Context::Provider(_) => &[],
        }
    }
}
