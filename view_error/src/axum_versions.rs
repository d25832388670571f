//! The boundary with axum. Its versions share `http`, and differ in their trait and their body.

#![allow(missing_docs)]

/// Holds what a type answers as, so that method lookup can find which axum that value is for: the
/// inherent method if it applies, and otherwise that of [`OlderAnswer`].
pub struct Answer<T>(pub T);

#[cfg(feature = "axum")]
impl<T: axum08::IntoResponse> Answer<T> {
    pub fn into_http(self) -> axum08::Response {
        self.0.into_response()
    }
}

pub trait OlderAnswer {
    type Response;

    fn into_http(self) -> Self::Response;
}

#[cfg(feature = "axum07")]
impl<T: axum07::IntoResponse> OlderAnswer for Answer<T> {
    type Response = axum07::Response;

    fn into_http(self) -> axum07::Response {
        self.0.into_response()
    }
}

macro_rules! version {
    ($module:ident, $feature:literal, $core:ident, $other_feature:literal, $other:ident) => {
        #[cfg(feature = $feature)]
        pub mod $module {
            use $core::body::Body;
            pub use $core::response::{IntoResponse, Response};

            use crate::ViewError;

            /// A body that can become this version's.
            pub trait Adopted {
                fn adopted(self) -> Body;
            }

            impl Adopted for Body {
                fn adopted(self) -> Body {
                    self
                }
            }

            impl Adopted for bytes::Bytes {
                #[inline]
                fn adopted(self) -> Body {
                    self.into()
                }
            }

            #[cfg(feature = $other_feature)]
            impl Adopted for $other::body::Body {
                fn adopted(self) -> Body {
                    Body::new(self)
                }
            }

            #[inline]
            pub fn adopt(response: http::Response<impl Adopted>) -> Response {
                response.map(Adopted::adopted)
            }

            impl IntoResponse for Box<dyn ViewError + '_> {
                fn into_response(self) -> Response {
                    adopt(crate::response::respond(&*self))
                }
            }
        }
    };
}

version!(axum08, "axum", axum_core, "axum07", axum_core04);
version!(axum07, "axum07", axum_core04, "axum", axum_core);
