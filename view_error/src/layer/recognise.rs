//! Tells what an error response is, and gives a payload to one that has none.

use std::any::Any;

use axum_core::body::Body;
use axum_core::response::Response;
use bytes::Bytes;
use http::StatusCode;
use http::header::{CONTENT_ENCODING, CONTENT_LANGUAGE, CONTENT_LENGTH, CONTENT_TYPE, ETAG};
use http::response::Parts;
use http_body::Body as _;
use http_body_util::{BodyExt, Limited};

use super::fields::Fields;
use super::{Note, axum_text, is_error};
use crate::error::view::write;
use crate::rejection::Rejection;
use crate::response::respond;
use crate::{Settings, ViewError, media};

/// The longest body that is read.
const BODY_LIMIT: usize = 1 << 20;

pub(super) struct Failure {
    pub(super) head: Parts,
    pub(super) fields: Fields,
    pub(super) note: Note,
    pub(super) origin: Origin,
}

impl Failure {
    pub(super) fn status(&self) -> StatusCode {
        self.note.status_under(self.head.status)
    }
}

/// Where the fields come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// The response is still what its typed error wrote.
    Note,
    Body,
    /// They stand in for the body of an answer to `HEAD`, which is gone if the layer is around a
    /// whole router.
    Guess {
        was_json: bool,
    },
}

pub(super) enum Recognised {
    Payload(Failure),
    /// A body in another format, which somebody chose: an OAuth error, or a health report.
    Foreign(Failure, Bytes),
    /// A stream, JSON that cannot be read and so may be a legacy payload, or what middleware has
    /// turned into a success.
    Opaque(Response),
}

/// With `replace_any`, the result for an error status is always a payload.
pub(super) async fn recognise(
    mut head: Parts,
    body: Body,
    note: Option<Note>,
    replace_any: bool,
) -> Recognised {
    let media_type = media::of(&head.headers);
    let is_json = media::is_json(&media_type);
    let own = Settings::current().body();
    let length = body.size_hint().exact();
    let is_encoded = (head.headers.get(CONTENT_ENCODING)).is_some_and(|name| name != "identity");
    let is_dropped =
        length == Some(0) && head.headers.get(CONTENT_LENGTH).is_some_and(|n| n != "0");

    if is_encoded || is_dropped || length.is_none_or(|n| n > BODY_LIMIT as u64) {
        let content_type = head.headers.get(CONTENT_TYPE);
        if let Some(note) = note.filter(|note| replace_any || note.sent.1.as_ref() == content_type)
        {
            return Recognised::Payload(noted(head, note, Origin::Note));
        }
        if is_dropped && !(is_json && own.is_some() && !replace_any) {
            return Recognised::Payload(guess(head, is_json));
        }
        let passes = match length {
            Some(_) => is_json && !is_encoded,
            // Compressing middleware makes a stream of any body.
            None => is_json || !is_encoded,
        };
        if (passes && !replace_any) || !is_error(head.status) {
            return Recognised::Opaque(Response::from_parts(head, body));
        }
        forget_body(&mut head);
        let rejection = Rejection::bare(head.status);
        return Recognised::Payload(create(head, &rejection));
    }

    let read = Limited::new(body, BODY_LIMIT).collect().await;
    let bytes = read.map(|body| body.to_bytes()).unwrap_or_default();
    let note = match note {
        Some(note) if note.sent.0 == bytes => {
            return Recognised::Payload(noted(head, note, Origin::Note));
        }
        other => other,
    };
    // Beside a body of the service's own, a legacy payload is one more format.
    if let Some(fields) = Fields::read(&bytes).filter(|_| own.is_none()) {
        let claimed = fields
            .get("status")
            .and_then(|status| StatusCode::from_u16(status).ok());
        let status = claimed
            .filter(StatusCode::is_server_error)
            .unwrap_or(head.status);
        let note = Note {
            payload: bytes,
            // Middleware may have added words that the case did not publish.
            public: false,
            ..note.unwrap_or_else(|| Note::untyped(status, Bytes::new()))
        };
        return Recognised::Payload(Failure {
            head,
            fields,
            note,
            origin: Origin::Body,
        });
    }
    if !is_error(head.status) {
        return Recognised::Opaque(Response::from_parts(head, bytes.into()));
    }
    let text = std::str::from_utf8(&bytes)
        .map(str::trim)
        .unwrap_or_default();
    let is_text = !text.is_empty() && matches!(&*media_type, "" | "text/plain");
    let rejection = match is_text {
        true => axum_text::rejection(head.status, text),
        false => Rejection::bare(head.status),
    };
    let is_own_text =
        is_text && own.is_some_and(|own| own.is_text()) && !rejection.has_violations();
    if (is_own_text || is_json && !bytes.is_empty()) && !replace_any {
        return Recognised::Foreign(create(head, &rejection), bytes);
    }
    if !bytes.is_empty() {
        forget_body(&mut head);
    }
    Recognised::Payload(create(head, &rejection))
}

/// Drops what described a body that is not kept in any form. The `ETag` of a 412 is the resource's.
fn forget_body(head: &mut Parts) {
    head.headers.remove(CONTENT_LANGUAGE);
    if head.status != StatusCode::PRECONDITION_FAILED {
        head.headers.remove(ETAG);
    }
}

pub(super) fn noted(head: Parts, note: Note, origin: Origin) -> Failure {
    let fields = Fields::trusted(note.payload.clone());
    Failure {
        head,
        fields,
        note,
        origin,
    }
}

/// Goes through `respond` like any other error, and so is logged like one.
fn create(head: Parts, rejection: &Rejection) -> Failure {
    noted(head, note_of(rejection), Origin::Body)
}

/// JSON is taken for a legacy payload, which has logged itself, and cannot be reported unread.
fn guess(mut head: Parts, was_json: bool) -> Failure {
    let rejection = Rejection::bare(head.status);
    let note = if was_json {
        let note = Note::untyped(head.status, write::to_vec(&rejection.view()).into());
        Note {
            silent: true,
            ..note
        }
    } else {
        forget_body(&mut head);
        note_of(&rejection)
    };
    noted(head, note, Origin::Guess { was_json })
}

pub(super) fn note_of(error: &dyn ViewError) -> Note {
    let mut response = respond(error);
    (response.extensions_mut().remove()).unwrap_or_else(|| Note::new(&error.view(), &response))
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
