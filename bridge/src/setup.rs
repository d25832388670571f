//! The shims, as macros over any legacy trait. They must expand in the crate that owns that trait,
//! because of the orphan rule.

/// Connects the bridge to a service's own legacy trait and catch-all.
///
/// Call it once, in the module that defines them, with their paths from `crate`. It defines the
/// macros `as_legacy!` and `carry!` in that module, and makes [`Wrapped`](crate::Wrapped) a legacy
/// error.
///
/// The trait has `get_status`, `get_type` and `context`. The catch-all has the fields `status`,
/// `error_type`, `message` and `context`.
///
/// ```
/// mod error {
/// #   use std::collections::HashMap;
/// #   use view_error::StatusCode;
/// #   pub trait EditoastError: std::error::Error + Send + Sync {
/// #       fn get_status(&self) -> StatusCode;
/// #       fn get_type(&self) -> &str;
/// #       fn context(&self) -> HashMap<String, serde_json::Value> { HashMap::new() }
/// #   }
/// #   pub struct InternalError {
/// #       pub status: StatusCode,
/// #       pub error_type: String,
/// #       pub message: String,
/// #       pub context: HashMap<String, serde_json::Value>,
/// #   }
///     bridge::setup!(crate::error::EditoastError, crate::error::InternalError);
/// }
///
/// #[derive(Debug, thiserror::Error, view_error::ViewError)]
/// #[error("the line is closed")]
/// struct LineClosed;
/// crate::error::as_legacy!(LineClosed);
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! setup {
    ($legacy_trait:path, $catch_all:path $(,)?) => {
        impl ::core::convert::From<$catch_all> for $crate::Legacy {
            fn from(error: $catch_all) -> Self {
                Self::new(error.status, error.error_type, error.message, error.context)
            }
        }

        $crate::__impl_wrapped!($legacy_trait);
        $crate::__local_macros!(($) $legacy_trait, $catch_all);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __local_macros {
    // `$d` is a dollar sign, which a macro cannot otherwise write.
    (($d:tt) $legacy_trait:path, $catch_all:path) => {
        #[allow(unused_macros)]
        macro_rules! as_legacy {
                    ($d($d input:tt)*) => { $crate::__as_legacy!($legacy_trait; $d($d input)*); };
                }
        #[allow(unused_macros)]
        macro_rules! carry {
                    ($d($d input:tt)*) => { $crate::__carry!($catch_all; $d($d input)*); };
                }
        #[allow(unused_imports)]
        pub(crate) use {as_legacy, carry};
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __impl_wrapped {
    ($legacy_trait:path) => {
        impl<E> $legacy_trait for $crate::Wrapped<E>
        where
            E: ::core::error::Error + ::core::marker::Send + ::core::marker::Sync,
        {
            fn get_status(&self) -> $crate::__private::StatusCode {
                self.status()
            }

            fn get_type(&self) -> &str {
                self.error_type()
            }

            fn context(&self) -> $crate::__private::Context {
                ::core::default::Default::default()
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __as_legacy {
    ($legacy_trait:path; #[unlisted] $error:ty) => {
        impl $legacy_trait for $error {
            fn get_status(&self) -> $crate::__private::StatusCode {
                $crate::__private::ViewError::view(self).status()
            }

            fn get_type(&self) -> &str {
                $crate::__private::error_type(self)
            }

            fn context(&self) -> $crate::__private::Context {
                $crate::__private::context(self)
            }
        }
    };
    ($legacy_trait:path; $($error:ty),+ $(,)?) => {$(
        $crate::__as_legacy!($legacy_trait; #[unlisted] $error);

        $crate::__private::submit! {
            $crate::__private::Registration($crate::__private::Cases::forward::<$error>)
        }
    )+};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __carry {
    ($catch_all:path; $($legacy:ty),+ => $error:ident :: $variant:ident) => {$(
        impl ::core::convert::From<$legacy> for $error {
            fn from(error: $legacy) -> Self {
                Self::$variant($crate::__private::Carry::<$catch_all, _>::carry(error))
            }
        }
    )+};
}
