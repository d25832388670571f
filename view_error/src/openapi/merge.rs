//! Several error types as one, for `responses(...)`.

use std::fmt;
use std::marker::PhantomData;

use crate::subset::hidden::HasCases;
use crate::{Cases, View, ViewError};

/// Documents two error types on one endpoint: `responses(Merge<AuthError, GetError>)`.
///
/// With `responses(AuthError, GetError)`, utoipa keeps only the last type's cases for a status that
/// both have. Each is a `ViewError`, or a union `in` a catch-all. Nest it for more types. It has no values.
pub struct Merge<A, B>(std::convert::Infallible, PhantomData<fn() -> (A, B)>);

#[diagnostic::do_not_recommend]
impl<A: HasCases, B: HasCases> ViewError for Merge<A, B> {
    fn view(&self) -> View<'_> {
        match self.0 {}
    }

    fn list_cases(cases: &mut Cases) {
        A::add_to(cases);
        B::add_to(cases);
    }
}

crate::impl_responses!([<A: HasCases, B: HasCases>] Merge<A, B> []);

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
