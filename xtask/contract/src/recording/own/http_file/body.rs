//! The body of a request in an `.http` file.

use anyhow::{Result, bail};
use serde_json::{Value, json};
use view_error_analysis::files;

use super::lines::{Kind, Line, Refusal, at};
use super::{Reader, Source};
use crate::recording::own::written::Note;
use crate::recording::target;

impl Reader<'_, '_> {
    pub(super) fn body(
        &mut self,
        source: &Source<'_>,
        media: &str,
    ) -> Result<Option<String>, Refusal> {
        let is_text = |line: &Line<'_>| line.kind == Kind::Text;
        let Some(last) = source.body.iter().rposition(is_text) else {
            return Ok(None);
        };
        let (comments, lines): (Vec<&Line<'_>>, Vec<_>) =
            (source.body[..=last].iter()).partition(|line| line.kind == Kind::Comment);
        let lines = lines.into_iter().skip_while(|line| !is_text(line));
        if media.contains("urlencoded") && !lines.clone().any(|line| line.text.starts_with('<')) {
            return self.form(lines.filter(|line| is_text(line))).map(Some);
        } else if !media.contains("json") {
            let note = |line: &&Line<'_>| {
                Note::at(
                    line.number,
                    "this line of a body is taken for a comment, and is not sent",
                )
            };
            self.notes.extend(comments.iter().map(note));
        }
        let lines = lines.map(|line| {
            at(
                line,
                self.body_line(line.text, source.preamble.expands_files),
            )
        });
        let lines = lines.collect::<Result<Vec<_>, _>>()?;
        Ok(Some(match media.starts_with("multipart/") {
            true => lines.join("\r\n") + "\r\n",
            false => lines.join("\n"),
        }))
    }

    fn body_line(&self, line: &str, expands_files: bool) -> Result<String> {
        let read =
            |file: &str| files::read_text(&self.folder.join(self.variables.expand(file.trim())?));
        match line
            .trim()
            .split_once([' ', '\t'])
            .unwrap_or((line.trim(), ""))
        {
            ("<", file) if !file.is_empty() && !expands_files => read(file),
            ("<" | "<@" | "<@utf8" | "<@utf-8", file) if !file.is_empty() => {
                self.variables.expand(&read(file)?)
            }
            (mark, _) if mark.starts_with("<@") => {
                bail!("only UTF-8 files are read; save it as that, and write `<@ FILE`")
            }
            ("===", _) => bail!("`===` starts a second body, and a request has only one"),
            ("gql", rest) if rest.contains('<') => {
                bail!("`gql` is not supported; write the query out")
            }
            _ => self.variables.expand(line),
        }
    }

    /// Editors lay a form out with a field on each line, and with spaces around `=` and `&`.
    fn form<'l>(&self, lines: impl Iterator<Item = &'l Line<'l>>) -> Result<String, Refusal> {
        let mut form = String::new();
        for line in lines {
            // JetBrains escapes these with a `%`.
            let text = line
                .text
                .trim()
                .replace("%&", "%26")
                .replace("%=", "%3D")
                .replace("%+", "%2B");
            if !form.is_empty() && !form.ends_with('&') && !text.starts_with('&') {
                return Err((
                    line.number,
                    "a form has no `&` between this line and the one before".to_owned(),
                ));
            }
            let fields = text
                .split('&')
                .map(|field| Vec::from_iter(field.splitn(2, '=').map(str::trim)).join("="));
            form += &at(
                line,
                self.variables.expand(&Vec::from_iter(fields).join("&")),
            )?;
        }
        Ok(target::tidy_form(&form))
    }
}

pub(super) fn has_last_boundary(body: &[Line<'_>]) -> bool {
    let mut texts = body
        .iter()
        .filter(|line| line.kind == Kind::Text)
        .map(|line| line.text.trim());
    let first = texts.clone().find(|text| text.starts_with("--"));
    texts
        .next_back()
        .is_some_and(|last| first.is_some() && last.strip_suffix("--") == first)
}

/// httpyac knows GraphQL by its first word.
pub(super) fn is_graphql(body: &str) -> bool {
    let word = body
        .trim_start()
        .split([' ', '(', '{'])
        .next()
        .unwrap_or_default();
    ["query", "mutation"].contains(&word) && body.contains('{')
}

/// From a query, and any variables after an empty line, to the JSON that carries them.
pub(super) fn graphql(body: &str) -> Result<String> {
    let splits = body.match_indices("\n\n").map(|(at, _)| body.split_at(at));
    let mut splits =
        splits.filter_map(|(query, rest)| Some((query, serde_json::from_str::<Value>(rest).ok()?)));
    let mut json = match splits.next() {
        Some((query, variables)) => json!({"query": query, "variables": variables}),
        None => json!({"query": body}),
    };
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let spreads = body
        .split("...")
        .skip(1)
        .filter_map(|rest| rest.split(|c| !is_in_name(c)).next());
    for name in spreads.filter(|name| !["", "on"].contains(name)) {
        if !body.contains(&format!("fragment {name}")) {
            bail!("its query uses a fragment from elsewhere; write the fragment after the query");
        }
    }
    json.sort_all_objects();
    Ok(json.to_string())
}
