//! Statuses as they are written in attributes.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, Lit, RangeLimits};

use crate::mistakes::suggest;

/// The error constants of `http::StatusCode`. The macro needs their values to group cases and to
/// enforce `client_only`.
const NAMES: [(&str, u16); 40] = [
    ("BAD_REQUEST", 400),
    ("UNAUTHORIZED", 401),
    ("PAYMENT_REQUIRED", 402),
    ("FORBIDDEN", 403),
    ("NOT_FOUND", 404),
    ("METHOD_NOT_ALLOWED", 405),
    ("NOT_ACCEPTABLE", 406),
    ("PROXY_AUTHENTICATION_REQUIRED", 407),
    ("REQUEST_TIMEOUT", 408),
    ("CONFLICT", 409),
    ("GONE", 410),
    ("LENGTH_REQUIRED", 411),
    ("PRECONDITION_FAILED", 412),
    ("PAYLOAD_TOO_LARGE", 413),
    ("URI_TOO_LONG", 414),
    ("UNSUPPORTED_MEDIA_TYPE", 415),
    ("RANGE_NOT_SATISFIABLE", 416),
    ("EXPECTATION_FAILED", 417),
    ("IM_A_TEAPOT", 418),
    ("MISDIRECTED_REQUEST", 421),
    ("UNPROCESSABLE_ENTITY", 422),
    ("LOCKED", 423),
    ("FAILED_DEPENDENCY", 424),
    ("TOO_EARLY", 425),
    ("UPGRADE_REQUIRED", 426),
    ("PRECONDITION_REQUIRED", 428),
    ("TOO_MANY_REQUESTS", 429),
    ("REQUEST_HEADER_FIELDS_TOO_LARGE", 431),
    ("UNAVAILABLE_FOR_LEGAL_REASONS", 451),
    ("INTERNAL_SERVER_ERROR", 500),
    ("NOT_IMPLEMENTED", 501),
    ("BAD_GATEWAY", 502),
    ("SERVICE_UNAVAILABLE", 503),
    ("GATEWAY_TIMEOUT", 504),
    ("HTTP_VERSION_NOT_SUPPORTED", 505),
    ("VARIANT_ALSO_NEGOTIATES", 506),
    ("INSUFFICIENT_STORAGE", 507),
    ("LOOP_DETECTED", 508),
    ("NOT_EXTENDED", 510),
    ("NETWORK_AUTHENTICATION_REQUIRED", 511),
];

const DECLARE: &str = "a computed status needs the statuses it can take, for OpenAPI: \
                       add `statuses(404, 409)` or `statuses(400..=599)`";

/// The statuses of a case.
#[derive(Clone)]
pub struct Status {
    /// Inclusive ranges; a fixed status is one range of one.
    pub ranges: Vec<(u16, u16)>,
    /// The expression that chooses among them.
    pub computed: Option<Expr>,
    /// Where they are written.
    pub span: Span,
}

impl Status {
    pub(crate) fn fixed(status: u16, span: Span) -> Self {
        Self {
            ranges: vec![(status, status)],
            computed: None,
            span,
        }
    }

    /// Whether all are 4xx.
    pub fn is_client(&self) -> bool {
        self.ranges.iter().all(|(_, last)| *last < 500)
    }
}

pub(crate) fn is_name(name: &str) -> bool {
    NAMES.iter().any(|(known, _)| *known == name)
}

/// The constant that `NotFound` stands for. A name in lower case is more likely a field.
fn in_camel_case(name: &str) -> Option<&'static str> {
    let mut known = NAMES.iter().map(|(known, _)| *known);
    known
        .find(|known| known.replace('_', "").eq_ignore_ascii_case(name))
        .filter(|_| name.starts_with(char::is_uppercase))
}

/// Reads `404`, `NOT_FOUND` or `StatusCode::NOT_FOUND`.
pub(crate) fn constant(expr: &Expr) -> syn::Result<u16> {
    let fail = |message: String| Err(syn::Error::new_spanned(expr, message));
    match expr {
        Expr::Group(group) => constant(&group.expr),
        Expr::Lit(ExprLit {
            lit: Lit::Int(number),
            ..
        }) => match number.base10_parse() {
            Ok(status @ 400..=599) => Ok(status),
            _ => fail(format!(
                "{number} is not an error status; write one from 400 to 599"
            )),
        },
        Expr::Lit(_) => fail("write the status without quotes: `404` or `NOT_FOUND`".to_owned()),
        Expr::Path(path) => {
            let name = path.path.segments.last().map(|last| last.ident.to_string());
            let name = name.unwrap_or_default();
            match NAMES.iter().find(|(known, _)| *known == name) {
                Some((_, status)) => Ok(*status),
                None if name.contains(char::is_lowercase) => fail(match in_camel_case(&name) {
                    Some(known) => format!("write the status as `{known}`"),
                    None => DECLARE.to_owned(),
                }),
                None => fail(format!(
                    "`{name}` is not a 4xx or 5xx constant of `StatusCode`; {}",
                    suggest(
                        &name,
                        NAMES.map(|(known, _)| known),
                        "write one such as `NOT_FOUND`, or a number from 400 to 599"
                    )
                )),
            }
        }
        _ => fail(DECLARE.to_owned()),
    }
}

/// Reads one entry of `statuses(...)`: a constant, or `400..=499`.
pub(crate) fn range(expr: &Expr) -> syn::Result<(u16, u16)> {
    let Expr::Range(range) = expr else {
        return constant(expr).map(|status| (status, status));
    };
    if let (Some(first), RangeLimits::Closed(_), Some(last)) =
        (&range.start, range.limits, &range.end)
    {
        let (first, last) = (constant(first)?, constant(last)?);
        if first <= last {
            return Ok((first, last));
        }
    }
    Err(syn::Error::new(
        range.limits.span(),
        "write the range as `400..=499`",
    ))
}
