//! What the layers of other crates do, as read from their source.

use crate::mir::types::Ty;

#[derive(Clone, Copy)]
pub(super) enum Behaviour {
    /// It passes each response on, and can send these statuses itself.
    Sends(&'static [u16]),
    /// It sends the status that it was given, or else this one.
    SendsChosen(u16),
    /// It replaces every status with the one that it was given.
    SetsStatus,
    /// It may change the body, or the content type, of a response.
    ChangesBody,
    /// It fails with an error of this type, which is no response yet.
    Fails(&'static str),
    /// `from_fn`.
    Around,
    FromExtractor,
    /// Its function is given the request, and may refuse it.
    Before,
    /// Its function is given the response.
    After,
    /// Its function is given the failure of a layer inside it.
    HandlesFailure,
    /// It sends a 500, or what its function makes of the panic.
    CatchesPanic,
    /// `view_error`'s own.
    Edge,
}

pub(super) fn behaviour(layer: Ty) -> Option<Behaviour> {
    use Behaviour::{
        After, Around, Before, CatchesPanic, ChangesBody, Edge, Fails, FromExtractor,
        HandlesFailure, Sends, SendsChosen, SetsStatus,
    };
    const PASSES: Behaviour = Sends(&[]);
    Some(match (layer.krate(), layer.last()) {
        ("axum", "FromFnLayer") => Around,
        ("axum", "FromExtractorLayer") => FromExtractor,
        ("axum", "MapRequestLayer") => Before,
        ("axum" | "tower", "MapResponseLayer") => After,
        ("axum", "HandleErrorLayer") => HandlesFailure,
        ("axum" | "axum_core", "Extension" | "DefaultBodyLimit" | "MockConnectInfo") => PASSES,

        ("tower", "TimeoutLayer") => Fails("tower::timeout::error::Elapsed"),
        ("tower", "LoadShedLayer") => Fails("tower::load_shed::error::Overloaded"),
        ("tower", "BufferLayer") => Fails("tower::buffer::error::ServiceError"),
        ("tower" | "tower_layer", "Identity") => PASSES,
        (
            "tower",
            "ConcurrencyLimitLayer"
            | "GlobalConcurrencyLimitLayer"
            | "RateLimitLayer"
            | "MapRequestLayer",
        ) => PASSES,

        ("tower_http", "TimeoutLayer") => SendsChosen(408),
        ("tower_http", "SetStatusLayer") => SetsStatus,
        ("tower_http", "RequestBodyLimitLayer") => Sends(&[413]),
        ("tower_http", "RequestDecompressionLayer") => Sends(&[415]),
        ("tower_http", "CatchPanicLayer") => CatchesPanic,
        ("tower_http", "ValidateRequestHeaderLayer" | "AsyncRequireAuthorizationLayer") => {
            match layer.part(0).foreign_name() {
                "AcceptHeader" => Sends(&[406]),
                "Bearer" | "Basic" => Sends(&[401]),
                _ => Before,
            }
        }
        ("tower_http", "MapResponseBodyLayer") => ChangesBody,
        (
            "tower_http",
            "TraceLayer"
            | "CorsLayer"
            | "CompressionLayer"
            | "DecompressionLayer"
            | "NormalizePathLayer"
            | "SetRequestHeaderLayer"
            | "SetResponseHeaderLayer"
            | "SetRequestIdLayer"
            | "PropagateRequestIdLayer"
            | "PropagateHeaderLayer"
            | "SetSensitiveHeadersLayer"
            | "SetSensitiveRequestHeadersLayer"
            | "SetSensitiveResponseHeadersLayer"
            | "AddExtensionLayer"
            | "MapRequestBodyLayer"
            | "InFlightRequestsLayer"
            | "RequestBodyTimeoutLayer"
            | "ResponseBodyTimeoutLayer",
        ) => PASSES,

        ("tower_governor", "GovernorLayer") => Sends(&[429, 500]),
        ("tower_sessions" | "axum_login", "SessionManagerLayer" | "AuthManagerLayer") => {
            Sends(&[500])
        }
        ("tower_cookies", "CookieManagerLayer")
        | ("axum_tracing_opentelemetry", "OtelAxumLayer" | "OtelInResponseLayer")
        | ("sentry" | "sentry_tower", "SentryLayer" | "SentryHttpLayer") => PASSES,
        ("view_error", "ErrorLayer") => Edge,
        _ => return None,
    })
}
