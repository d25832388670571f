//! The one place where a typed error becomes a response, and is logged.

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderValue, Response};

use crate::{Headers, View, ViewError, payload};

#[doc(hidden)]
pub fn respond(error: &dyn ViewError) -> Response<Bytes> {
    let view = error.view();
    log(&view);
    let payload = Bytes::from(payload::write(&view));
    #[cfg(feature = "layer")]
    let note = crate::layer::Note::if_wanted(&view, &payload);
    let mut response = Response::new(payload);
    #[cfg(feature = "layer")]
    if let Some(note) = note {
        response.extensions_mut().insert(note);
    }
    *response.status_mut() = view.status();
    let headers = response.headers_mut();
    headers.insert(
        CONTENT_TYPE,
        const { HeaderValue::from_static("application/json") },
    );
    view.error.write_headers(&mut Headers(headers));
    response
}

/// tracing evaluates the fields only for a subscriber that wants the event.
fn log(view: &View<'_>) {
    macro_rules! event {
        ($level:ident $($more:tt)*) => {
            tracing::$level!(
                error_type = view.error_type(),
                class = view.class().as_str(),
                code = view.code().as_str(),
                status = view.status().as_u16()
                $($more)*,
                "{}",
                view.message(),
            )
        };
    }
    if view.status().is_server_error() {
        event!(error, sources = ?view.sources());
    } else {
        event!(info);
    }
}
