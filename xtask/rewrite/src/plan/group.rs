//! What moves as one: the functions that must share an error type, and the union that it becomes.

use view_error_analysis::resolve::Type;
use view_error_analysis::source::{ModuleId, TypeId};

use super::error_positions::ErrorPosition;
use crate::code::generic::CallersError;
use crate::code::paths::Reach;
use crate::code::templates::Template;
use crate::code::{Extent, FunctionIndex};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct GroupId(pub(super) usize);

impl GroupId {
    pub(crate) fn number(self) -> usize {
        self.0
    }
}

#[derive(Clone)]
pub(crate) struct FunctionGroup {
    pub(crate) id: GroupId,
    pub(crate) kind: Kind,
    pub(crate) catch_all: Type,
    /// One function; a trait's method and its impls; or those that name one union already.
    pub(crate) functions: Vec<FunctionIndex>,
    /// Where signatures name the catch-all.
    pub(crate) positions: Vec<ErrorPosition>,
    /// A caller passes in code that returns this error, and so adds to the union.
    pub(crate) takes_callers_errors: bool,
    /// It gets no union, since it returns its caller's error.
    pub(crate) callers_error: Option<CallersError>,
    /// The type whose `Rejection`, `Error` or `Err` the union becomes.
    pub(crate) associated_with: Option<TypeId>,
    /// The impls that macros write.
    pub(crate) templates: Vec<Template>,
    pub(crate) name: String,
    pub(crate) module: ModuleId,
    pub(crate) reach: Reach,
    /// The name of what the union is for. The union exists where that does.
    pub(crate) anchor: Extent,
    /// Where a new union goes.
    pub(crate) at: Extent,
    /// An index into the declared unions, if it is there already.
    pub(crate) declared: Option<usize>,
    /// An index into the `carry!` lines, if the union stands inside a hand-written `ViewError`.
    pub(crate) carry: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Handler,
    /// An extractor or a middleware.
    Responder,
    Helper,
    /// It returns the error itself, and moves when a function raises through it.
    Constructor,
}

/// Why a function is left as it is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Reason {
    DoesNotCompile,
    CallerNeedsCatchAll,
    FixedSignature,
    InMacro,
    NoResult,
    OtherAxum,
    RejectionIsNamed,
    Uncompiled,
    UsedUncompiled,
    UsedInDoctest,
    NoHandlerNeedsIt,
    NothingToGain,
}

impl Reason {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::DoesNotCompile => {
                "This tool found no way to give it a union that compiles. It works as before, and you can move it by hand. rustc refused the last attempt here."
            }
            Self::CallerNeedsCatchAll => {
                "This tool could not adapt the code that uses it, at the place below. It works as before, and you can move it by hand."
            }
            Self::FixedSignature => {
                "Another crate's trait fixes its signature. Move its body into a function of your own."
            }
            Self::InMacro => "A macro writes it. Write it out, or move it by hand.",
            Self::NoResult => {
                "It makes a response of the catch-all itself. Have it return a `Result`."
            }
            Self::OtherAxum => {
                "It responds through an axum other than 0.7 and 0.8. Upgrade axum first."
            }
            Self::RejectionIsNamed => {
                "A handler takes this extractor as a `Result` with the catch-all. Write its `Rejection` there instead."
            }
            Self::Uncompiled => {
                "It is under a `#[cfg]` that this run did not compile. Give --features, or run where it is on."
            }
            Self::UsedUncompiled => {
                "Code that this run did not compile may use it. Give --features, or run where that code is on."
            }
            Self::UsedInDoctest => {
                "A doctest may use its error, and `cargo check` does not compile those. Take the example out while you migrate it."
            }
            Self::NoHandlerNeedsIt => {
                "No handler reaches it, and a caller needs its future as it is. Name it to move it all the same."
            }
            Self::NothingToGain => {
                "It only passes on the catch-all, so a union would say nothing. Name it to move it all the same."
            }
        }
    }
}
