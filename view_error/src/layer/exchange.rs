//! What is kept of a request, and the steps that its error goes through.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use axum::extract::{MatchedPath, OriginalUri};
use axum_core::response::Response;
use bytes::Bytes;
use http::header::{ACCEPT, ACCEPT_LANGUAGE, CACHE_CONTROL, CONTENT_LANGUAGE, CONTENT_TYPE, VARY};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, Method, StatusCode, Uri};

use super::fields::Fields;
use super::negotiate::{self, Format};
use super::recognise::{Failure, Origin, Recognised, noted, panic_text, recognise};
use super::{ErrorLayer, Exempt, Note, Report, is_error, render};
use crate::aside::Aside;
use crate::presentation::Presentation;
use crate::status::reason;
use crate::{Class, Settings};

pub(super) struct Exchange {
    options: Arc<ErrorLayer>,
    /// Only for the hook.
    target: Option<(Method, Uri, Option<MatchedPath>)>,
    accept: Vec<HeaderValue>,
    accept_language: Vec<HeaderValue>,
    trusted: bool,
    trace_id: Option<String>,
}

impl Exchange {
    /// Every request pays for this, so nothing is parsed yet.
    pub(super) fn new(options: Arc<ErrorLayer>, request: &Parts) -> Self {
        let lines = |name| request.headers.get_all(name).iter().cloned().collect();
        Self {
            target: options.hook.as_ref().map(|_| {
                // A nested router's own URI has lost its prefix.
                let uri = request
                    .extensions
                    .get()
                    .map_or(&request.uri, |OriginalUri(uri)| uri);
                (
                    request.method.clone(),
                    uri.clone(),
                    request.extensions.get().cloned(),
                )
            }),
            accept: lines(ACCEPT),
            accept_language: match options.translator {
                Some(_) => lines(ACCEPT_LANGUAGE),
                None => Vec::new(),
            },
            trusted: (options.is_trusted.as_ref())
                .is_some_and(|is_trusted| guarded("predicate", || is_trusted(request))),
            trace_id: (options.trace_id.as_ref())
                .and_then(|find| guarded("trace id", || find(request))),
            options,
        }
    }

    pub(super) async fn finish(self, response: Response) -> Response {
        let (mut head, body) = response.into_parts();
        let mut note = head.extensions.remove::<Note>();
        let exempt = head.extensions.get::<Exempt>().copied();
        let redacts = self.options.redacts && !self.trusted && exempt.is_none();
        let hides = redacts
            && (head.status.is_server_error()
                || note
                    .as_ref()
                    .is_some_and(|note| note.status.is_server_error()));

        let inner = note.as_ref().map(|note| &note.inner);
        let is_done = inner.is_some_and(|inner| inner.rendered && (inner.redacted || !hides));
        if is_done || exempt == Some(Exempt::FromRewriting) || !(hides || is_error(head.status)) {
            if let Some(mut note) = note.take() {
                self.report(
                    &Fields::trusted(note.payload.clone()),
                    &mut note,
                    head.status,
                );
                head.extensions.insert(note);
            }
            return Response::from_parts(head, body);
        }

        match recognise(head, body, note, hides).await {
            Recognised::Opaque(response) => response,
            Recognised::Foreign(mut failure, body) => {
                self.report(&failure.fields, &mut failure.note, failure.head.status);
                leave_note(failure, body.clone()).map(|()| body.into())
            }
            Recognised::Payload(mut failure) => {
                let is_own = Settings::current().body().is_some();
                let format = if is_own {
                    Format::Json
                } else {
                    Format::negotiate(&self.accept)
                };
                self.edit(&mut failure, redacts, format);
                let headers = &mut failure.head.headers;
                if !is_own {
                    vary(headers, "accept");
                }
                if self.options.translator.is_some() {
                    vary(headers, "accept-language");
                }
                #[cfg(feature = "testing")]
                if is_own {
                    crate::response::mark::mark(&mut failure.head.extensions, || {
                        failure.fields.error_type()
                    });
                }
                let bytes = render::body(format, &failure);
                let body = render::describe(format, &mut failure, &bytes);
                leave_note(failure, bytes).map(|()| body)
            }
        }
    }

