//! The impls of axum's, utoipa's and aide's traits, which the orphan rule keeps from being blanket
//! ones.

mod switches;

/// Implements axum's `IntoResponse`, utoipa's `IntoResponses` and aide's `OperationOutput`, as far
/// as their features are on, for a type with a hand-written [`ViewError`](trait@crate::ViewError).
///
/// A generic type is written `impl_responses!([<T>] Wrapper<T> [where T: ViewError])`.
#[macro_export]
macro_rules! impl_responses {
    // A bare name borrows nothing, so the response can take the error along.
    ([] $error:ident [$($bounds:tt)*]) => {
        $crate::__impl_axum!([] $error [$($bounds)*] |error| $crate::__private::respond_owned(error));
        $crate::__impl_documentation!([] $error [$($bounds)*] $crate::Cases::forward::<Self>);
    };
    ([$($generics:tt)*] $error:ty [$($bounds:tt)*]) => {
        $crate::__impl_axum!([$($generics)*] $error [$($bounds)*] |error| $crate::__private::respond(&error));
        $crate::__impl_documentation!([$($generics)*] $error [$($bounds)*] $crate::Cases::forward::<Self>);
    };
    ($error:ident) => {
        $crate::impl_responses!([] $error []);
    };
    ($error:ty) => {
        $crate::impl_responses!([] $error []);
    };
}

/// The impls that document a type, from a `fn(&mut Cases)`.
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_documentation {
    ($($input:tt)*) => {
        $crate::__with_utoipa6!(__impl_utoipa v6 $($input)*);
        $crate::__with_utoipa5!(__impl_utoipa v5 $($input)*);
        $crate::__with_utoipa4!(__impl_utoipa v4 $($input)*);
        $crate::__with_aide!(__impl_aide aide015 $($input)*);
        $crate::__with_aide014!(__impl_aide aide014 $($input)*);
    };
}

/// The expression gives an `http::Response` whose body each version can take.
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_axum {
    ($($input:tt)*) => {
        $crate::__with_axum!(__impl_one_axum axum08 $($input)*);
        $crate::__with_axum07!(__impl_one_axum axum07 $($input)*);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __impl_one_axum {
    ($version:ident [$($generics:tt)*] $error:ty [$($bounds:tt)*] |$value:ident| $response:expr) => {
        impl $($generics)* $crate::__private::$version::IntoResponse for $error $($bounds)* {
            fn into_response(self) -> $crate::__private::$version::Response {
                let $value = self;
                $crate::__private::$version::adopt($response)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __impl_utoipa {
    ($version:ident [$($generics:tt)*] $error:ty [$($bounds:tt)*] $list:expr) => {
        impl $($generics)* $crate::__private::$version::IntoResponses for $error $($bounds)* {
            fn responses() -> $crate::__private::$version::Responses {
                $crate::__private::$version::responses($list)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __impl_aide {
    ($version:ident [$($generics:tt)*] $error:ty [$($bounds:tt)*] $list:expr) => {
        impl $($generics)* $crate::__private::$version::OperationOutput for $error $($bounds)* {
            type Inner = ();

            fn inferred_responses(
                _: &mut $crate::__private::$version::GenContext,
                operation: &mut $crate::__private::$version::Operation,
            ) -> $crate::__private::$version::Responses {
                $crate::__private::$version::responses(operation, $list)
            }
        }
    };
}
