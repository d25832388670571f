//! What is kept of a request, and the steps that its error goes through.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use axum_core::response::Response;
use http::header::{ACCEPT, ACCEPT_LANGUAGE, CACHE_CONTROL, CONTENT_LANGUAGE, VARY};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, Method, Uri};

use super::negotiate::{self, Format};
use super::recognise::{Failure, Recognised, panic_text, recognise};
use super::{ErrorLayer, Report, render};
use crate::Class;
use crate::presentation::Presentation;
use crate::status::reason;

/// Marks a response that a layer has handled.
#[derive(Clone)]
struct Handled;

pub(super) struct Exchange {
    options: Arc<ErrorLayer>,
    method: Method,
    uri: Uri,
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
            method: request.method.clone(),
            uri: request.uri.clone(),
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
        if response.extensions().get::<Handled>().is_some() {
            return response;
        }
        let redacts = self.options.redacts && !self.trusted && response.status().is_server_error();
        let mut response = match recognise(response, redacts).await {
            Recognised::Opaque(response) => response,
            Recognised::Foreign(failure, body) => {
                self.report(&failure);
                Response::from_parts(failure.head, body.into())
            }
            Recognised::Payload(mut failure) => {
                self.report(&failure);
                if redacts {
                    failure.fields.redact(reason(failure.head.status));
                }
                self.respond(failure)
            }
        };
        response.extensions_mut().insert(Handled);
        response
    }

    fn report(&self, failure: &Failure) {
        let (note, fields, status) = (&failure.note, &failure.fields, failure.head.status);
        let Some(hook) = self.options.hook.as_ref().filter(|_| !note.silent) else {
            return;
        };
        let report = Report {
            method: self.method.clone(),
            path: self.uri.path().to_owned(),
            status,
            error_type: fields.error_type(),
            message: fields.get("message").unwrap_or_default(),
            context: fields.get("context").unwrap_or_default(),
            code: note.code,
            class: Class::of(status, note.code),
            tags: note.tags.clone(),
            sources: note.sources.clone(),
            trace_id: self.trace_id.clone(),
        };
        if let Some(error) = guarded("hook", || hook(&report).err()) {
            tracing::warn!(%error, "the error layer's hook failed");
        }
    }

    fn respond(&self, failure: Failure) -> Response {
        let presentation = self.translate(&failure);
        let Failure {
            mut head,
            mut fields,
            note,
        } = failure;
        let format = Format::negotiate(&self.accept);
        if self.options.sends_codes || format == Format::Problem {
            fields.set("code", &note.code);
        }
        if self.options.sends_codes && !note.tags.is_empty() {
            fields.set("tags", &note.tags);
        }
        if let Some(trace_id) = &self.trace_id {
            fields.set("trace_id", trace_id);
        }
        if self.trusted && !note.is_panic {
            fields.set("sources", &note.sources);
            (head.headers).insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
        }
        if let Some(presentation) = presentation {
            fields.set("title", &presentation.title);
            match &presentation.description {
                Some(description) => fields.set("description", description),
                None => fields.remove("description"),
            }
            if let Some(language) = presentation.language.and_then(|l| l.try_into().ok()) {
                head.headers.insert(CONTENT_LANGUAGE, language);
            }
        }
        vary(&mut head.headers, "accept");
        if self.options.translator.is_some() {
            vary(&mut head.headers, "accept-language");
        }
        render::response(format, head, fields)
    }

    fn translate(&self, Failure { fields, .. }: &Failure) -> Option<Presentation> {
        let translator = self.options.translator.as_ref()?;
        let languages =
            Some(negotiate::languages(&self.accept_language)).filter(|l| !l.is_empty())?;
        let context = fields.get("context").unwrap_or_default();
        guarded("translator", || {
            translator.translate_any(&languages, &fields.error_type(), &context)
        })
    }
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
