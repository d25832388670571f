//! Reads a HAR file, as a browser saves it.

use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;
use view_error_analysis::text::count;

use super::redact::Redactor;
use super::written::{Note, Written};
use crate::recording::credentials::is_harmless_header;
use crate::recording::exchange::Verb;
use crate::recording::target;

/// What a page loads for itself, by the names that Chromium gives.
const ASSETS: [&str; 6] = ["font", "image", "manifest", "media", "script", "stylesheet"];

#[derive(Deserialize)]
struct File {
    log: Log,
}

#[derive(Deserialize)]
struct Log {
    entries: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    request: Request,
    response: Option<Response>,
    #[serde(rename = "_resourceType")]
    resource_type: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Request {
    method: String,
    url: String,
    #[serde(default)]
    headers: Vec<Pair>,
    #[serde(default)]
    cookies: Vec<Pair>,
    post_data: Option<Content>,
    /// -1 where the browser did not know.
    #[serde(default)]
    body_size: Value,
}

#[derive(Deserialize)]
struct Response {
    #[serde(default)]
    headers: Vec<Pair>,
    content: Option<Content>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Content {
    mime_type: Option<String>,
    text: Option<String>,
    encoding: Option<String>,
    #[serde(default)]
    params: Vec<Pair>,
}

#[derive(Deserialize)]
struct Pair {
    name: String,
    #[serde(default)]
    value: String,
}

pub(super) fn parse(
    text: &str,
    redactor: &mut Redactor<'_>,
    notes: &mut Vec<Note>,
) -> Result<Vec<Written>> {
    let file: File = serde_json::from_str(text).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        let cause = match error.to_string() {
            // serde would quote the value, which may be a credential.
            quoting if quoting.starts_with("invalid type") => {
                format!("a value has the wrong type at line {line} column {column}")
            }
            cause => cause,
        };
        anyhow!("it is no HAR file: {cause}; export it again")
    })?;
    let (mut requests, mut others, mut dropped) = (Vec::new(), 0, BTreeSet::new());
    for entry in file.log.entries {
        learn_secrets(&entry, redactor);
        let kind = entry.resource_type.as_deref().unwrap_or_default();
        let saved = entry.request;
        let method = Verb::try_from(saved.method.clone()).ok();
        let Some(method) =
            method.filter(|_| saved.url.starts_with("http") && !ASSETS.contains(&kind))
        else {
            others += 1;
            continue;
        };
        let mut request = Written::new(method, &saved.url);
        // Any header that we do not know may be a credential.
        for Pair { name, value } in &saved.headers {
            let name = name.to_ascii_lowercase();
            if is_harmless_header(&name) {
                request.add_header(&name, value);
            } else if !is_the_browsers(&name) {
                dropped.insert(name);
            }
        }
        let media = saved
            .post_data
            .as_ref()
            .and_then(|content| content.mime_type.as_deref());
        if let Some(media) =
            media.filter(|media| !media.is_empty() && !request.headers.contains_key("content-type"))
        {
            request.add_header("content-type", media);
        }
        let media = request
            .headers
            .get("content-type")
            .map(|media| media.to_ascii_lowercase());
        match saved.body(&request.method, media.as_deref()) {
            Ok(body) => request.body = body,
            Err(Lost) => request.has_lost_body = true,
        }
        requests.push(request);
    }
    if others > 0 {
        let others = count(others, "request");
        notes.push(Note::general(format!(
            "not sent: {others} for assets such as images, or not over HTTP"
        )));
    }
    if !dropped.is_empty() {
        let names = Vec::from_iter(dropped).join(", ");
        notes.push(Note::general(format!(
            "the headers {names} are not sent, since they may hold credentials; give those that are needed with --header"
        )));
    }
    Ok(requests)
}

/// A browser leaves out a large body, the files of an upload and bytes that are no text.
struct Lost;

impl Request {
    fn body(&self, method: &Verb, media: Option<&str>) -> Result<Option<String>, Lost> {
        let header = |name| (self.headers.iter()).find(|pair| pair.name.eq_ignore_ascii_case(name));
        let length = header("content-length").and_then(|pair| pair.value.trim().parse().ok());
        let body_size = (self.body_size.as_f64()).or_else(|| self.body_size.as_str()?.parse().ok());
        let size = length.or(body_size.filter(|size| *size > 0.0));
        let is_form = media.is_none_or(|media| media.contains("urlencoded"));
        let text = match &self.post_data {
            Some(Content {
                text: Some(text),
                encoding: Some(encoding),
                ..
            }) if encoding == "base64" => {
                String::from_utf8(BASE64_STANDARD.decode(text).or(Err(Lost))?).or(Err(Lost))?
            }
            Some(Content {
                text: Some(text), ..
            }) if !text.is_empty() => text.clone(),
            Some(Content { params, .. }) if is_form => {
                target::query(params.iter().map(|pair| (&*pair.name, &*pair.value)))
            }
            Some(Content { params, .. }) if !params.is_empty() => return Err(Lost),
            _ => String::new(),
        };
        let is_lost = match size {
            _ if text.contains(char::REPLACEMENT_CHARACTER) => true,
            // A tool that takes secrets out of a HAR file changes the length, and keeps the syntax.
            Some(size) if !text.is_empty() => {
                (text.len() as f64) < size
                    && !is_form
                    && serde_json::from_str::<IgnoredAny>(&text).is_err()
            }
            Some(size) => size > 0.0,
            None => {
                let may_have_one = method.usually_has_body()
                    && media.is_some()
                    && body_size.is_some_and(|size| size < 0.0);
                text.is_empty() && (may_have_one || header("transfer-encoding").is_some())
            }
        };
        match is_lost {
            true => Err(Lost),
            false => Ok(self.post_data.as_ref().map(|_| text)),
        }
    }
}

/// A token that one answer hands out may be in the path of a later request.
fn learn_secrets(entry: &Entry, redactor: &mut Redactor<'_>) {
    let response = entry.response.as_ref();
    let answered = response.into_iter().flat_map(|response| &response.headers);
    for Pair { name, value } in entry.request.headers.iter().chain(answered) {
        redactor.learn_header(&name.to_ascii_lowercase(), value);
    }
    for cookie in &entry.request.cookies {
        redactor.secrets.add_found(&cookie.value);
    }
    let content = response.and_then(|response| response.content.as_ref());
    let is_json = |content: &&Content| content.mime_type.iter().any(|media| media.contains("json"));
    if let Some(text) = content
        .filter(is_json)
        .and_then(|content| content.text.as_ref())
    {
        redactor.learn_text(text);
    }
}

/// Headers that a browser adds by itself, which nobody would miss.
fn is_the_browsers(name: &str) -> bool {
    let listed = "accept-encoding cache-control connection content-length dnt host origin pragma \
        priority referer te upgrade-insecure-requests user-agent";
    name.starts_with(':')
        || name.starts_with("sec-")
        || listed.split(' ').any(|known| known == name)
}
