//! The derive's warning for a transparent case that wraps a `ViewError` without forwarding to it.
//!
//! Method lookup finds the deprecated method only for a `ViewError`, and the other through `Deref`.
#![allow(missing_docs)]

use std::marker::PhantomData;
use std::ops::Deref;

use crate::ViewError;

pub struct Wrapped<E: ?Sized>(PhantomData<E>);
pub struct WrappedPlain;

impl<E: ?Sized> Wrapped<E> {
    pub const NEW: Self = Self(PhantomData);
}

impl<E: ViewError> Wrapped<E> {
    #[deprecated = "this case answers 500, and not as the `ViewError` in it; put `#[view_error]` \
                    on the field to forward, or `#[view_error(internal)]` on the case to keep that"]
    pub fn answers_500(&self) {}
}

impl WrappedPlain {
    pub fn answers_500(&self) {}
}

impl<E: ?Sized> Deref for Wrapped<E> {
    type Target = WrappedPlain;

    fn deref(&self) -> &WrappedPlain {
        &WrappedPlain
    }
}
