//! From the lines of one request to what is sent. No message quotes a line, which may hold a
//! credential.

use anyhow::{Result, bail};

use super::lines::{self, Line, Refusal, Script, at};
use super::{Reader, Source, body};
use crate::recording::exchange::Verb;
use crate::recording::own::written::Written;

impl Reader<'_, '_> {
    pub(super) fn request(&mut self, source: &Source<'_>) -> Result<Written, Refusal> {
        let mut first = without_version(source.first.text).to_owned();
        let mut head = &source.head[..];
        while let [line, rest @ ..] = head
            && let text = without_version(line.text)
            && (text.is_empty()
                || text.starts_with(['/', '?', '&'])
                || (first.ends_with(['?', '&']) && line.text.starts_with([' ', '\t'])))
        {
            first += text;
            head = rest;
        }
        let has_host =
            (head.iter()).any(|line| line.text.trim().to_ascii_lowercase().starts_with("host:"));
        let (mut request, mut is_graphql) = at(&source.first, self.request_line(&first, has_host))?;
        let texts = [&source.head, &source.body]
            .into_iter()
            .flatten()
            .map(|line| line.text);
        let has_variables = texts
            .chain([source.first.text])
            .any(|text| text.contains("{{") || text.starts_with("<@"));
        match (source.preamble.obstacle, source.preamble.script) {
            (Some((number, why)), _) => return Err((number, why.to_owned())),
            (_, Some((script, number))) if has_variables || script > Script::Variables => {
                return Err((
                    number,
                    "a script may change it, and scripts are not run; write its values out"
                        .to_owned(),
                ));
            }
            _ => {}
        }
        request.name = source.preamble.name.map(str::to_owned);
        // JetBrains lets a value go on in a line that is indented further.
        let indentation = |line: &Line<'_>| line.text.len() - line.text.trim_start().len();
        for lines in head.chunk_by(|_, next| {
            indentation(next) > indentation(&head[0]) && !next.text.contains(": ")
        }) {
            let text = Vec::from_iter(lines.iter().map(|line| line.text.trim())).join(" ");
            at(&lines[0], self.header(&mut request, &text))?;
        }
        if (request.headers.get("x-request-type"))
            .is_some_and(|kind| kind.eq_ignore_ascii_case("graphql"))
        {
            request.headers.remove("x-request-type");
            is_graphql = true;
        }
        let media = request
            .headers
            .get("content-type")
            .map(|media| media.to_ascii_lowercase());
        request.body = self.body(source, media.as_deref().unwrap_or_default())?;
        if let Some(text) = &request.body
            && (is_graphql
                || (media.is_none_or(|media| media.contains("json")) && body::is_graphql(text)))
        {
            request.body = Some(at(&source.first, body::graphql(text))?);
            let media = request
                .headers
                .entry("content-type".to_owned())
                .or_default();
            if !media.contains("json") {
                "application/json".clone_into(media);
            }
        }
        Ok(request)
    }

    /// Also says whether its body is GraphQL.
    fn request_line(&self, line: &str, has_host: bool) -> Result<(Written, bool)> {
        let Some((word, url)) = url_of(line) else {
            bail!("this is no request; write it as `GET /pears/7`, with `###` before the next");
        };
        let method = match word {
            "GRAPHQL" => "POST",
            _ if lines::is_method(word) => word,
            _ => bail!("`{word}` is no HTTP method"),
        };
        let method = Verb::try_from(method.to_owned()).map_err(anyhow::Error::msg)?;
        let mut url = self.variables.expand_known(url)?;
        // httpyac puts this variable before a bare path.
        if url.starts_with('/') && !has_host && self.variables.get("host").is_some() {
            url.insert_str(
                0,
                self.variables
                    .expand_known("{{host}}")?
                    .trim_end_matches('/'),
            );
        }
        let (scheme, rest) = (url
            .split_once("://")
            .filter(|(scheme, _)| !scheme.contains(['/', '?'])))
        .unwrap_or(("http", &url));
        let (host, target) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        // The host is never used, so it may be a variable that only the editor knows.
        let ends_in_host = |after: &str| {
            after.starts_with([':', '.', '@', '-']) || (after.is_empty() && !target.is_empty())
        };
        if !(scheme.starts_with("{{") || ["http", "https"].contains(&&*scheme.to_ascii_lowercase()))
            || host.starts_with("unix:")
        {
            bail!("its URL is not one of HTTP");
        } else if !host.split("}}").skip(1).all(ends_in_host) {
            bail!(
                "the host is a variable with no value in this file, so it is not known where the path starts; write a `/` after it, or define it as `@name = value`"
            );
        }
        let target = self.variables.expand(target)?;
        Ok((
            Written::new(method, target.split(" #").next().unwrap_or_default()),
            word == "GRAPHQL",
        ))
    }

    fn header(&self, request: &mut Written, line: &str) -> Result<()> {
        let (name, value) = line.split_once(':').unwrap_or_default();
        let name = self.variables.expand(name.trim())?.to_ascii_lowercase();
        let value = match self.variables.expand(value.trim()) {
            // It would not be sent anyway.
            Err(_) if self.redactor.replaces_header(&name) => value.trim().to_owned(),
            other => other?,
        };
        if name.ends_with("clientcert") {
            bail!("client certificates are not supported");
        } else if !request.add_header(&name, &value) {
            bail!("this is no header; write `Name: value`, and leave an empty line before a body");
        }
        Ok(())
    }
}

/// The word in the method's place, and the URL. `None` if the line is no request.
pub(super) fn url_of(line: &str) -> Option<(&str, &str)> {
    let line = without_version(line);
    let (word, url) = match line.split_once(char::is_whitespace) {
        Some((word, url)) if word.chars().all(|c| c.is_ascii_alphabetic() || c == '-') => {
            (word, url.trim())
        }
        _ => ("GET", line),
    };
    let start = url.split(['/', '?']).next().unwrap_or_default();
    let is_host =
        (start.contains([':', '.']) || start == "localhost") && !start.contains([' ', '{', '"']);
    (url.starts_with(['/', '?']) || is_host || start.contains("{{")).then_some((word, url))
}

/// A line of the request's URL, less any `HTTP/1.1` at its end.
fn without_version(line: &str) -> &str {
    let line = line.trim();
    let line = line.strip_suffix(" (Prior Knowledge)").unwrap_or(line);
    let (before, last) = line.rsplit_once(char::is_whitespace).unwrap_or(("", line));
    match last.starts_with("HTTP/") {
        true => before.trim_end(),
        false => line,
    }
}
