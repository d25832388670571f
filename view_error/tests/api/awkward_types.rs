//! Declarations that could break a macro.

use std::fmt::{Debug, Display};
use std::sync::Arc;

use serde_json::json;
use thiserror::Error;
use view_error::ViewError;

use crate::observe::{check, responses};

#[allow(dead_code)]
type Result<T> = std::result::Result<T, ()>;
#[allow(dead_code)]
struct Option;

#[derive(Debug, Error, ViewError)]
#[error("leaf")]
#[view_error(status = 404)]
struct Leaf;

#[test]
fn generics_lifetimes_and_where_clauses() {
    #[derive(Debug, Error, ViewError)]
    enum Generic<'a, T, E, P, const N: usize>
    where
        T: Debug + Display,
    {
        #[error("{name} {value}")]
        #[view_error(context)]
        Own { name: &'a str, value: T },
        #[error(transparent)]
        Inner(#[view_error] E),
        #[error(transparent)]
        Plain(P),
    }
    type Used<'a> = Generic<'a, u8, Leaf, std::fmt::Error, 1>;

    let name = String::from("a");
    check(
        Used::Own {
            name: &name,
            value: 1,
        },
        "Generic::Own",
        500,
        "a 1",
        json!({ "name": "a", "value": 1 }),
    );
    check(Used::Inner(Leaf), "Leaf", 404, "leaf", json!({}));
    assert_eq!(
        Used::Plain(std::fmt::Error).view().error_type(),
        "editoast:Generic::Plain"
    );
}

#[test]
fn an_empty_enum_and_a_disabled_variant_list_nothing() {
    #[derive(Debug, Error, ViewError)]
    enum Never {}
    #[derive(Debug, Error, ViewError)]
    enum Disabled {
        #[cfg(any())]
        #[error("gone")]
        Gone(DoesNotExist),
    }
    assert_eq!(responses::<Never>(), json!({}));
    assert_eq!(responses::<Disabled>(), json!({}));
}

#[test]
fn boxes_and_arcs_forward() {
    #[derive(Debug, Error, ViewError)]
    #[error(transparent)]
    enum Pointer {
        Boxed(#[view_error] Box<Leaf>),
        Shared(#[view_error] Arc<Leaf>),
    }
    check(Pointer::Boxed(Leaf.into()), "Leaf", 404, "leaf", json!({}));
    check(Pointer::Shared(Leaf.into()), "Leaf", 404, "leaf", json!({}));
}

#[test]
fn a_type_declared_by_a_macro() {
    macro_rules! missing {
        ($name:ident, $field:ident: $type:ty, $status:expr, $text:literal) => {
            #[derive(Debug, Error, ViewError)]
            #[error("m")]
            #[view_error(context, status = $status, name = $text)]
            enum $name {
                Named { $field: $type, own: u8 },
                Tuple($type),
            }
        };
    }
    missing!(Bridge, span: u8, 410, "Span");
    check(
        Bridge::Named { span: 1, own: 2 },
        "Span::Named",
        410,
        "m",
        json!({ "span": 1, "own": 2 }),
    );
    check(Bridge::Tuple(1), "Span::Tuple", 410, "m", json!({ "0": 1 }));
}

#[test]
fn context_leaves_out_what_other_derives_mark() {
    #[derive(Debug, serde::Serialize, snafu::Snafu, ViewError)]
    #[snafu(display("cannot sign in"))]
    #[view_error(user, context)]
    struct Refused {
        #[serde(skip_serializing_if = "String::is_empty")]
        user: String,
        #[serde(rename = "secret", skip)]
        password: String,
        #[snafu(source)]
        #[serde(serialize_with = "as_unit")]
        cause: std::fmt::Error,
    }
    fn as_unit<S: serde::Serializer>(
        _: &std::fmt::Error,
        out: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        out.serialize_unit()
    }
    let error = Refused {
        user: "ada".into(),
        password: "1815".into(),
        cause: std::fmt::Error,
    };
    assert_eq!(error.password, "1815");
    check(
        error,
        "Refused",
        400,
        "cannot sign in",
        json!({ "user": "ada" }),
    );
}

#[test]
fn a_generic_client_error_with_a_context() {
    #[derive(Debug, thiserror::Error, ViewError)]
    #[error("out of range")]
    #[view_error(user, context)]
    struct OutOfRange<T>(T);
    fn client_only(error: impl view_error::ClientOnly) -> String {
        error.view().context()["0"].to_string()
    }
    assert_eq!(client_only(OutOfRange(9)), "9");
}
