//! The payload key and the prefix.
//!
//! A service sets them once, in the new system. This crate must not know that system, so the bridge
//! registers a source for them here.

#![allow(missing_docs)]

const DEFAULT_PREFIX: &str = "editoast";

pub struct Wire {
    pub keys: &'static [&'static str],
    pub prefix: &'static str,
}

pub struct WireSource(pub fn() -> Wire);

inventory::collect!(WireSource);

impl Wire {
    pub(crate) fn current() -> Self {
        let default = Self {
            keys: &["error_type"],
            prefix: DEFAULT_PREFIX,
        };
        let source = inventory::iter::<WireSource>.into_iter().next();
        source.map_or(default, |source| source.0())
    }

    /// Legacy code spells the default prefix out; this puts the service's in its place.
    pub(crate) fn error_type(&self, written: &str) -> String {
        let after = |prefix: &str| written.strip_prefix(prefix)?.strip_prefix(':');
        match after(DEFAULT_PREFIX).filter(|_| after(self.prefix).is_none()) {
            None => written.to_owned(),
            Some(rest) if self.prefix.is_empty() => rest.to_owned(),
            Some(rest) => format!("{}:{rest}", self.prefix),
        }
    }
}
