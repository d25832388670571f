//! A place in a body that can be written in several ways. Each starts with the one that says most,
//! and takes the next when rustc refuses it. Every way behaves as the original does.

use super::cases::CaseId;
use super::error_positions::ErrorPosition;
use super::group::GroupId;
use crate::code::{Extent, FunctionIndex};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct SiteId(pub(super) usize);

#[derive(Clone)]
pub(crate) struct Site {
    pub(crate) extent: Extent,
    pub(crate) function: FunctionIndex,
    pub(crate) kind: Kind,
    /// The present way, then those still to try.
    pub(crate) forms: &'static [Form],
}

#[derive(Clone)]
pub(crate) enum Kind {
    /// An error is built here.
    Raise {
        case: CaseId,
        edit: RaiseEdit,
        /// It is returned as it is, and so needs `.into()`.
        is_returned: bool,
    },
    /// The `AppError` of `AppError::from`.
    Conversion(Extent),
    /// A written type that names the catch-all.
    Annotation(ErrorPosition),
    Call {
        callee: GroupId,
        shape: Shape,
        /// A `?` follows.
        is_propagated: bool,
    },
    /// A call of a function that gives back its caller's error.
    GenericCall {
        callee: GroupId,
        made: Vec<ErrorArgument>,
    },
}

/// An argument that makes the error which a generic callee gives back.
#[derive(Clone, Copy)]
pub(crate) enum ErrorArgument {
    /// An end of a closure.
    Value { extent: Extent, is_catch_all: bool },
    /// A path, with its number of arguments.
    Function(Extent, usize),
}

#[derive(Clone, Copy)]
pub(crate) enum RaiseEdit {
    /// This path names the case in place of the variant.
    Path(Extent),
    /// The case is called with the value.
    Around,
    /// The case is mapped over the result of this call.
    After(Extent),
    /// These two are for a value that must first be converted into the catch-all.
    AroundConverted,
    AfterConverted(Extent),
}

/// What stands where a function is used.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Result(Extent),
    /// A future of a `Result` that is not awaited here.
    Future(Extent),
    /// The error itself.
    Error(Extent),
    /// The function as a value, with its number of arguments, and whether it returns a `Result`.
    Function(Extent, usize, bool),
    /// Nothing can be converted here.
    Fixed,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Form {
    /// A raised error as its case; a call with the callee's union.
    Typed,
    /// As the union of the function around it.
    EnclosingUnion,
    /// `_`.
    Inferred,
    /// As the catch-all, as it was.
    CatchAll,
}

impl Site {
    pub(crate) fn form(&self) -> Form {
        self.forms.first().copied().unwrap_or(Form::CatchAll)
    }

    /// The expressions whose values a callee gives back.
    pub(crate) fn error_arguments(&self) -> Vec<Extent> {
        let Kind::GenericCall { made, .. } = &self.kind else {
            return Vec::new();
        };
        let values = made.iter().filter_map(|made| match made {
            ErrorArgument::Value { extent, .. } => Some(*extent),
            ErrorArgument::Function(..) => None,
        });
        values.collect()
    }

    pub(crate) fn callee(&self) -> Option<GroupId> {
        match self.kind {
            Kind::Call { callee, .. } | Kind::GenericCall { callee, .. } => Some(callee),
            _ => None,
        }
    }
}
