//! The kinds of code that can need the legacy system.

use serde::Serialize;

#[derive(Serialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    ErrorType,
    Helper,
    Extractor,
    Middleware,
    Handler,
    /// Names the catch-all without returning it.
    Mention,
    HandWrittenImpl,
    BridgeUse,
    /// In chains only.
    Variant,
    LegacyType,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::ErrorType => "error type",
            Self::Helper => "helper",
            Self::Extractor => "extractor",
            Self::Middleware => "middleware",
            Self::Handler => "handler",
            Self::Mention => "mention",
            Self::HandWrittenImpl => "hand-written impl",
            Self::BridgeUse => "bridge use",
            Self::Variant => "variant",
            Self::LegacyType => "legacy type",
        }
    }

    /// Whether it is migrated, rather than deleted at the end.
    pub fn moves(self) -> bool {
        self <= Self::Handler
    }
}
