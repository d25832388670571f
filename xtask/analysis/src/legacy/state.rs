//! The states of a handler, and the reasons for one.

use serde::Serialize;

use crate::resolve::Type;
use crate::source::TypeId;

/// From worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Legacy,
    Unknown,
    Bridged,
    Other,
    Infallible,
    Migrated,
}

impl State {
    pub const ALL: [Self; 6] = [
        Self::Migrated,
        Self::Infallible,
        Self::Other,
        Self::Bridged,
        Self::Unknown,
        Self::Legacy,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Legacy => "legacy",
            Self::Unknown => "unknown",
            Self::Bridged => "bridged",
            Self::Other => "other",
            Self::Infallible => "infallible",
            Self::Migrated => "migrated",
        }
    }
}

#[derive(Clone)]
pub struct Verdict {
    pub state: State,
    pub(crate) error: Option<Type>,
    /// Why the state is `unknown`.
    pub(crate) doubt: Option<String>,
    /// The variants from the error down to the legacy that it holds, and that type.
    pub(crate) held: Option<Held>,
    /// The error is not the catch-all, but other errors collapse into it in the same way.
    pub(crate) is_second_catch_all: bool,
}

#[derive(Clone)]
pub struct Held {
    pub(crate) variants: Vec<(TypeId, String)>,
    pub(crate) ty: Type,
}

impl Verdict {
    pub(super) fn of(state: State, error: Option<&Type>) -> Self {
        Self {
            state,
            error: error.cloned(),
            doubt: None,
            held: None,
            is_second_catch_all: false,
        }
    }

    pub(crate) fn unknown(doubt: String) -> Self {
        Self {
            doubt: Some(doubt),
            ..Self::of(State::Unknown, None)
        }
    }

    /// Whether the legacy system is, or may be, still needed here.
    pub(crate) fn is_unfinished(&self) -> bool {
        self.state <= State::Bridged || self.held.is_some() || self.is_second_catch_all
    }
}
