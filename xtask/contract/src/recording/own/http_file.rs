//! Reads an `.http` file, as the editors' HTTP clients write it.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use ureq::http::Method;
use view_error::contract::METHODS;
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
        let mut lines = block.iter().copied();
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
        // What follows these marks is the editor's handling of the response.
        let is_handler = |line: &str| {
            ["> ", ">> ", ">>! ", "<> "]
                .iter()
                .any(|m| line.starts_with(m))
        };
        let mut lines = lines.take_while(|(_, line)| !is_handler(line));
        let head = lines.by_ref().map(|(number, line)| (number, line.trim()));
        let head = head.take_while(|(_, line)| !line.is_empty());
        let mut head = head.filter(|(_, line)| comment(line).is_none()).peekable();
        let mut first = without_version(first).to_owned();
        let continues = |(_, line): &Line<'_>| {
            line.starts_with(['/', '?', '&']) || without_version(line).is_empty()
        };
        while let Some((_, line)) = head.next_if(continues) {
            first += without_version(line);
        }
        let mut request = self
            .request_line(&first)
            .with_context(|| format!("line {number}"))?;
        request.name = name.map(str::to_owned);
        for (number, line) in head {
            self.header(&mut request, line)
                .with_context(|| format!("line {number}"))?;
        }
        let media = request.headers.get("content-type");
        request.body = self.body(media.map_or("", String::as_str), lines.collect())?;
        // One that is set after the request holds for the next.
        self.variables
            .extend(block.iter().filter_map(|(_, line)| variable(line)));
        Ok(Some(request))
    }

    fn body(&self, media: &str, mut lines: Vec<Line<'_>>) -> Result<Option<String>> {
        let is_filler =
            |line: &str| line.is_empty() || comment(line).is_some() || variable(line).is_some();
        while lines.pop_if(|(_, line)| is_filler(line.trim())).is_some() {}
        let lines = lines
            .into_iter()
            .skip_while(|(_, line)| line.trim().is_empty());
        let lines = lines.map(|(number, line)| {
            self.body_line(line)
                .with_context(|| format!("line {number}"))
        });
        let lines = lines.collect::<Result<Vec<_>>>()?;
        Ok(match media {
            _ if lines.is_empty() => None,
            _ if media.starts_with("multipart/") => Some(lines.join("\r\n") + "\r\n"),
            _ if media.contains("urlencoded") => {
                Some(lines.iter().map(|line| line.trim()).collect())
            }
            _ => Some(lines.join("\n")),
        })
    }

    fn request_line(&self, line: &str) -> Result<Written> {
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
        let mut words = line.split_whitespace();
        let (first, second) = (
            words.next().unwrap_or_default(),
            words.next().unwrap_or_default(),
        );
        if METHODS.iter().any(|method| method.to_uppercase() == first)
            && ["/", "http", "{{"]
                .iter()
                .any(|start| second.starts_with(start))
        {
            bail!("this looks like another request; write `###` on the line before it");
        }
        let read = |file: &str| files::read_text(&self.folder.join(file.trim()));
        match line.split_once(' ') {
            Some(("<", file)) => read(file),
            Some(("<@", file)) => self.expand(&read(file)?),
            _ => self.expand(line),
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

/// A line of the request's URL, less any `HTTP/1.1` at its end.
fn without_version(line: &str) -> &str {
    let (before, last) = line.rsplit_once(char::is_whitespace).unwrap_or(("", line));
    match last.starts_with("HTTP/") {
        true => before.trim_end(),
        false => line,
    }
}

fn variable(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.trim().strip_prefix('@')?.split_once('=')?;
    Some((name.trim(), value.trim()))
}

fn comment(line: &str) -> Option<&str> {
    line.strip_prefix('#').or(line.strip_prefix("//"))
}
