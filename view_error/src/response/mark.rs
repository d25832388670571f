//! Tells `Coverage` the case of a response whose body may not.

use std::sync::atomic::{AtomicBool, Ordering};

use http::Extensions;

/// Set for good by the first `Coverage`, so that no other process pays for marks.
static WANTED: AtomicBool = AtomicBool::new(false);

#[derive(Debug, Clone)]
pub(crate) struct Mark(pub(crate) String);

pub(crate) fn want() {
    WANTED.store(true, Ordering::Relaxed);
}

#[inline]
pub(crate) fn mark(extensions: &mut Extensions, error_type: impl FnOnce() -> String) {
    if WANTED.load(Ordering::Relaxed) {
        extensions.insert(Mark(error_type()));
    }
}
