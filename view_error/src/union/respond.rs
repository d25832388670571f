//! Sends a member through its own `IntoResponse`, if it has one.
//!
//! Method lookup stands in for specialization, as in `openapi::probe`: `send` is that of the first
//! step of the `Deref` chain whose bounds hold. A foreign error takes the last step even if it has
//! an `IntoResponse`, since what is documented is the service's statement.

use std::marker::PhantomData;
use std::ops::Deref;

use crate::__private::axum08::{IntoResponse, Response, adopt};
use crate::__private::respond;
use crate::ViewError;

#[doc(hidden)]
#[macro_export]
macro_rules! __impl_union_axum {
    ($union:ident $($variant:ident)*) => {
        impl $crate::__private::axum08::IntoResponse for $union {
            fn into_response(self) -> $crate::__private::axum08::Response {
                match self {$(
                    Self::$variant(member) => {
                        $crate::__private::union::sender(&member).send(member, Self::$variant)
                    }
                )*}
            }
        }
    };
}

pub struct Sender<E>(PhantomData<E>);
pub struct BoxSender<E>(PhantomData<E>);
pub struct ViewSender;

#[inline]
pub fn sender<E>(_: &E) -> Sender<E> {
    Sender(PhantomData)
}

impl<E: ViewError + IntoResponse> Sender<E> {
    #[inline]
    pub fn send<U>(&self, member: E, _: fn(E) -> U) -> Response {
        member.into_response()
    }
}

impl<E: ViewError + IntoResponse> BoxSender<Box<E>> {
    #[allow(clippy::boxed_local)]
    pub fn send<U>(&self, member: Box<E>, _: fn(Box<E>) -> U) -> Response {
        (*member).into_response()
    }
}

impl ViewSender {
    pub fn send<E, U: ViewError>(&self, member: E, variant: fn(E) -> U) -> Response {
        adopt(respond(&variant(member)))
    }
}

impl<E> Deref for Sender<E> {
    type Target = BoxSender<E>;

    fn deref(&self) -> &BoxSender<E> {
        &BoxSender(PhantomData)
    }
}

impl<E> Deref for BoxSender<E> {
    type Target = ViewSender;

    fn deref(&self) -> &ViewSender {
        &ViewSender
    }
}
