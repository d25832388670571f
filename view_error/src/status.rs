//! Statuses: those that a case declares, and those that it computes.

use http::StatusCode;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Statuses {
    One(u16),
    /// Inclusive.
    Ranges(&'static [(u16, u16)]),
    /// One bit for each status from 400 on.
    Bits([u32; 7]),
}

impl Statuses {
    /// `None` if no status is 4xx or 5xx.
    pub(crate) const fn of(mut statuses: &[u16]) -> Option<Self> {
        let (mut bits, mut found) = ([0; 7], None);
        while let [status, rest @ ..] = statuses {
            if let 400..=599 = *status {
                let index = *status as usize - 400;
                bits[index / 32] |= 1 << (index % 32);
                found = Some(Self::Bits(bits));
            }
            statuses = rest;
        }
        found
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = u16> {
        (400..600).filter(move |status| self.contains(*status))
    }

    pub(crate) fn contains(self, status: u16) -> bool {
        match self {
            Self::One(only) => only == status,
            Self::Ranges(ranges) => ranges.iter().any(|(a, b)| (*a..=*b).contains(&status)),
            Self::Bits(bits) => {
                let index = usize::from(status.wrapping_sub(400));
                (bits.get(index / 32)).is_some_and(|word| word >> (index % 32) & 1 == 1)
            }
        }
    }

    /// The status to send when none was computed, or one that was not declared.
    #[inline]
    pub(crate) fn fallback(self) -> StatusCode {
        let status = match self {
            Self::One(only) => only,
            Self::Ranges([(first, _), ..]) if !self.contains(500) => *first,
            Self::Bits(_) if !self.contains(500) => self.iter().next().unwrap_or(500),
            _ => 500,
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

pub(crate) fn reason(status: StatusCode) -> &'static str {
    status.canonical_reason().unwrap_or("Error")
}
