//! Sends a member through its own `IntoResponse`, if it has one.
//!
//! Method lookup stands in for specialization, as in `openapi::probe`: `send` is that of the first
//! step of the `Deref` chain whose bounds hold. A foreign error takes the last step even if it has
//! an `IntoResponse`, since what is documented is the service's statement.

use std::marker::PhantomData;
use std::ops::Deref;

use crate::ViewError;

#[doc(hidden)]
#[macro_export]
macro_rules! __impl_union_axum {
    ($version:ident $union:ident $($variant:ident)*) => {
        impl $crate::__private::$version::IntoResponse for $union {
            fn into_response(self) -> $crate::__private::$version::Response {
                match self {$(
                    Self::$variant(member) => $crate::__private::$version::adopt(
                        $crate::__private::union::sender(&member).send(member, Self::$variant)
                    ),
                )*}
            }
        }
    };
}

pub struct Sender<E, const STEP: u8>(PhantomData<E>);

#[inline]
pub fn sender<E>(_: &E) -> Sender<E, 0> {
    Sender(PhantomData)
}

/// Two steps for a version of axum: the member, and a member in a box.
macro_rules! steps {
    ($feature:literal $version:ident: $plain:literal, $boxed:literal, $next:literal) => {
        #[cfg(feature = $feature)]
        const _: () = {
            use crate::__private::$version::{IntoResponse, Response};

            impl<E: ViewError + IntoResponse> Sender<E, $plain> {
                #[inline]
                pub fn send<U>(&self, member: E, _: fn(E) -> U) -> Response {
                    member.into_response()
                }
            }

            impl<E: ViewError + IntoResponse> Sender<Box<E>, $boxed> {
                #[allow(clippy::boxed_local)]
                pub fn send<U>(&self, member: Box<E>, _: fn(Box<E>) -> U) -> Response {
                    (*member).into_response()
                }
            }
        };
        steps!($plain then $boxed);
        steps!($boxed then $next);
    };
    ($step:literal then $next:literal) => {
        impl<E> Deref for Sender<E, $step> {
            type Target = Sender<E, $next>;

            fn deref(&self) -> &Self::Target {
                &Sender(PhantomData)
            }
        }
    };
}

steps!("axum" axum08: 0, 1, 2);
steps!("axum07" axum07: 2, 3, 4);

impl<E> Sender<E, 4> {
    pub fn send<U: ViewError + 'static>(
        &self,
        member: E,
        variant: fn(E) -> U,
    ) -> http::Response<bytes::Bytes> {
        crate::__private::respond_owned(variant(member))
    }
}
