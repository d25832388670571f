//! Unions of errors: the macros, and what their code calls.
#![allow(missing_docs)] // Nothing here is shown but the macro.

mod member;
#[cfg(any(feature = "axum", feature = "axum07"))]
mod respond;
mod variants;

/// `__private::union`.
pub mod hidden {
    pub use view_error_derive::{declare_unions, finish_union};

    pub use super::member::*;
    #[cfg(any(feature = "axum", feature = "axum07"))]
    pub use super::respond::*;
    pub use super::variants::*;
}

/// Declares enums that respond, and are documented, as their members.
///
#[doc = include_str!("unions.md")]
#[macro_export]
macro_rules! errors {
    ($($declarations:tt)*) => {
        $crate::__private::union::declare_unions! { ($crate) $($declarations)* }
    };
}

/// The impls that are the same for every union.
#[doc(hidden)]
#[macro_export]
macro_rules! __impl_union {
    ($union:ident $($variant:ident)*) => {
        impl ::core::fmt::Display for $union {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::union::display(self, f)
            }
        }

        impl ::core::error::Error for $union {
            fn source(&self) -> ::core::option::Option<&(dyn ::core::error::Error + 'static)> {
                $crate::__private::union::source(self)
            }
        }

        #[diagnostic::do_not_recommend]
        impl $crate::ViewError for $union {
            fn view(&self) -> $crate::View<'_> {
                $crate::__private::union::view(self, self)
            }

            fn list_cases(cases: &mut $crate::Cases) {
                <Self as $crate::__private::union::Union>::list_members(cases);
            }

            fn write_context(&self, context: &mut $crate::Context<'_>) {
                $crate::__private::union::write_context(self, context);
            }

            fn write_headers(&self, headers: &mut $crate::Headers<'_>) {
                $crate::__private::union::write_headers(self, headers);
            }

            fn details(&self) -> ::core::option::Option<::std::string::String> {
                $crate::__private::union::details(self)
            }

            fn __inner(&self) -> $crate::__private::Inner<'_> {
                $crate::__private::union::inner(self)
            }
        }

        /// From each member, and from each union that is taken in.
        impl<__Error> ::core::convert::From<__Error> for $union
        where
            Self: $crate::__private::union::Takes<__Error>,
        {
            #[inline]
            fn from(error: __Error) -> Self {
                $crate::__private::union::Takes::take(error)
            }
        }

        $crate::__with_axum!(__impl_union_axum axum08 $union $($variant)*);
        $crate::__with_axum07!(__impl_union_axum axum07 $union $($variant)*);
        $crate::__impl_documentation!([] $union [] $crate::Cases::forward::<Self>);
    };
}
