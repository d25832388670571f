//! Writes a payload in the format that the client asked for.

use axum_core::response::Response;
use bytes::Bytes;
use http::header::{
    CONTENT_DISPOSITION, CONTENT_LANGUAGE, CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE,
    ETAG, X_CONTENT_TYPE_OPTIONS,
};
use http::response::Parts;
use http::{HeaderValue, StatusCode};

use super::fields::Fields;
use super::negotiate::Format;
use crate::headers::BODY_HEADERS;
use crate::status::reason;

pub(super) fn response(format: Format, mut head: Parts, fields: Fields) -> Response {
    let (status, headers) = (head.status, &mut head.headers);
    let language = headers.get(CONTENT_LANGUAGE).and_then(|l| l.to_str().ok());
    let body: Bytes = match format {
        Format::Json => fields.into_json(),
        Format::Problem => problem(status, fields),
        Format::Text => Page::of(status, &fields).text().into(),
        Format::Html => Page::of(status, &fields).html(language).into(),
    };
    for stale in BODY_HEADERS.into_iter().chain([ETAG, CONTENT_DISPOSITION]) {
        headers.remove(stale);
    }
    headers.remove("content-digest");
    headers.remove("repr-digest");
    headers.insert(CONTENT_LENGTH, body.len().into());
    let mut set = |name, value| headers.insert(name, HeaderValue::from_static(value));
    set(CONTENT_TYPE, format.content_type());
    if matches!(format, Format::Text | Format::Html) {
        set(X_CONTENT_TYPE_OPTIONS, "nosniff");
        set(CONTENT_SECURITY_POLICY, "default-src 'none'");
    }
    Response::from_parts(head, body.into())
}

/// RFC 9457 wants a URI in `type`, and a `title` that is the same for each occurrence. So the error
/// type is an extension member, and a translation, being filled from the context, is the `detail`.
fn problem(status: StatusCode, mut fields: Fields) -> Bytes {
    let (error_type, detail) = (fields.error_type(), headline(&fields));
    let uri: Option<String> = fields.get("documentation_url");
    fields.remove("message");
    fields.remove("documentation_url");
    fields.set("type", uri.as_deref().unwrap_or("about:blank"));
    fields.set("title", reason(status));
    fields.set("detail", &detail);
    fields.set("error_type", &error_type);
    fields.into_json()
}

fn headline(fields: &Fields) -> String {
    (fields.get("title").or_else(|| fields.get("message"))).unwrap_or_default()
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
            paragraphs: (std::iter::once(headline(fields)).chain(longer.into_iter().flatten()))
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
