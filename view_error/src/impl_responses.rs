//! The impls of axum's and utoipa's traits, which the orphan rule keeps from being blanket ones.

/// Implements axum's `IntoResponse` and utoipa's `IntoResponses`, as far as their features are on,
/// for a type with a hand-written [`ViewError`](trait@crate::ViewError).
///
/// A generic type is written `impl_responses!([<T>] Wrapper<T> [where T: ViewError])`.
#[macro_export]
macro_rules! impl_responses {
    ([$($generics:tt)*] $error:ty [$($bounds:tt)*]) => {
        $crate::__impl_axum!([$($generics)*] $error [$($bounds)*]);
        $crate::__impl_descriptions!([$($generics)*] $error [$($bounds)*]);
    };
    ($error:ty) => {
        $crate::impl_responses!([] $error []);
    };
}

/// All of `impl_responses!` but `IntoResponse`.
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_descriptions {
    ($($input:tt)*) => {
        $crate::__impl_utoipa6!($($input)*);
        $crate::__impl_utoipa5!($($input)*);
    };
}

// The derive cannot see this crate's features, so these macros decide for it.

#[cfg(feature = "axum")]
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_axum {
    ([$($generics:tt)*] $error:ty [$($bounds:tt)*]) => {
        impl $($generics)* $crate::__private::IntoResponse for $error $($bounds)* {
            fn into_response(self) -> $crate::__private::Response {
                $crate::__private::respond(&self)
            }
        }
    };
}

#[cfg(feature = "utoipa6")]
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_utoipa6 {
    ($($input:tt)*) => { $crate::__impl_utoipa!(v6 $($input)*); };
}

#[cfg(feature = "utoipa5")]
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_utoipa5 {
    ($($input:tt)*) => { $crate::__impl_utoipa!(v5 $($input)*); };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __impl_utoipa {
    ($version:ident [$($generics:tt)*] $error:ty [$($bounds:tt)*]) => {
        impl $($generics)* $crate::__private::$version::IntoResponses for $error $($bounds)* {
            fn responses() -> $crate::__private::$version::Responses {
                $crate::__private::$version::responses($crate::Cases::forward::<Self>)
            }
        }
    };
}

#[cfg(not(feature = "axum"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_axum {
    ($($input:tt)*) => {};
}

#[cfg(not(feature = "utoipa6"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_utoipa6 {
    ($($input:tt)*) => {};
}

#[cfg(not(feature = "utoipa5"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_utoipa5 {
    ($($input:tt)*) => {};
}
