//! The types of other crates whose values are followed. rustc prints each through whichever crate
//! re-exports it, so they are known by the ends of their paths.

use super::origin::Origin;
use super::{Kind, Shape, Value};
use crate::mir::types::Ty;

/// The fields of a response. The first four are those of `http::response::Parts`.
pub(crate) const STATUS: usize = 0;
/// In a builder, whether it may have been given an invalid part.
pub(crate) const VERSION: usize = 1;
pub(crate) const HEADERS: usize = 2;
pub(crate) const BODY: usize = 4;

pub(crate) fn status_type() -> Ty {
    Ty::foreign("http::StatusCode", &[])
}

pub(crate) fn response_type() -> Ty {
    Ty::foreign("http::Response", &[Ty::foreign("axum::body::Body", &[])])
}

pub(crate) fn status(code: u16, origin: Origin) -> Value {
    Kind::Status(
        code,
        Origin {
            written: origin.spot,
            ..origin
        },
    )
    .into()
}

pub(crate) fn response(status: Value, headers: Value, body: Value) -> Value {
    let extensions = Value::unknown(Ty::foreign("http::Extensions", &[]));
    Value::data(
        Shape::Response,
        vec![status, any_of("http::Version"), headers, extensions, body],
    )
}

pub(crate) fn headers(content_type: &str) -> Value {
    Value::data(Shape::Headers, vec![Value::text(content_type)])
}

/// A response of which only the status is known.
pub(crate) fn only_status(status: Value) -> Value {
    response(
        status,
        any_of("http::HeaderMap"),
        any_of("axum::body::Body"),
    )
}

pub(crate) fn unknown_response(origin: Origin) -> Value {
    only_status(Value::unknown_from(status_type(), Some(origin)))
}

pub(crate) fn any_of(path: &str) -> Value {
    Value::unknown(Ty::foreign(path, &[]))
}

impl Ty {
    pub(crate) fn is_status(self) -> bool {
        self.foreign_name() == "StatusCode"
    }

    /// A response, its builder, its `Parts`, or axum's `ErrorResponse`.
    pub(crate) fn is_response(self) -> bool {
        match self.foreign_name() {
            "Response" => self.parts().len() == 1 && self.path() != "tonic::Response",
            "Builder" | "Parts" => self.path().contains("response::"),
            "ErrorResponse" => self.krate().starts_with("axum"),
            _ => false,
        }
    }

    /// `anyhow::Error` or `eyre::Report`.
    pub(crate) fn is_chain(self) -> bool {
        matches!(self.foreign_name(), "Error" | "Report") && is_chain_crate(self.krate())
    }

    pub(crate) fn is_router(self) -> bool {
        matches!(
            self.foreign_name(),
            "Router" | "OpenApiRouter" | "ApiRouter"
        ) || self.is_method_router()
            || self.is_loco_router()
    }

    pub(crate) fn is_method_router(self) -> bool {
        matches!(self.foreign_name(), "MethodRouter" | "ApiMethodRouter")
    }

    pub(crate) fn is_loco_router(self) -> bool {
        matches!(self.last(), "Routes" | "AppRoutes") && self.krate() == "loco_rs"
    }

    /// The variants of `Result`, `Option`, `ControlFlow` or `Poll`, each with the type that it holds.
    pub(crate) fn std_variants(self) -> Option<[(&'static str, Option<Ty>); 2]> {
        Some(match self.std_name() {
            "Result" => [("Ok", Some(self.part(0))), ("Err", Some(self.part(1)))],
            "Option" => [("Some", Some(self.part(0))), ("None", None)],
            "Poll" => [("Ready", Some(self.part(0))), ("Pending", None)],
            "ControlFlow" => {
                let rest = self.parts().get(1).copied().unwrap_or_else(Ty::unit);
                [("Continue", Some(rest)), ("Break", Some(self.part(0)))]
            }
            _ => return None,
        })
    }
}

pub(crate) fn is_chain_crate(krate: &str) -> bool {
    matches!(krate, "anyhow" | "eyre" | "color_eyre")
}
