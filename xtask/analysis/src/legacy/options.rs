//! What `#[editoast_error(...)]` says, on an enum or on one of its variants.

use syn::meta::ParseNestedMeta;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, ExprLit, Field, Fields, Lit, LitStr};

use crate::source::attributes;

pub const ATTRIBUTE: &str = "editoast_error";
/// The status of a variant, if neither it nor its enum states one.
pub const DEFAULT_STATUS: u16 = 400;

#[derive(Default)]
pub struct Options {
    pub base_id: Option<String>,
    /// A variant's `status`, or an enum's `default_status`.
    pub status: Option<Status>,
    pub forward: bool,
    no_context: bool,
}

pub struct Status {
    pub expr: Expr,
    /// As in the source, less any quotes around it.
    pub written: String,
}

impl Options {
    /// Fails on an option that it does not know, since that may change the payload.
    pub fn read(attrs: &[Attribute]) -> syn::Result<Self> {
        let mut options = Self::default();
        for meta in attributes(attrs) {
            if meta.path().is_ident(ATTRIBUTE) {
                meta.require_list()?
                    .parse_nested_meta(|option| options.set(&option))?;
            }
        }
        Ok(options)
    }

    fn set(&mut self, option: &ParseNestedMeta<'_>) -> syn::Result<()> {
        match option.path.require_ident()?.to_string().as_str() {
            "base_id" => self.base_id = Some(option.value()?.parse::<LitStr>()?.value()),
            "status" | "default_status" => {
                self.status = Some(Status::unquote(option.value()?.parse()?)?);
            }
            "forward" => self.forward = true,
            "no_context" => self.no_context = true,
            other => return Err(option.error(format!("the option `{other}` is not known"))),
        }
        Ok(())
    }

    /// The fields of a variant that go into its context.
    pub fn context<'a>(&self, fields: &'a Fields) -> Vec<&'a Field> {
        let is_sent = |field: &&Field| field.ident.is_some() && !self.no_context;
        fields.iter().filter(is_sent).collect()
    }
}

impl Status {
    fn unquote(expr: Expr) -> syn::Result<Self> {
        Ok(match expr {
            Expr::Lit(ExprLit {
                lit: Lit::Str(quoted),
                ..
            }) => Self {
                expr: quoted.parse()?,
                written: quoted.value(),
            },
            expr => Self {
                written: expr.span().source_text().unwrap_or_default(),
                expr,
            },
        })
    }
}
