//! Reads `#[editoast_error(...)]`.

use std::ops::Range;

use syn::{Attribute, Expr, ExprLit, Lit};

use crate::migrate::syntax::range_of;

#[derive(Default)]
pub(super) struct Legacy {
    /// Where the attributes stand.
    pub(super) ranges: Vec<Range<usize>>,
    pub(super) base_id: Option<String>,
    /// `status`, or `default_status`, with its text.
    pub(super) status: Option<(Expr, String)>,
    pub(super) no_context: bool,
    pub(super) forward: bool,
}

pub(super) fn read(text: &str, attrs: &[Attribute]) -> Result<Legacy, String> {
    let mut legacy = Legacy::default();
    for attr in attrs {
        if attr.path().is_ident("cfg_attr")
            && text[range_of(attr)]
                .to_lowercase()
                .replace('_', "")
                .contains("editoasterror")
        {
            return Err(
                "its legacy attributes are under `cfg_attr`; convert it by hand".to_owned(),
            );
        }
        if !attr.path().is_ident("editoast_error") {
            continue;
        }
        legacy.ranges.push(range_of(attr));
        let parsed = attr.parse_nested_meta(|meta| {
            match meta.path.get_ident().map(ToString::to_string).as_deref() {
                Some("base_id") => {
                    legacy.base_id = Some(meta.value()?.parse::<syn::LitStr>()?.value())
                }
                Some("status" | "default_status") => {
                    legacy.status = Some(match meta.value()?.parse()? {
                        Expr::Lit(ExprLit {
                            lit: Lit::Str(quoted),
                            ..
                        }) => (quoted.parse()?, quoted.value()),
                        expr => {
                            let written = text[range_of(&expr)].to_owned();
                            (expr, written)
                        }
                    });
                }
                Some("no_context") => legacy.no_context = true,
                Some("forward") => legacy.forward = true,
                _ => return Err(meta.error("unknown")),
            }
            Ok(())
        });
        parsed.map_err(|_| {
            format!(
                "`{}` has an option that is not known; convert it by hand",
                &text[range_of(attr)]
            )
        })?;
    }
    Ok(legacy)
}

/// Every status that an expression can give, if it only chooses among literals.
pub(super) fn statuses(expr: &Expr) -> Option<Vec<u16>> {
    let of_block = |block: &syn::Block| match &block.stmts[..] {
        [syn::Stmt::Expr(only, None)] => statuses(only),
        _ => None,
    };
    let mut found = match expr {
        Expr::Lit(ExprLit {
            lit: Lit::Int(number),
            ..
        }) => vec![number.base10_parse().ok()?],
        Expr::Paren(inner) => statuses(&inner.expr)?,
        Expr::Block(inner) => of_block(&inner.block)?,
        Expr::If(choice) => [
            of_block(&choice.then_branch)?,
            statuses(&choice.else_branch.as_ref()?.1)?,
        ]
        .concat(),
        Expr::Match(choice) => choice
            .arms
            .iter()
            .map(|arm| statuses(&arm.body))
            .collect::<Option<Vec<_>>>()?
            .concat(),
        _ => return None,
    };
    found.sort_unstable();
    found.dedup();
    Some(found)
}