    /// The body alone, for an error that has no response of its own.
    pub(super) fn finish_body(self, note: Note) -> Bytes {
        let (mut head, ()) = Response::new(()).into_parts();
        head.status = note.status;
        let mut failure = noted(head, note, Origin::Note);
        self.edit(
            &mut failure,
            self.options.redacts && !self.trusted,
            Format::Json,
        );
        render::body(Format::Json, &failure)
    }

    /// Reports the error in full, and then makes its fields what the client may see.
    fn edit(&self, failure: &mut Failure, redacts: bool, format: Format) {
        let status = failure.status();
        let Failure {
            head,
            fields,
            note,
            origin,
        } = failure;
        self.report(fields, note, head.status);
        if status != note.status || *origin == Origin::Body {
            fields.set("status", &status.as_u16());
        }
        let server_status = [head.status, note.status]
            .into_iter()
            .find(StatusCode::is_server_error);
        if let Some(status) = server_status.filter(|_| redacts && !note.public) {
            fields.redact(reason(status));
            note.inner.redacted = true;
        }
        if self.options.sends_codes || format == Format::Problem {
            fields.set("code", &note.code());
        }
        if self.options.sends_codes && !note.tags.is_empty() {
            fields.set("tags", &note.tags);
        }
        note.inner.trace_id = self.trace_id.clone().or(note.inner.trace_id.take());
        if let Some(trace_id) = &note.inner.trace_id {
            fields.set("trace_id", trace_id);
        }
        if self.trusted && !note.is_panic {
            fields.set("sources", &note.sources);
            (head.headers).insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
        }
        if note.inner.rendered {
            head.headers.remove(CONTENT_LANGUAGE);
        }
        if let Some(presentation) = self.translate(fields) {
            fields.set("title", &presentation.title);
            match &presentation.description {
                Some(description) => fields.set("description", description),
                None => fields.remove("description"),
            }
            if let Some(language) = presentation.language.and_then(|l| l.try_into().ok()) {
                head.headers.insert(CONTENT_LANGUAGE, language);
            }
        }
    }

    fn report(&self, fields: &Fields, note: &mut Note, sent_status: StatusCode) {
        let (Some(hook), Some((method, uri, route))) = (&self.options.hook, &self.target) else {
            return;
        };
        if note.silent || std::mem::replace(&mut note.inner.reported, true) {
            return;
        }
        let status = note.status_under(sent_status);
        let report = Report {
            method: method.clone(),
            path: uri.path().to_owned(),
            route: route.as_ref().map(|route| route.as_str().to_owned()),
            status,
            error_type: fields.error_type(),
            message: fields.get("message").unwrap_or_default(),
            context: fields.get("context").unwrap_or_default(),
            code: note.code(),
            class: Class::of(status, note.code()),
            tags: note.tags.clone(),
            sources: note.sources.clone(),
            trace_id: self
                .trace_id
                .clone()
                .or_else(|| note.inner.trace_id.clone()),
            error: Aside(note.error.clone()),
        };
        if let Some(error) = guarded("hook", || hook(&report).err()) {
            tracing::warn!(%error, "the error layer's hook failed");
        }
    }

    fn translate(&self, fields: &Fields) -> Option<Presentation> {
        let translator = self.options.translator.as_ref()?;
        let languages =
            Some(negotiate::languages(&self.accept_language)).filter(|l| !l.is_empty())?;
        let context = fields.get("context").unwrap_or_default();
        guarded("translator", || {
            translator.translate_any(&languages, &fields.error_type(), &context)
        })
    }
}

/// For a layer further out, which may yet have to report or redact.
fn leave_note(
    Failure {
        mut head, mut note, ..
    }: Failure,
    body: Bytes,
) -> Response<()> {
    note.inner.rendered = true;
    note.sent = (body, head.headers.get(CONTENT_TYPE).cloned());
    head.extensions.insert(note);
    Response::from_parts(head, ())
}

/// Runs the service's own code, which must not cost the client its response.
fn guarded<T: Default>(function: &str, run: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
        let panic = panic_text(&*panic);
        tracing::warn!(function, panic, "a function of the error layer panicked");
        T::default()
    })
}

fn vary(headers: &mut HeaderMap, name: &'static str) {
    let lines = headers.get_all(VARY).iter().filter_map(|v| v.to_str().ok());
    let mut listed = lines.flat_map(|line| line.split(',')).map(str::trim);
    if !listed.any(|other| other == "*" || other.eq_ignore_ascii_case(name)) {
        headers.append(VARY, HeaderValue::from_static(name));
    }
}
