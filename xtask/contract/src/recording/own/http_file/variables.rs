//! The `@name = value` of a file, and the `{{name}}` that stands for it.

use std::collections::HashMap;

use anyhow::{Result, anyhow, bail};
use view_error_analysis::files;

use super::lines::{Kind, Line};
use crate::recording::target;

/// Ends a variable that is defined by itself.
const DEEPEST: usize = 32;
const MOST_EXPANSIONS: usize = 100_000;

pub(super) struct Variables<'a>(HashMap<&'a str, &'a str>);

/// What an expansion makes of a name that has no value.
type Unknown<'f> = &'f dyn Fn(&str) -> Result<String>;

impl<'a> Variables<'a> {
    /// A variable holds for the whole file, until it is set again.
    pub(super) fn first_in(lines: &[Line<'a>]) -> Self {
        let definitions = lines.iter().rev().filter_map(|line| match line.kind {
            Kind::Variable(name, value) => Some((name, value)),
            _ => None,
        });
        Self(definitions.collect())
    }

    pub(super) fn set(&mut self, name: &'a str, value: &'a str) {
        self.0.insert(name, value);
    }

    pub(super) fn get(&self, name: &str) -> Option<&'a str> {
        self.0.get(name).copied()
    }

    pub(super) fn expand(&self, text: &str) -> Result<String> {
        let expanded = self.expand_with(text, &|name| Err(no_value(name)), 0, &mut 0)?;
        Ok(expanded.replace(r"\{\{", "{{").replace(r"\}\}", "}}"))
    }

    /// Leaves each name that has no value as it is.
    pub(super) fn expand_known(&self, text: &str) -> Result<String> {
        self.expand_with(text, &|name| Ok(["{{", name, "}}"].concat()), 0, &mut 0)
    }

    fn expand_with(
        &self,
        mut text: &str,
        unknown: Unknown<'_>,
        depth: usize,
        done: &mut usize,
    ) -> Result<String> {
        let mut out = String::new();
        while let Some((before, after)) = text.split_once("{{")
            && let Some((name, rest)) = after.split_once("}}")
        {
            *done += 1;
            if depth > DEEPEST {
                bail!("a variable is defined by itself; give it a value");
            } else if *done > MOST_EXPANSIONS || out.len() as u64 > files::LARGEST_DATA {
                bail!("its variables expand past the limit; write the value out");
            } else if name.starts_with(['{', '"']) {
                out += &text[..=before.len()];
                text = &text[before.len() + 1..];
                continue;
            }
            // In VS Code, `{{%name}}` is percent-encoded.
            let (name, encoded) = (name.trim(), name.trim().strip_prefix('%'));
            let value = match self.get(encoded.unwrap_or(name)) {
                Some(value) => self.expand_with(value, unknown, depth + 1, done)?,
                None => unknown(name)?,
            };
            out += before;
            out += &if encoded.is_some() && !value.contains("{{") {
                target::encode(&value)
            } else {
                value
            };
            text = rest;
        }
        Ok(out + text)
    }
}

/// An expression is not quoted, since it may hold a credential.
fn no_value(name: &str) -> anyhow::Error {
    let is_plain = |c: char| c.is_alphanumeric() || "$%._-".contains(c);
    let shown = name.split(|c| !is_plain(c)).next().unwrap_or_default();
    let more = if shown == name { "" } else { " ..." };
    anyhow!(
        "`{{{{{shown}{more}}}}}` has no value in this file, and a request must be the same each \
         time; write the value, or define it as `@name = value`"
    )
}
