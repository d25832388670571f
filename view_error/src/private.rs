//! What generated code and this project's other crates call. Not part of the public API.

use std::error::Error;
use std::fmt::Display;
use std::marker::PhantomData;

pub use ctor::declarative::ctor;
use serde::Serialize;

#[cfg(any(feature = "axum", feature = "axum07"))]
pub use crate::axum_versions::*;
pub use crate::body::Part;
pub use crate::case::derived as case;
pub use crate::cases::{BodySchema, Listed, list};
pub use crate::chain::text_of;
#[cfg(any(feature = "aide", feature = "aide014"))]
pub use crate::openapi::aide::*;
pub use crate::openapi::finish::finish_with;
pub use crate::openapi::probe::Probe;
#[cfg(any(feature = "utoipa4", feature = "utoipa5", feature = "utoipa6"))]
pub use crate::openapi::utoipa::*;
#[cfg(any(feature = "axum", feature = "axum07"))]
pub use crate::response::{respond, respond_owned};
pub use crate::subset::hidden as subset;
pub use crate::unforwarded::Wrapped;
pub use crate::union::hidden as union;
use crate::{ClientOnly, Context, Settings, View, ViewError};

/// The prefix and the rest, borrowed.
pub fn error_type_parts<'a>(view: &View<'a>) -> [&'a str; 2] {
    view.error_type_parts(Settings::current())
}

/// Rust 1.85 cannot turn a `dyn ViewError` into a `dyn Error` by itself.
pub trait Upcast {
    fn __display(&self) -> &dyn Display;

    fn __upcast(&self) -> &(dyn Error + 'static)
    where
        Self: 'static;

    fn __upcast_box(self: Box<Self>) -> Box<dyn Error>
    where
        Self: 'static;
}

impl<E: Error> Upcast for E {
    fn __display(&self) -> &dyn Display {
        self
    }

    fn __upcast(&self) -> &(dyn Error + 'static)
    where
        Self: 'static,
    {
        self
    }

    fn __upcast_box(self: Box<Self>) -> Box<dyn Error>
    where
        Self: 'static,
    {
        self
    }
}

/// The error directly inside another.
pub enum Inner<'a> {
    View(&'a (dyn ViewError + 'static)),
    Plain(&'a (dyn Error + 'static)),
    Nothing,
}

/// Called as a method, so that `anyhow::Error` and boxes reach it through `Deref`.
pub trait AsError {
    fn __as_error(&self) -> Inner<'_>;
}

impl<E: Error + 'static> AsError for E {
    fn __as_error(&self) -> Inner<'_> {
        Inner::Plain(self)
    }
}

impl AsError for dyn Error + Send + Sync {
    fn __as_error(&self) -> Inner<'_> {
        Inner::Plain(self)
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` goes into the error's context, but is not `Serialize`",
    label = "add `#[derive(serde::Serialize)]` to this type",
    note = "or leave the field out: `#[view_error(context(a, b))]` sends only the fields it names"
)]
pub trait ContextField {
    fn write(&self, context: &mut Context<'_>, key: &str);
}

#[diagnostic::do_not_recommend]
impl<T: Serialize + ?Sized> ContextField for T {
    #[inline]
    fn write(&self, context: &mut Context<'_>, key: &str) {
        context.insert(key, self);
    }
}

#[inline]
pub fn field<T: ContextField + ?Sized>(context: &mut Context<'_>, key: &str, value: &T) {
    value.write(context, key);
}

#[diagnostic::on_unimplemented(
    message = "this context provider cannot be called with `&{E}`",
    label = "make it take `&{E}`",
    note = "a provider can take `{E}` by value only if `{E}` is `Clone`"
)]
pub trait ProviderArgument<'a, E> {
    fn pass(error: &'a E) -> Self;
}

#[diagnostic::do_not_recommend]
impl<'a, E> ProviderArgument<'a, E> for &'a E {
    fn pass(error: &'a E) -> Self {
        error
    }
}

#[diagnostic::do_not_recommend]
impl<E: Clone> ProviderArgument<'_, E> for E {
    fn pass(error: &E) -> Self {
        error.clone()
    }
}

/// A context provider, with the types of its argument and its result.
pub struct Provider<F, A, R>(F, PhantomData<fn(A) -> R>);

pub fn provider<F: FnOnce(A) -> R, A, R>(function: F) -> Provider<F, A, R> {
    Provider(function, PhantomData)
}

impl<F: FnOnce(A) -> R, A, R> Provider<F, A, R> {
    pub fn write<'a, E>(self, context: &mut Context<'_>, error: &'a E)
    where
        A: ProviderArgument<'a, E>,
        R: Serialize,
    {
        context.extend(&self.0(A::pass(error)));
    }

    pub fn probe(self) -> Probe<R> {
        Probe::NEW
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` derives `ViewError` but is not a `std::error::Error`",
    label = "add `#[derive(Debug, thiserror::Error)]` and an `#[error(\"...\")]` message"
)]
pub trait IsError {}

#[diagnostic::do_not_recommend]
impl<E: Error> IsError for E {}

pub fn is_error<E: IsError>() {}

pub fn is_client_only<E: ClientOnly>() {}
