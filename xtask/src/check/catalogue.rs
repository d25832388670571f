//! Each error type with its status, context, endpoints and translation key.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use serde::Serialize;
use view_error::contract::{Contract, Declaration, StatusSet};

use super::locales::key_of;
use crate::escape;
use crate::findings::Format;
use crate::terminal::{BOLD, paint, put};

#[derive(Serialize)]
struct Catalogue<'a> {
    version: u32,
    errors: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    error_type: &'a str,
    statuses: Vec<u16>,
    description: Option<&'a str>,
    context: BTreeMap<&'a str, ContextKey>,
    endpoints: Vec<String>,
    translation_key: String,
}

#[derive(Serialize)]
struct ContextKey {
    r#type: String,
    required: bool,
}

pub(super) fn render<'a>(
    contract: &Contract<'a>,
    types: &BTreeMap<&'a str, Vec<&Declaration<'a>>>,
    format: Format,
) -> Result<String> {
    let mut endpoints: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for endpoint in &contract.endpoints {
        for error_type in contract.listed_by(endpoint) {
            endpoints
                .entry(error_type)
                .or_default()
                .push(endpoint.name());
        }
    }
    let entries = types.iter().map(|(error_type, declarations)| {
        Entry::new(
            declarations,
            endpoints.remove(error_type).unwrap_or_default(),
        )
    });
    let errors = entries.collect();
    Ok(match format {
        Format::Json => serde_json::to_string_pretty(&Catalogue { version: 1, errors })? + "\n",
        Format::Markdown => markdown(&errors),
        Format::Text => text(&errors),
        Format::Github => bail!("the catalogue has no annotations; use --format markdown"),
    })
}

const COLUMNS: [&str; 5] = [
    "Status",
    "Context",
    "Endpoints",
    "Translation key",
    "Description",
];

impl<'a> Entry<'a> {
    fn new(declarations: &[&Declaration<'a>], endpoints: Vec<String>) -> Self {
        let first = declarations[0];
        // Beside an exact schema, a heap's status may only stand for a computed one.
        let alike = declarations
            .iter()
            .filter(|d| d.is_legacy() == first.is_legacy());
        let statuses: BTreeSet<_> = alike.flat_map(|d| d.statuses.0.iter().copied()).collect();
        let context = first.context.properties().into_iter().map(|(key, shape)| {
            let (r#type, required) = (shape.describe(), first.context.requires(key));
            (key, ContextKey { r#type, required })
        });
        Self {
            error_type: first.error_type,
            statuses: statuses.into_iter().collect(),
            description: declarations.iter().find_map(|d| d.description),
            context: context.collect(),
            endpoints,
            translation_key: key_of(first.error_type),
        }
    }

    /// The lines under each of the columns.
    fn cells(&self) -> [Vec<String>; 5] {
        let key = |(name, key): (&&str, &ContextKey)| {
            format!(
                "{name}{}: {}",
                if key.required { "" } else { "?" },
                key.r#type
            )
        };
        [
            vec![StatusSet(self.statuses.clone()).to_string()],
            self.context.iter().map(key).collect(),
            self.endpoints.clone(),
            vec![self.translation_key.clone()],
            Vec::from_iter(self.description.map(|text| text.replace('\n', " "))),
        ]
    }
}

fn markdown(entries: &[Entry<'_>]) -> String {
    let mut out = format!(
        "| Error type | {} |\n|{}\n",
        COLUMNS.join(" | "),
        "---|".repeat(6)
    );
    for entry in entries {
        let cell = |lines: Vec<String>| {
            Vec::from_iter(lines.iter().map(|line| escape::markdown(line))).join("<br>")
        };
        let (name, cells) = (
            escape::markdown_code(entry.error_type),
            entry.cells().map(cell),
        );
        put!(out, "| {name} | {} |", cells.join(" | "));
    }
    out
}

fn text(entries: &[Entry<'_>]) -> String {
    let mut out = String::new();
    for entry in entries {
        put!(out, "{}", paint(BOLD, escape::plain(entry.error_type)));
        for (column, lines) in COLUMNS.iter().zip(entry.cells()) {
            if !lines.is_empty() {
                put!(out, "  {column:17}{}", escape::plain(&lines.join(", ")));
            }
        }
    }
    out
}
