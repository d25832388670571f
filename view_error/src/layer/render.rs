//! Writes a payload in the format that the client asked for.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll};

use axum_core::body::Body;
use bytes::Bytes;
use http::header::{
    CONTENT_DISPOSITION, CONTENT_LANGUAGE, CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE,
    X_CONTENT_TYPE_OPTIONS,
};
use http::{HeaderName, HeaderValue, StatusCode};
use http_body::Frame;

use super::fields::Fields;
use super::negotiate::Format;
use super::own_body;
use super::recognise::{Failure, Origin};
use crate::Settings;
use crate::headers::BODY_HEADERS;
use crate::status::reason;

/// Beside `BODY_HEADERS`, these describe the body that was there, unless the case declares them.
const STALE: [HeaderName; 3] = [
    CONTENT_DISPOSITION,
    HeaderName::from_static("content-digest"),
    HeaderName::from_static("repr-digest"),
];

pub(super) fn body(format: Format, failure: &Failure) -> Bytes {
    if let Some(own) = Settings::current().body() {
        return own_body::write(own, failure);
    }
    let (status, fields) = (failure.status(), &failure.fields);
    let language = || failure.head.headers.get(CONTENT_LANGUAGE)?.to_str().ok();
    match format {
        Format::Json => fields.to_json(),
        Format::Problem => problem(status, fields.clone()),
        Format::Text => Page::of(status, fields).text().into(),
        Format::Html => Page::of(status, fields).html(language()).into(),
    }
}

/// Makes the headers those of the new body, and returns it.
pub(super) fn describe(format: Format, failure: &mut Failure, body: &Bytes) -> Body {
    let (headers, note) = (&mut failure.head.headers, &failure.note);
    let old_length = headers.get(CONTENT_LENGTH).cloned();
    let is_declared =
        |name: &HeaderName| (note.case.headers.iter()).any(|declared| name == declared);
    let is_stale = |name: &&HeaderName| {
        BODY_HEADERS.contains(name) || STALE.contains(name) && !is_declared(name)
    };
    while let Some(stale) = headers
        .keys()
        .filter(|name| *name != CONTENT_TYPE)
        .find(is_stale)
        .cloned()
    {
        headers.remove(stale);
    }
    let content_type = match Settings::current().body() {
        Some(own) => own.content_type().clone(),
        None => HeaderValue::from_static(format.content_type()),
    };
    headers.insert(CONTENT_TYPE, content_type);
    if matches!(format, Format::Text | Format::Html) {
        let mut set = |name, value| headers.insert(name, HeaderValue::from_static(value));
        set(X_CONTENT_TYPE_OPTIONS, "nosniff");
        set(CONTENT_SECURITY_POLICY, "default-src 'none'");
    }
    let Origin::Guess { was_json } = failure.origin else {
        headers.insert(CONTENT_LENGTH, body.len().into());
        return body.clone().into();
    };
    // An answer to `HEAD` may leave the length out, but not give another than that of the `GET`.
    if let Some(length) = old_length.filter(|_| was_json && *body == note.payload) {
        headers.insert(CONTENT_LENGTH, length);
    }
    Body::new(Unmeasured)
}

/// No body, and no length that a router would put in a header.
struct Unmeasured;

impl http_body::Body for Unmeasured {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        Poll::Ready(None)
    }
}

/// RFC 9457 wants a URI in `type`, and a `title` that is the same for each occurrence. So the error
/// type is an extension member, and a translation, being filled from the context, is the `detail`.
fn problem(status: StatusCode, mut fields: Fields) -> Bytes {
    let (error_type, detail) = (fields.error_type(), fields.headline());
    let uri: Option<String> = fields.get("documentation_url");
    fields.remove("message");
    fields.remove("documentation_url");
    fields.set("type", uri.as_deref().unwrap_or("about:blank"));
    fields.set("title", reason(status));
    fields.set("detail", &detail);
    fields.set("error_type", &error_type);
    fields.to_json()
}

/// What a person reads, as text or as HTML.
struct Page {
    status: String,
    paragraphs: Vec<String>,
    facts: Vec<(&'static str, String)>,
}

impl Page {
    fn of(status: StatusCode, fields: &Fields) -> Self {
        let longer = ["description", "details"].map(|key| fields.get(key));
        let mut facts = vec![("error_type", fields.error_type())];
        let context = fields.raw("context").filter(|json| *json != "{}");
        facts.extend(context.map(|json| ("context", json.to_owned())));
        for key in ["code", "trace_id", "documentation_url", "source_location"] {
            facts.extend(fields.get(key).map(|text| (key, text)));
        }
        let sources: Vec<String> = fields.get("sources").unwrap_or_default();
        facts.extend(sources.into_iter().map(|text| ("source", text)));
        Self {
            status: format!("{} {}", status.as_u16(), reason(status)),
            paragraphs: (std::iter::once(fields.headline()).chain(longer.into_iter().flatten()))
                .collect(),
            facts,
        }
    }

    /// Control characters could drive the terminal that shows the text.
    fn text(&self) -> String {
        let facts = (self.facts.iter()).map(|(name, text)| format!("{name}: {text}\n"));
        let (status, paragraphs) = (&self.status, self.paragraphs.join("\n\n"));
        format!("{status}\n\n{paragraphs}\n\n{}", String::from_iter(facts)).replace(
            |c: char| c.is_control() && c != '\n' && c != '\t',
            "\u{fffd}",
        )
    }

    /// Nothing becomes a link: a relayed error chooses its own `documentation_url`.
    fn html(&self, language: Option<&str>) -> String {
        let (status, language) = (escape(&self.status), escape(language.unwrap_or_default()));
        let paragraphs = (self.paragraphs.iter()).map(|text| format!("<p>{}</p>\n", escape(text)));
        let facts = (self.facts.iter())
            .map(|(name, text)| format!("<dt>{name}</dt><dd><code>{}</code></dd>\n", escape(text)));
        format!(
            "<!doctype html>\n<html lang=\"{language}\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n\
             <meta name=\"color-scheme\" content=\"light dark\">\n\
             <title>{status}</title>\n<h1>{status}</h1>\n{}<dl>\n{}</dl>\n</html>\n",
            String::from_iter(paragraphs),
            String::from_iter(facts),
        )
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            other => escaped.push(other),
        }
    }
    escaped
}
