//! Reads `Content-Type`.

use http::HeaderMap;
use http::header::CONTENT_TYPE;

/// The media type in lower case, without its parameters. Empty if there is none.
pub(crate) fn of(headers: &HeaderMap) -> String {
    let value = headers.get(CONTENT_TYPE).and_then(|v| v.to_str().ok());
    let essence = value.and_then(|value| value.split(';').next());
    essence.unwrap_or_default().trim().to_ascii_lowercase()
}

#[cfg(any(feature = "extract", feature = "layer"))]
pub(crate) fn is_json(media_type: &str) -> bool {
    (media_type.strip_prefix("application/"))
        .is_some_and(|subtype| subtype == "json" || subtype.ends_with("+json"))
}
