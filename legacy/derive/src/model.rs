//! Reads the enum and its attributes.

use syn::{
    Attribute, Data, DeriveInput, Error, Expr, ExprLit, Fields, Lit, LitInt, LitStr, Result,
};

pub(crate) struct Model<'a> {
    pub(crate) input: &'a DeriveInput,
    pub(crate) base_id: String,
    pub(crate) default_status: u16,
    pub(crate) variants: Vec<Variant<'a>>,
}

pub(crate) struct Variant<'a> {
    pub(crate) syntax: &'a syn::Variant,
    pub(crate) status: Option<Expr>,
    pub(crate) no_context: bool,
    pub(crate) forward: bool,
}

impl<'a> Model<'a> {
    pub(crate) fn read(input: &'a DeriveInput) -> Result<Self> {
        let fail = |message| Error::new(input.ident.span(), message);
        let Data::Enum(data) = &input.data else {
            return Err(fail("`EditoastError` can only be derived for an enum"));
        };
        let (mut base_id, mut default_status) = (None, 400);
        for attr in ours(&input.attrs) {
            attr.parse_nested_meta(|meta| {
                if meta.path.is_ident("base_id") {
                    base_id = Some(meta.value()?.parse::<LitStr>()?.value());
                } else if meta.path.is_ident("default_status") {
                    default_status = meta.value()?.parse::<LitInt>()?.base10_parse()?;
                } else {
                    return Err(meta.error("expected `base_id` or `default_status`"));
                }
                Ok(())
            })?;
        }
        Ok(Self {
            input,
            base_id: base_id.ok_or_else(|| fail("add `#[editoast_error(base_id = \"...\")]`"))?,
            default_status,
            variants: data
                .variants
                .iter()
                .map(Variant::read)
                .collect::<Result<_>>()?,
        })
    }
}

impl<'a> Variant<'a> {
    fn read(syntax: &'a syn::Variant) -> Result<Self> {
        let mut variant = Self {
            syntax,
            status: None,
            no_context: false,
            forward: false,
        };
        for attr in ours(&syntax.attrs) {
            attr.parse_nested_meta(|meta| {
                if meta.path.is_ident("status") {
                    variant.status = Some(match meta.value()?.parse()? {
                        Expr::Lit(ExprLit {
                            lit: Lit::Str(quoted),
                            ..
                        }) => quoted.parse()?,
                        expr => expr,
                    });
                } else if meta.path.is_ident("no_context") {
                    variant.no_context = true;
                } else if !meta.path.is_ident("forward") {
                    return Err(meta.error("expected `status`, `no_context` or `forward`"));
                } else if matches!(&syntax.fields, Fields::Unnamed(f) if f.unnamed.len() == 1) {
                    variant.forward = true;
                } else {
                    return Err(meta.error("`forward` needs a tuple variant with one field"));
                }
                Ok(())
            })?;
        }
        Ok(variant)
    }
}

fn ours(attrs: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attrs
        .iter()
        .filter(|attr| attr.path().is_ident("editoast_error"))
}
