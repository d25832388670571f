//! A vocabulary shared between services: the gRPC codes, and the classes that callers branch on.

use http::StatusCode;
use serde::{Deserialize, Serialize};

/// Whose fault an outcome is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// Not a failure.
    Success,
    /// The request must change before it can succeed.
    Client,
    /// The same request may succeed later.
    Server,
    /// The caller gave up.
    Cancelled,
    /// Nothing tells.
    Unknown,
}

impl Class {
    /// 2xx is a success, 499 is cancelled, other 4xx are client errors and 5xx server errors.
    pub fn of_status(status: StatusCode) -> Self {
        match status.as_u16() {
            200..=299 => Self::Success,
            499 => Self::Cancelled,
            400..=498 => Self::Client,
            500..=599 => Self::Server,
            _ => Self::Unknown,
        }
    }

    /// The status decides, being what proxies and clients see; only a code can say "cancelled".
    pub(crate) fn of(status: StatusCode, code: Code) -> Self {
        match code {
            Code::Cancelled => Self::Cancelled,
            _ => Self::of_status(status),
        }
    }

    /// The name in lower case, as it is logged.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Success => "success",
            Self::Client => "client",
            Self::Server => "server",
            Self::Cancelled => "cancelled",
            Self::Unknown => "unknown",
        }
    }
}

macro_rules! codes {
    ($($variant:ident = $number:literal, $name:literal, $class:ident;)*) => {
        /// The standard gRPC codes, with their numbers.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Code {
            $(
                #[doc = concat!("`", $name, "`, of class [`Class::", stringify!($class), "`].")]
                #[serde(rename = $name)]
                $variant = $number,
            )*
        }

        impl Code {
            /// The name as gRPC spells it, such as `NOT_FOUND`.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The class of the code alone, for an outcome that has no HTTP status.
            pub fn class(self) -> Class {
                match self { $(Self::$variant => Class::$class,)* }
            }
        }
    };
}

codes! {
    Ok = 0, "OK", Success;
    Cancelled = 1, "CANCELLED", Cancelled;
    Unknown = 2, "UNKNOWN", Unknown;
    InvalidArgument = 3, "INVALID_ARGUMENT", Client;
    DeadlineExceeded = 4, "DEADLINE_EXCEEDED", Server;
    NotFound = 5, "NOT_FOUND", Client;
    AlreadyExists = 6, "ALREADY_EXISTS", Client;
    PermissionDenied = 7, "PERMISSION_DENIED", Client;
    ResourceExhausted = 8, "RESOURCE_EXHAUSTED", Server;
    FailedPrecondition = 9, "FAILED_PRECONDITION", Client;
    Aborted = 10, "ABORTED", Server;
    OutOfRange = 11, "OUT_OF_RANGE", Client;
    Unimplemented = 12, "UNIMPLEMENTED", Server;
    Internal = 13, "INTERNAL", Server;
    Unavailable = 14, "UNAVAILABLE", Server;
    DataLoss = 15, "DATA_LOSS", Server;
    Unauthenticated = 16, "UNAUTHENTICATED", Client;
}

impl Code {
    /// The code of a case that declares none.
    pub fn of_status(status: StatusCode) -> Self {
        match status.as_u16() {
            200..=299 => Self::Ok,
            401 => Self::Unauthenticated,
            403 => Self::PermissionDenied,
            404 | 410 => Self::NotFound,
            405 | 409 | 412 | 423 | 424 | 428 => Self::FailedPrecondition,
            416 => Self::OutOfRange,
            429 | 507 => Self::ResourceExhausted,
            499 => Self::Cancelled,
            408 | 504 => Self::DeadlineExceeded,
            400..=498 => Self::InvalidArgument,
            501 => Self::Unimplemented,
            502 | 503 => Self::Unavailable,
            500..=599 => Self::Internal,
            _ => Self::Unknown,
        }
    }
}
