//! Unions that are a subset of a service's catch-all error, which goes on writing every response.
#![allow(missing_docs)] // Nothing here is shown but the macro and `Untyped`.

#[cfg(any(feature = "axum", feature = "axum07"))]
mod check;
mod member;

pub use member::Untyped;

pub mod hidden {
    pub use serde::{Serialize, Serializer};
    pub use view_error_derive::declare_cases;

    #[cfg(any(feature = "axum", feature = "axum07"))]
    pub use super::check::*;
    pub use super::member::*;
}

/// States the cases of a catch-all error, so that a union `in` that error can list them.
///
#[doc = include_str!("cases.md")]
#[macro_export]
macro_rules! cases {
    ($($table:tt)*) => {
        $crate::__private::subset::declare_cases! { ($crate) $($table)* }
    };
}

/// A union has only traits that the catch-all has, so no blanket `From` of that one can overlap with
/// its own. It is no `Error`: boxed, it would not downcast to the catch-all.
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_subset {
    ($union:ident, $catch_all:ty) => {
        $crate::__impl_subset!(@print $union, $catch_all, Debug Display);
        impl $crate::__private::subset::Serialize for $union
        where
            for<'a> $catch_all: $crate::__private::subset::Serialize,
        {
            fn serialize<S: $crate::__private::subset::Serializer>(&self, to: S) -> ::core::result::Result<S::Ok, S::Error> {
                <$catch_all as $crate::__private::subset::Serialize>::serialize(self, to)
            }
        }
        impl $crate::__private::subset::HasCases for $union {
            fn add_to(cases: &mut $crate::Cases) {
                $crate::__private::subset::list_cases::<Self>(cases)
            }
        }
    };
    (@respond $union:ident, $catch_all:ty, |$value:ident| $variant:expr) => {
        $crate::__impl_axum!([] $union [] |error| {
            #[allow(unused_imports)]
            use $crate::__private::OlderAnswer as _;
            static DECLARED: $crate::__private::subset::Declared = $crate::__private::subset::Declared::new();
            let $value = &error;
            let variant: &str = $variant;
            let error: $catch_all = ::core::convert::From::from(error);
            DECLARED.check::<$union, _>(variant, $crate::__private::Answer(error).into_http())
        });
        $crate::__with_utoipa6!(__impl_subset @utoipa v6 $union);
        $crate::__with_utoipa5!(__impl_subset @utoipa v5 $union);
        $crate::__with_utoipa4!(__impl_subset @utoipa v4 $union);
        $crate::__with_aide!(__impl_subset @aide aide015 $union, $catch_all);
        $crate::__with_aide014!(__impl_subset @aide aide014 $union, $catch_all);
    };
    (@utoipa $version:ident $union:ident) => {
        $crate::__impl_utoipa!($version [] $union [] $crate::__private::subset::list_cases::<Self>);
    };
    (@aide $version:ident $union:ident, $catch_all:ty) => {
        impl $crate::__private::$version::OperationOutput for $union
        where
            for<'a> $catch_all: $crate::__private::$version::OperationOutput,
        {
            type Inner = ();

            fn inferred_responses(
                context: &mut $crate::__private::$version::GenContext,
                operation: &mut $crate::__private::$version::Operation,
            ) -> $crate::__private::$version::Responses {
                let list = $crate::__private::subset::list_cases::<Self>;
                $crate::__private::$version::responses_within::<$catch_all>(context, operation, list)
            }
        }
    };
    (@print $union:ident, $catch_all:ty, $($format:ident)*) => {$(
        // The binder makes a bound that does not hold no error.
        impl ::core::fmt::$format for $union where for<'a> $catch_all: ::core::fmt::$format {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                <$catch_all as ::core::fmt::$format>::fmt(self, f)
            }
        }
    )*};
}
