//! Reads an `.http` file, as the editors' HTTP clients write it.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use ureq::http::Method;
use view_error_analysis::files;

use super::redact::Redactor;
use super::written::Written;
use crate::recording::exchange::Verb;

/// Ends a variable that is defined by itself.
const MOST_EXPANSIONS: usize = 10_000;

/// A line, after its number.
type Line<'a> = (usize, &'a str);

struct Reader<'a> {
    folder: &'a Path,
    redactor: &'a Redactor<'a>,
    variables: HashMap<&'a str, &'a str>,
}

/// `folder` is where the files that bodies come from are looked for.
pub(super) fn parse(text: &str, folder: &Path, redactor: &Redactor<'_>) -> Result<Vec<Written>> {
    let lines = text.lines().flat_map(|line| line.split('\r'));
    let lines = Vec::from_iter((1..).zip(lines));
    // A variable holds for the whole file, until it is set again.
    let variables = lines.iter().rev().filter_map(|(_, line)| variable(line));
    let mut reader = Reader {
        folder,
        redactor,
        variables: variables.collect(),
    };
    let blocks = lines.chunk_by(|_, (_, next)| !next.trim_start().starts_with("###"));
    (blocks.filter_map(|block| reader.block(block).transpose())).collect()
}

impl<'a> Reader<'a> {
    fn block(&mut self, block: &[Line<'a>]) -> Result<Option<Written>> {
        let mut lines = block.iter().copied().peekable();
        let mut name = None;
        let (number, first) = loop {
            let Some((number, line)) = lines.next() else {
                return Ok(None);
            };
            let line = line.trim();
            if let Some((variable, value)) = variable(line) {
                self.variables.insert(variable, value);
            } else if let Some(title) = line.strip_prefix("###") {
                name = Some(title.trim_matches(['#', ' '])).filter(|title| !title.is_empty());
            } else if let Some(comment) = comment(line) {
                let named = comment.trim().strip_prefix("@name");
                name = name.or(named.map(|name| name.trim_matches(['=', ' '])));
            } else if !line.is_empty() {
                break (number, line);
            }
        };
        let mut first = first.to_owned();
        let continues = |(_, line): &Line<'_>| line.trim_start().starts_with(['/', '?', '&']);
        while let Some((_, line)) = lines.next_if(continues) {
            first += line.trim();
        }
        let mut request = self
            .request_line(&first)
            .with_context(|| format!("line {number}"))?;
        request.name = name.map(str::to_owned);
        let headers = lines
            .by_ref()
            .take_while(|(_, line)| !line.trim().is_empty());
        for (number, line) in headers.filter(|(_, line)| comment(line.trim()).is_none()) {
            self.header(&mut request, line)
                .with_context(|| format!("line {number}"))?;
        }
        // What follows these marks is the editor's handling of the response.
        let is_handler = |line: &str| {
            ["> ", ">> ", ">>! ", "<> "]
                .iter()
                .any(|m| line.starts_with(m))
        };
        let mut body = Vec::from_iter(lines.take_while(|(_, line)| !is_handler(line)));
        let is_filler = |line: &str| {
            line.trim().is_empty() || comment(line).is_some() || variable(line).is_some()
        };
        while body.pop_if(|(_, line)| is_filler(line)).is_some() {}
        let body = body
            .into_iter()
            .skip_while(|(_, line)| line.trim().is_empty());
        let body = body.map(|(number, line)| {
            self.body_line(line)
                .with_context(|| format!("line {number}"))
        });
        let body = body.collect::<Result<Vec<_>>>()?;
        request.body = match request
            .headers
            .get("content-type")
            .map_or("", String::as_str)
        {
            _ if body.is_empty() => None,
            media if media.starts_with("multipart/") => Some(body.join("\r\n") + "\r\n"),
            media if media.contains("urlencoded") => {
                Some(body.iter().map(|line| line.trim()).collect())
            }
            _ => Some(body.join("\n")),
        };
        Ok(Some(request))
    }

    fn request_line(&self, line: &str) -> Result<Written> {
        let line = line
            .rsplit_once(" HTTP/")
            .map_or(line, |(before, _)| before);
        let (method, url) = match line.split_once(char::is_whitespace) {
            Some((word, url)) if word.chars().all(|c| c.is_ascii_alphabetic()) => {
                let method = Verb::try_from(word.to_owned()).map_err(anyhow::Error::msg)?;
                (method, url.trim())
            }
            _ => (Method::GET.into(), line),
        };
        // The host is never used, so it may be a variable that only the editor knows.
        let host = url.strip_prefix("http://").or(url.strip_prefix("https://"));
        let unknown_host = (host.unwrap_or(url).strip_prefix("{{"))
            .and_then(|rest| rest.split_once("}}"))
            .filter(|(name, _)| !self.variables.contains_key(name.trim()));
        let url = match unknown_host {
            Some((_, rest)) => self.expand(&rest[rest.find(['/', '?']).unwrap_or(rest.len())..])?,
            None => self.expand(url)?,
        };
        let start = url.split(['/', '?']).next().unwrap_or_default();
        let is_url = start.is_empty() || start.contains([':', '.']) || start == "localhost";
        if !is_url || start.contains([' ', '{', '"']) {
            bail!("this is no request; write it as `GET /pears/7`, with `###` before the next");
        }
        Ok(Written::new(method, &url))
    }

    /// No message quotes the line, which may hold a credential.
    fn header(&self, request: &mut Written, line: &str) -> Result<()> {
        let (name, value) = line.split_once(':').unwrap_or_default();
        let name = name.trim().to_ascii_lowercase();
        let value = match self.expand(value.trim()) {
            // It would not be sent anyway.
            Err(_) if self.redactor.replaces_header(&name) => value.trim().to_owned(),
            other => other?,
        };
        if !request.add_header(&name, &value) {
            bail!(
                "this is no header; write `Name: value`, leave an empty line before a body, \
                 and `###` before the next request"
            );
        }
        Ok(())
    }

    fn body_line(&self, line: &str) -> Result<String> {
        let mut words = line.split(' ');
        let (first, second) = (
            words.next().unwrap_or_default(),
            words.next().unwrap_or_default(),
        );
        if ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"].contains(&first)
            && ["/", "http", "{{"]
                .iter()
                .any(|start| second.starts_with(start))
        {
            bail!("this looks like another request; write `###` on the line before it");
        }
        match line.strip_prefix("< ") {
            Some(file) => files::read_text(&self.folder.join(file.trim())),
            None => self.expand(line),
        }
    }

    fn expand(&self, text: &str) -> Result<String> {
        let (mut text, mut from) = (text.to_owned(), 0);
        for _ in 0..MOST_EXPANSIONS {
            let Some(start) = text[from..].find("{{").map(|at| from + at) else {
                return Ok(text);
            };
            let name = text[start + 2..].split_once("}}").map(|(name, _)| name);
            let Some(name) = name.filter(|name| !name.contains(['{', '"'])) else {
                from = start + 1;
                continue;
            };
            let value = self.variables.get(name.trim()).ok_or_else(|| {
                anyhow!(
                    "`{{{{{name}}}}}` has no value in this file, and a request must be the same \
                     each time; write the value, or define it as `@name = value`"
                )
            })?;
            text.replace_range(start..start + name.len() + 4, value);
        }
        bail!("a variable is defined by itself; give it a value")
    }
}

fn variable(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.trim().strip_prefix('@')?.split_once('=')?;
    Some((name.trim(), value.trim()))
}

fn comment(line: &str) -> Option<&str> {
    line.strip_prefix('#').or(line.strip_prefix("//"))
}
