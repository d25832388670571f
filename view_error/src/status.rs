//! Statuses: those that a case declares, and those that it computes.

use http::StatusCode;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Statuses {
    One(u16),
    /// Inclusive.
    Ranges(&'static [(u16, u16)]),
}

impl Statuses {
    pub(crate) fn contains(self, status: u16) -> bool {
        match self {
            Self::One(only) => only == status,
            Self::Ranges(ranges) => ranges.iter().any(|(a, b)| (*a..=*b).contains(&status)),
        }
    }

    /// The status to send when none was computed, or one that was not declared.
    #[inline]
    pub(crate) fn fallback(self) -> StatusCode {
        let status = match self {
            Self::One(only) => only,
            Self::Ranges([(first, _), ..]) if !self.contains(500) => *first,
            Self::Ranges(_) => 500,
        };
        StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }
}

/// What `#[view_error(status = EXPRESSION)]` can evaluate to: a `StatusCode` or a `u16`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a status",
    label = "this must give a `StatusCode` or a `u16`"
)]
pub trait ErrorStatus {
    /// The status as a number.
    fn number(&self) -> u16;
}

impl ErrorStatus for u16 {
    fn number(&self) -> u16 {
        *self
    }
}

impl ErrorStatus for StatusCode {
    fn number(&self) -> u16 {
        self.as_u16()
    }
}

#[diagnostic::do_not_recommend]
impl<T: ErrorStatus> ErrorStatus for &T {
    fn number(&self) -> u16 {
        T::number(self)
    }
}

#[cfg(any(
    feature = "extract",
    feature = "layer",
    feature = "utoipa5",
    feature = "utoipa6"
))]
pub(crate) fn reason(status: StatusCode) -> &'static str {
    status.canonical_reason().unwrap_or("Error")
}
