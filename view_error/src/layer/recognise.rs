//! Tells what an error response is, and gives a payload to one that has none.

use std::any::Any;

use axum_core::body::Body;
use axum_core::response::Response;
use bytes::Bytes;
use http::StatusCode;
use http::header::{CONTENT_ENCODING, CONTENT_LANGUAGE, CONTENT_LENGTH};
use http::response::Parts;
use http_body::Body as _;
use http_body_util::{BodyExt, Limited};

use super::fields::Fields;
use super::{Note, axum_text};
use crate::media;
use crate::rejection::Rejection;
use crate::response::respond;

/// The longest body that is read.
const BODY_LIMIT: usize = 1 << 20;

pub(super) struct Failure {
    pub(super) head: Parts,
    pub(super) fields: Fields,
    pub(super) note: Note,
}

pub(super) enum Recognised {
    Payload(Failure),
    /// JSON in another format, which somebody chose: an OAuth error, or a health report.
    Foreign(Failure, Bytes),
    /// A stream, or JSON that cannot be read and so may be a legacy payload.
    Opaque(Response),
}

/// With `replace_any`, the result is always a payload.
pub(super) async fn recognise(response: Response, replace_any: bool) -> Recognised {
    let (mut head, body) = response.into_parts();
    let note = head.extensions.remove::<Note>();
    let media_type = media::of(&head.headers);
    let is_json = media::is_json(&media_type);
    let length = body.size_hint().exact();
    let is_encoded = (head.headers.get(CONTENT_ENCODING)).is_some_and(|name| name != "identity");
    // The answer to `HEAD` has lost its body already, if the layer is around a whole router.
    let is_dropped =
        length == Some(0) && head.headers.get(CONTENT_LENGTH).is_some_and(|n| n != "0");

    let bytes = if !is_encoded && !is_dropped && length.is_some_and(|n| n <= BODY_LIMIT as u64) {
        let read = Limited::new(body, BODY_LIMIT).collect().await;
        read.map(|body| body.to_bytes()).unwrap_or_default()
    } else if let Some(note) = note.as_ref().filter(|_| is_json) {
        note.payload.clone()
    } else {
        let passes = match length {
            Some(_) => is_json && !is_encoded,
            // Compressing middleware makes a stream of any body.
            None => is_json || !is_encoded,
        };
        if passes && !replace_any {
            return Recognised::Opaque(Response::from_parts(head, body));
        }
        Bytes::new()
    };

    if let Some(mut fields) = Fields::read(&bytes) {
        fields.set("status", &head.status.as_u16());
        let note = note.unwrap_or_else(|| Note::of_status(head.status));
        return Recognised::Payload(Failure { head, fields, note });
    }
    let rejection = match std::str::from_utf8(&bytes).map(str::trim) {
        Ok(text) if !text.is_empty() && matches!(&*media_type, "" | "text/plain") => {
            axum_text::rejection(head.status, text)
        }
        _ => Rejection::bare(head.status),
    };
    if is_json && !bytes.is_empty() && !replace_any {
        return Recognised::Foreign(create(head, &rejection), bytes);
    }
    head.headers.remove(CONTENT_LANGUAGE);
    Recognised::Payload(create(head, &rejection))
}

/// Goes through `respond` like any other error, and so is logged like one.
fn create(head: Parts, rejection: &Rejection) -> Failure {
    let note = respond(rejection).extensions_mut().remove();
    let note = note.unwrap_or_else(|| Note::of_status(head.status));
    let fields = Fields::read(&note.payload).unwrap_or_default();
    Failure { head, fields, note }
}

pub(super) fn response_to_panic(panic: &(dyn Any + Send)) -> Response<Body> {
    let cause = format!("panic: {}", panic_text(panic));
    let mut response =
        respond(&Rejection::bare(StatusCode::INTERNAL_SERVER_ERROR).with_cause(cause));
    if let Some(note) = response.extensions_mut().get_mut::<Note>() {
        note.is_panic = true;
    }
    response.map(Body::from)
}

pub(super) fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let formatted = || panic.downcast_ref::<String>().map(String::as_str);
    let text = panic.downcast_ref::<&str>().copied().or_else(formatted);
    text.unwrap_or("its value is not text")
}
