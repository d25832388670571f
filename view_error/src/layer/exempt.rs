//! How a route or one response opts out.

use std::convert::Infallible;

use axum_core::response::{IntoResponseParts, Response, ResponseParts};
use tower::Layer;
use tower::util::MapResponse;

/// Keeps a response from a part of what [`ErrorLayer`](super::ErrorLayer) does. It is a layer for
/// routes, and a part of a response tuple. A panic is never exempt.
///
/// ```
/// use axum::http::StatusCode;
/// use axum::routing::get;
/// use view_error::layer::{ErrorLayer, Exempt};
///
/// let health = get((StatusCode::SERVICE_UNAVAILABLE, "database: down"));
/// let form = get((StatusCode::UNPROCESSABLE_ENTITY, Exempt::FromRewriting, "<form>"));
/// let app: axum::Router = axum::Router::new()
///     .route("/health", health.layer(Exempt::FromRewriting))
///     .route("/form", form)
///     .layer(ErrorLayer::new().with_redaction());
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exempt {
    /// The response goes as it is, so it is not redacted either. The layer does not log it, and
    /// reports only a typed error.
    FromRewriting,
    /// The response is handled as any other, and keeps its message and its context.
    FromRedaction,
}

impl Exempt {
    /// The wider of two exemptions stays.
    fn mark(self, extensions: &mut http::Extensions) {
        if extensions.get() != Some(&Self::FromRewriting) {
            extensions.insert(self);
        }
    }
}

impl IntoResponseParts for Exempt {
    type Error = Infallible;

    fn into_response_parts(self, mut parts: ResponseParts) -> Result<ResponseParts, Infallible> {
        self.mark(parts.extensions_mut());
        Ok(parts)
    }
}

impl<S> Layer<S> for Exempt {
    type Service = MapResponse<S, fn(Response) -> Response>;

    fn layer(&self, inner: S) -> Self::Service {
        fn marked(exempt: Exempt, mut response: Response) -> Response {
            exempt.mark(response.extensions_mut());
            response
        }
        let mark: fn(Response) -> Response = match self {
            Self::FromRewriting => |response| marked(Self::FromRewriting, response),
            Self::FromRedaction => |response| marked(Self::FromRedaction, response),
        };
        MapResponse::new(inner, mark)
    }
}
