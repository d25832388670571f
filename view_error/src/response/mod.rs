//! The one place where a typed error becomes a response, and is logged.

#[cfg(feature = "testing")]
pub(crate) mod mark;
#[cfg(feature = "layer")]
pub(crate) mod note;

use std::cell::Cell;

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderValue, Response};

use crate::error::view::write::write_body;
use crate::{Headers, Settings, View, ViewError};

/// As [`respond`], and the layer's hook gets the error itself.
#[doc(hidden)]
#[inline]
pub fn respond_owned(error: impl ViewError + 'static) -> Response<Bytes> {
    #[allow(unused_mut)]
    let mut response = respond(&error);
    #[cfg(feature = "layer")]
    if let Some(note) = response.extensions_mut().get_mut::<note::Note>() {
        note.error = Some(std::sync::Arc::new(error));
    }
    response
}

#[doc(hidden)]
pub fn respond(error: &dyn ViewError) -> Response<Bytes> {
    let view = error.view();
    log(&view);
    let own = Settings::current().body();
    let mut response = Response::new(written(|body| write_body(&view, own, body)));
    *response.status_mut() = view.status();
    let content_type = match own {
        Some(own) => own.content_type().clone(),
        None => const { HeaderValue::from_static("application/json") },
    };
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, content_type);
    view.error.write_headers(&mut Headers(headers));
    #[cfg(feature = "layer")]
    if note::Note::is_wanted(&view, own.is_some()) {
        let note = note::Note::new(&view, &response);
        response.extensions_mut().insert(note);
    }
    #[cfg(feature = "testing")]
    if own.is_some() {
        mark::mark(response.extensions_mut(), || view.error_type());
    }
    response
}

/// Writes into the thread's buffer and copies it: `Bytes` of the exact size take one allocation, and
/// those of a `Vec` with room to spare take two.
fn written(write: impl FnOnce(&mut Vec<u8>)) -> Bytes {
    const LARGEST_KEPT: usize = 4096;
    thread_local!(static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });

    let mut buffer = BUFFER.try_with(Cell::take).unwrap_or_default();
    write(&mut buffer);
    if buffer.capacity() > LARGEST_KEPT {
        return buffer.into();
    }
    let bytes = Bytes::copy_from_slice(&buffer);
    buffer.clear();
    let _ = BUFFER.try_with(|kept| kept.set(buffer));
    bytes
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
    match (view.status().is_server_error(), view.is_silent()) {
        (true, false) => event!(error, sources = ?view.sources()),
        (true, true) => event!(warn, sources = ?view.sources()),
        (false, _) => event!(info),
    }
}
