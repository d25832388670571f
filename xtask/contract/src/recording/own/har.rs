//! Reads a HAR file, as a browser saves it.

use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use serde::Deserialize;
use view_error_analysis::text::count;

use super::redact::Redactor;
use super::written::Written;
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
    notes: &mut Vec<String>,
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
        let Request {
            method,
            url,
            headers,
            post_data,
            ..
        } = entry.request;
        let method = Verb::try_from(method).ok();
        let Some(method) = method.filter(|_| url.starts_with("http") && !ASSETS.contains(&kind))
        else {
            others += 1;
            continue;
        };
        let mut request = Written::new(method, &url);
        // Any header that we do not know may be a credential.
        for Pair { name, value } in headers {
            let name = name.to_ascii_lowercase();
            if is_harmless_header(&name) {
                request.add_header(&name, &value);
            } else if !is_the_browsers(&name) {
                dropped.insert(name);
            }
        }
        if let Some(Content {
            mime_type,
            text,
            params,
        }) = post_data
        {
            let media = mime_type.filter(|media| !media.is_empty());
            if let Some(media) = media.filter(|_| !request.headers.contains_key("content-type")) {
                request.add_header("content-type", &media);
            }
            let form = || target::query(params.iter().map(|pair| (&*pair.name, &*pair.value)));
            request.body = Some(text.filter(|text| !text.is_empty()).unwrap_or_else(form));
        }
        requests.push(request);
    }
    if others > 0 {
        notes.push(format!(
            "{} for assets, or not over HTTP",
            count(others, "request")
        ));
    }
    if !dropped.is_empty() {
        let names = Vec::from_iter(dropped).join(", ");
        notes.push(format!(
            "the headers {names}; give what is needed with --header"
        ));
    }
    Ok(requests)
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
