//! `--why`: finds what a name that the report prints stands for.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::model::{Report, Row, Work, WorkId, short_name};
use crate::files::place;
use crate::graph::Kind;
use crate::naming;

/// What the name stands for.
pub enum Subject {
    Handlers,
    /// Items of the plan. The handlers that are kept wait on them.
    Works(Vec<WorkId>),
    /// An error type, or a variant. The handlers that are kept can respond with it.
    Error,
}

impl Report {
    /// Keeps only the handlers that `name` has to do with.
    pub fn narrow_to(&mut self, name: &str) -> Result<Subject> {
        let name = name.trim().trim_matches('`');
        let is_handler = |row: &Row| names_handler(name, row);
        if self.handlers.iter().any(is_handler) {
            self.handlers.retain(is_handler);
            return Ok(Subject::Handlers);
        }
        let works = self.works().filter(|(_, work)| names_work(name, work));
        let works = Vec::from_iter(works.map(|(id, _)| id));
        let is_error = |row: &Row| error_names(row).any(|known| is_same_type(name, known));
        if !works.is_empty() {
            let mut rows = std::mem::take(&mut self.handlers);
            rows.retain(|row| {
                let reach = self.reach(&row.waits_on);
                works.iter().any(|id| reach.contains(id))
            });
            self.handlers = rows;
            return Ok(Subject::Works(works));
        }
        if self.handlers.iter().any(is_error)
            || self.type_names().any(|known| naming::fits(name, known))
        {
            self.handlers.retain(is_error);
            return Ok(Subject::Error);
        }
        let near = naming::nearest(name, &self.names());
        let near: String = near.iter().map(|name| format!("\n  {name}")).collect();
        bail!(
            "no handler is called `{name}`, nor anything else in the report; {}{near}",
            if near.is_empty() {
                "give a name that it prints, a module, or a route such as \"GET /infra\""
            } else {
                "perhaps:"
            }
        )
    }

    fn type_names(&self) -> impl Iterator<Item = &String> {
        let candidates = self.candidates.iter().map(|candidate| &candidate.name);
        self.legacy_types.iter().chain(candidates)
    }

    fn names(&self) -> BTreeSet<&str> {
        let of_rows = self.handlers.iter().flat_map(|row| {
            [&row.handler, &row.module]
                .into_iter()
                .chain(&row.path)
                .chain(error_names(row))
        });
        let works = self.plan.iter().map(|work| &work.name);
        of_rows
            .chain(works)
            .chain(self.type_names())
            .map(String::as_str)
            .collect()
    }
}

fn names_handler(name: &str, row: &Row) -> bool {
    let owner = row.handler.rsplit_once("::").map_or("", |(owner, _)| owner);
    let path = row.shown_path();
    // The text lines routes up with spaces.
    let route = Vec::from_iter(name.split_whitespace()).join(" ");
    naming::fits(name, &row.handler)
        || naming::fits(name, owner)
        || row.route().eq_ignore_ascii_case(&route)
        || [path, path.trim_start_matches('…')].iter().any(|path| {
            path.strip_prefix(name)
                .is_some_and(|rest| !name.is_empty() && (rest.is_empty() || rest.starts_with('/')))
        })
        || names_place(name, &row.file, row.line)
}

fn names_work(name: &str, work: &Work) -> bool {
    work.kind != Kind::Handler
        && (naming::fits(name, &work.name) || names_place(name, &work.file, work.line))
}

fn names_place(name: &str, file: &str, line: usize) -> bool {
    name == file || name == place(file, Some(line))
}

fn error_names(row: &Row) -> impl Iterator<Item = &String> {
    let cases = row.errors.iter().map(|case| &case.name);
    row.error
        .iter()
        .chain(cases)
        .chain(row.chain.iter().map(|step| &step.name))
}

/// A row has its error's short name, and a list of candidates has the full path.
fn is_same_type(name: &str, known: &str) -> bool {
    naming::fits(name, known) || naming::fits(known, short_name(name))
}
