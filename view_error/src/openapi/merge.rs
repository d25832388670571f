//! Several error types as one, for `responses(...)`.

use std::fmt;
use std::marker::PhantomData;

use crate::{Cases, View, ViewError};

/// Documents two error types on one endpoint: `responses(Merge<AuthError, GetError>)`.
///
/// With `responses(AuthError, GetError)`, utoipa keeps only the last type's cases for a status that
/// both have. Nest it for more types. It has no values.
pub struct Merge<A, B>(std::convert::Infallible, PhantomData<fn() -> (A, B)>);

#[diagnostic::do_not_recommend]
impl<A: ViewError, B: ViewError> ViewError for Merge<A, B> {
    fn view(&self) -> View<'_> {
        match self.0 {}
    }

    fn list_cases(cases: &mut Cases) {
        cases.forward::<A>();
        cases.forward::<B>();
    }
}

crate::impl_responses!([<A: ViewError, B: ViewError>] Merge<A, B> []);

impl<A, B> std::error::Error for Merge<A, B> {}

impl<A, B> fmt::Debug for Merge<A, B> {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {}
    }
}

impl<A, B> fmt::Display for Merge<A, B> {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {}
    }
}
